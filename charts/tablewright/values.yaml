image:
  # No image is published. Build the Dockerfile, push it, and name it here.
  repository: tablewright
  tag: "" # Empty means the chart's appVersion.
  pullPolicy: IfNotPresent
  pullSecrets: []

# One replica is the leader and runs the work. The others are standbys, which also serve the status
# page and the metrics.
replicas: 2

# The namespaces to watch. The operator gets no rights in other namespaces, apart from its own.
# Empty means all.
namespaces: []

# The MySQL servers that Keyspaces may name, as host, host:port or *.domain. Empty allows any.
mysqlHosts: []
# The hosts that hooks may call, in the same forms. Empty allows none.
hookHosts: []
# GitHub's API, for ChangeSets' checks. For GitHub Enterprise Server: https://HOST/api/v3
githubUrl: https://api.github.com
# How many pieces of work may copy or verify on one MySQL server at a time.
maxWorkPerServer: 4
# How often the status is updated, and Secrets and declared schemas are read again.
pollInterval: 2s
logFormat: json # or text
# More environment variables for the operator and its workers, each with a name and a value.
env: []

# The Java heap is 60% of the memory limit.
resources:
  requests: {cpu: 250m, memory: 768Mi}
  limits: {memory: 768Mi}
nodeSelector: {}
tolerations: []
podAnnotations: {}
# For the accounts of the operator and its workers, such as eks.amazonaws.com/role-arn.
serviceAccountAnnotations: {}
priorityClassName: ""

# If enabled, each piece of work runs as a Kubernetes Job in this release's namespace.
# Otherwise all work runs inside the operator.
workers:
  enabled: false
  resources:
    requests: {cpu: 500m, memory: 768Mi}
    limits: {memory: 768Mi}
  nodeSelector: {}
  tolerations: []

backups:
  # The volume for a storage's path, such as {persistentVolumeClaim: {claimName: backups}}. Every
  # replica and worker mounts it, so it must allow ReadWriteMany. Each namespace gets a folder.
  volume: {}
  # The S3 servers that a storage may name, as host, host:port or *.domain. Empty allows none.
  s3Hosts: []
  # Where a namespace may use the pod's identity in place of a Secret, as namespace=bucket/prefix.
  identityPrefixes: []
  # The limit of each pod's /tmp, which holds files on their way to and from a storage.
  temporarySpace: 8Gi

crds:
  # Installs the CRDs and upgrades them with the release. Uninstalling the release keeps them.
  install: true

monitoring:
  # A ServiceMonitor for the Prometheus Operator.
  serviceMonitor: false
  # A PrometheusRule with the alerts.
  alerts: false
  # A ConfigMap with the dashboard, and the label that Grafana's sidecar looks for.
  dashboard: false
  # Labels for those three objects, so that your Prometheus selects them.
  labels: {}

networkPolicy:
  enabled: false
  # Who may read the metrics, as a list of NetworkPolicy peers. Empty allows nobody.
  metricsFrom: []
  # Where the pods may connect, as a list of NetworkPolicy egress rules. The rules must allow DNS,
  # the API server, MySQL and any S3 server. Empty allows everything.
  egress: []
