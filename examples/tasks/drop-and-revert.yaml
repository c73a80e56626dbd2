# Drops a column, and keeps the way back open for a week. If the column is NOT NULL without a
# default, a row that is inserted afterwards stops the revert.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: drop-revision
spec:
  keyspace: shop
  sql: ALTER TABLE orders DROP revision
  allowUnsafe: true
  retain: 7d
  revert: false # Set it to true, and the column returns with its values.
