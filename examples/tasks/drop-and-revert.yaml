# Drops a column, and keeps the old table for a week so that you can revert. In a revert, rows that
# were inserted meanwhile get the column's default. So if the column is NOT NULL without a default,
# such rows stop the revert.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: drop-note
spec:
  keyspace: shop
  sql: ALTER TABLE orders DROP note
  allowUnsafe: true
  retain: 7d
  revert: false # Set this to true to bring the column back with its values.
