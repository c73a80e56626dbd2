# Runs several statements. All are tried on empty scratch tables before any takes effect.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: release-42
spec:
  keyspace: shop
  sql: |
    ALTER TABLE orders ADD gift BOOLEAN NOT NULL DEFAULT FALSE;
    CREATE TABLE wishes (id BIGINT AUTO_INCREMENT PRIMARY KEY, customer_id INT NOT NULL);
    CREATE VIEW gifts AS SELECT id, customer_id FROM orders WHERE gift;
