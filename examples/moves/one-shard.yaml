# Splits the shard s0 in two. The Keyspace shop-v2 must also list the other shards, which the move
# never touches.
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: split-low
spec:
  from: {keyspace: shop, shards: [s0]}
  to: {keyspace: shop-v2, shards: [s0, s1]}
  routing: {configMapName: routes}
