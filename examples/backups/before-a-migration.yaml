# A backup that a migration waits for. It keeps adding restore points until you remove "follow".
apiVersion: tablewright.io/v1
kind: Backup
metadata:
  name: before-drop
spec:
  keyspace: shop
  storage: {path: shop}
  follow: {interval: 1m}
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: drop-note
spec:
  keyspace: shop
  sql: ALTER TABLE orders DROP note
  allowUnsafe: true
  dependsOn: [Backup/before-drop]
