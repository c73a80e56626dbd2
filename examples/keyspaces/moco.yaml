# For a MySQLCluster named test, of MOCO. First label the Secret that MOCO keeps beside it:
#   kubectl label secret moco-test tablewright.io/credentials=true
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  name: shop
spec:
  credentials: {secretName: moco-test, username: moco-admin, passwordKey: ADMIN_PASSWORD}
  shards:
    - host: moco-test-primary.default.svc
      database: shop
      # Every instance, since any of them can become a replica.
      replicas:
        - host: moco-test-0.moco-test.default.svc
        - host: moco-test-1.moco-test.default.svc
        - host: moco-test-2.moco-test.default.svc
