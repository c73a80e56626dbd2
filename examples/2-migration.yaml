# Widens a primary key while the application keeps writing.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: widen-order-id
spec:
  keyspace: shop
  sql: ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT
  cutover:
    maxStall: 2s # The longest that one cutover attempt may hold up writers.
