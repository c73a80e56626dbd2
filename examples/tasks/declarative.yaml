# Declares what the tables should look like. When you edit the ConfigMap, the database is migrated
# to match. A column that you leave out is dropped, but only once you set allowUnsafe.
apiVersion: v1
kind: ConfigMap
metadata:
  name: shop-schema
data:
  orders.sql: |
    CREATE TABLE orders (
      id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
      customer_id INT NOT NULL,
      revision INT NOT NULL,
      remark VARCHAR(100),
      KEY by_customer (customer_id)
    );
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: shop-schema
spec:
  keyspace: shop
  schemaFrom: {configMapName: shop-schema}
  renames:
    - {table: orders, from: note, to: remark}
