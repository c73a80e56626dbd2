# Starts after another migration, throttles the copy, and cuts over only at night.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: longer-notes
spec:
  keyspace: shop
  sql: ALTER TABLE orders MODIFY note TEXT
  dependsOn: [release-42]
  throttle:
    maxReplicaLag: 5s # Measured on the replicas that the Keyspace lists.
    maxThreadsRunning: 30
    maxRowsPerSecond: 20000
    query: SELECT COUNT(*) > 1000 FROM wishes # Pauses while the result is above zero.
  cutover:
    window: Mon-Fri 23:00-04:00 Europe/Paris
