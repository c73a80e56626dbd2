# Moves a database to a new server, with its functions, procedures and events.
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: new-server
spec:
  from: {keyspace: shop}
  to: {keyspace: shop-v2}
  storedPrograms: Move
  routing:
    configMapName: routes
