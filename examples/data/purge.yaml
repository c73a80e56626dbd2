# Copies only the rows that stay. Until retain ends, a revert brings the others back.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: purge-old-visits
spec:
  keyspace: shop
  allowUnsafe: true
  sql: DELETE FROM visits WHERE day < '2024-01-01'
