# For an InnoDBCluster named mycluster, of Oracle's MySQL Operator for Kubernetes. First label the
# Secret in its spec.secretName, which the operator's Helm chart calls mycluster-cluster-secret:
#   kubectl label secret mycluster-cluster-secret tablewright.io/credentials=true
#
# The cluster's own Service leads to MySQL Router. This one leads straight to the pod that the
# operator has labelled as the primary, and so follows a failover.
apiVersion: v1
kind: Service
metadata:
  name: mycluster-primary
spec:
  selector:
    component: mysqld
    mysql.oracle.com/cluster: mycluster
    mysql.oracle.com/cluster-role: PRIMARY
  ports: [{name: mysql, port: 3306}]
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  name: shop
spec:
  credentials: {secretName: mycluster-cluster-secret, usernameKey: rootUser, passwordKey: rootPassword}
  tls: {mode: Required}
  shards:
    - host: mycluster-primary.default.svc
      database: shop
      # Every member, since any of them can become a secondary.
      replicas:
        - host: mycluster-0.mycluster-instances.default.svc
        - host: mycluster-1.mycluster-instances.default.svc
        - host: mycluster-2.mycluster-instances.default.svc
