# An Argo CD Application whose repository declares the objects in which a ShardMove publishes its
# routing. Without these rules, a sync would point them at the fenced source again.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: shop
  namespace: argocd
spec:
  project: default
  source: {repoURL: "https://git.example/shop.git", path: deploy}
  destination: {server: "https://kubernetes.default.svc", namespace: shop}
  ignoreDifferences:
    - {kind: ConfigMap, name: shop-routes, jsonPointers: [/data/routing.json]}
    - {kind: Service, name: shop-db, jsonPointers: [/spec/externalName]}
  syncPolicy:
    syncOptions:
      - RespectIgnoreDifferences=true # Without it, the rules hide the difference but a sync still undoes it.
      - ServerSideApply=true # For manifests of more than 256 KiB.
