# Drops a column, and keeps the way back open for a week. Rows that are inserted meanwhile get the
# column's default on the way back, so one that is NOT NULL without a default would stop the revert.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: drop-note
spec:
  keyspace: shop
  sql: ALTER TABLE orders DROP note
  allowUnsafe: true
  retain: 7d
  revert: false # Set it to true, and the column returns with its values.
