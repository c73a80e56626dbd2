# For a release named mysql of Bitnami's MySQL chart, with architecture: replication. With
# architecture: standalone, the host is mysql.default.svc and there are no replicas.
# First label the chart's Secret:
#   kubectl label secret mysql tablewright.io/credentials=true
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  name: shop
spec:
  credentials: {secretName: mysql, username: root, passwordKey: mysql-root-password}
  shards:
    - host: mysql-primary.default.svc
      database: shop
      replicas:
        - host: mysql-secondary-0.mysql-secondary-headless.default.svc
