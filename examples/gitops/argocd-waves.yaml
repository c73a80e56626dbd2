# Two resources of one Argo CD application. The Deployment is not synced until the migration has
# completed. This needs the health check in argocd-cm.yaml.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: add-gift-note
  annotations: {argocd.argoproj.io/sync-wave: "1"}
spec:
  keyspace: shop
  sql: ALTER TABLE orders ADD gift_note VARCHAR(200)
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
  annotations: {argocd.argoproj.io/sync-wave: "2"}
spec:
  selector:
    matchLabels: {app: shop}
  template:
    metadata:
      labels: {app: shop}
    spec:
      containers:
        - {name: shop, image: "registry.example/shop:2.0"}
