# The application is not applied until every migration of the same revision has completed.
# Flux's own health check reads Tablewright's conditions, so wait: true is the only setup.
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata: {name: shop-schema, namespace: flux-system}
spec:
  sourceRef: {kind: GitRepository, name: shop}
  path: ./schema
  targetNamespace: shop
  interval: 5m
  prune: true
  wait: true
  # Work that takes longer keeps running, and Flux checks it again after retryInterval.
  # Keep the timeout short, because Flux applies no new commit while it waits.
  timeout: 2m
  retryInterval: 30s
---
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata: {name: shop, namespace: flux-system}
spec:
  sourceRef: {kind: GitRepository, name: shop}
  path: ./application
  targetNamespace: shop
  interval: 5m
  prune: true
  dependsOn:
    - name: shop-schema
