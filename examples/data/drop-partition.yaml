# Drops a partition with its rows, without a copy. This cannot be reverted.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: drop-events-2024
spec:
  keyspace: shop
  allowUnsafe: true
  sql: |
    ALTER TABLE events DROP PARTITION y2024;
