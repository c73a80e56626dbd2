# A Keyspace says where a database is. The Secret holds the MySQL account that Tablewright uses.
# The address and the password are those of dev/demo. Replace them with yours.
apiVersion: v1
kind: Secret
metadata:
  name: shop-admin
  labels:
    tablewright.io/credentials: "true" # A Secret without this label is never used.
stringData:
  username: tablewright
  password: demo-password
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  name: shop
spec:
  credentials: {secretName: shop-admin}
  shards:
    - {host: 127.0.0.1, port: 13306, database: shop}
