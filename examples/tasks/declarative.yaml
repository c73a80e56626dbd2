# The schema as it should be. Edit the ConfigMap, and the database follows.
# A column that is not declared is dropped, which waits for allowUnsafe.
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
