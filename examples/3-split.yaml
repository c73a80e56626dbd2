# Splits the database over two servers, by customer. Create an empty database on each server first.
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  name: shop-v2
spec:
  credentials: {secretName: shop-admin}
  sharding:
    function: xxhash
    column: customer_id
    tables:
      customers: {column: id}
      countries: {reference: true} # Every shard gets a full copy.
  shards:
    - {name: low, keyRange: "-80", host: 127.0.0.1, port: 13307, database: shop}
    - {name: high, keyRange: "80-", host: 127.0.0.1, port: 13308, database: shop}
---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: split-shop
spec:
  from: {keyspace: shop}
  to: {keyspace: shop-v2}
  routing:
    configMapName: shop-routes # Applications read the new shards here.
