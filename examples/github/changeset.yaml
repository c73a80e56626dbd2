# Combines all the migrations and moves of a release into one state and one GitHub check.
apiVersion: tablewright.io/v1
kind: ChangeSet
metadata:
  name: schema
spec:
  selector:
    matchLabels: {app: shop}
  github:
    repository: example/shop
    commit: "0000000000000000000000000000000000000000" # The pipeline puts the merged commit here.
    secretName: github-app
