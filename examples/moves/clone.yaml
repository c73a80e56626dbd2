# Makes a verified copy as of one moment, and leaves the source in service.
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: snapshot
spec:
  mode: Clone
  from: {keyspace: shop}
  to: {keyspace: shop-v2}
  readFromReplica: true
