# For a PerconaServerMySQL named ps-cluster1, of the Percona Operator for MySQL based on Percona
# Server. Percona XtraDB Cluster, which has another operator, is not supported.
# Set spec.mysql.exposePrimary.enabled to true, for a Service that leads straight to the primary.
# Then label the Secret in spec.secretsName:
#   kubectl label secret ps-cluster1-secrets tablewright.io/credentials=true
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  name: shop
spec:
  credentials: {secretName: ps-cluster1-secrets, username: root, passwordKey: root}
  tls: {mode: Required}
  shards:
    - host: ps-cluster1-mysql-primary.default.svc
      database: shop
      # Every instance, since any of them can become a replica.
      replicas:
        - host: ps-cluster1-mysql-0.ps-cluster1-mysql.default.svc
        - host: ps-cluster1-mysql-1.ps-cluster1-mysql.default.svc
        - host: ps-cluster1-mysql-2.ps-cluster1-mysql.default.svc
