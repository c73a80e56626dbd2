---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:48:28Z
  generation: 2
  name: migration-compressed
  namespace: pins
  resourceVersion: "711"
  uid: c006b0bf-19c3-4972-b923-42e114570237
spec:
  allowUnsafe: false
  approval:
    plan: e7d09d1714e4
    required: true
  attempt: 1
  cancel: false
  copy:
    deferIndexes: Auto
    threads: 1
  cutover:
    hold: false
    maxStall: 60s
  keyspace: migration-compressed
  prune: false
  retain: 24h
  revert: false
  sql: ALTER TABLE orders MODIFY total BIGINT NOT NULL
  strategy: Auto
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
status:
  attempt: 1
  change: a5b32c2e09db
  conditions:
  - lastTransitionTime: 2026-12-25T01:50:10Z
    message: The cutover is complete.
    observedGeneration: 2
    reason: Completed
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:50:10Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:29Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:50:10Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:50:10Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:50:10Z
    message: Every row has been verified.
    observedGeneration: 2
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:48:59Z
    message: ""
    observedGeneration: 2
    reason: NotThrottled
    status: "False"
    type: Throttled
  cutover:
    attempts: 1
    stall: 3.994s
  frozen: true
  message: The cutover is complete.
  observedGeneration: 2
  phase: Completed
  plan:
    estimatedBytes: 32768
    estimatedRows: 24
    hash: e7d09d1714e4
    notes: []
    steps:
    - effects:
        revertObstacles:
        - "Newer values may not fit back: total: int to bigint"
        sourceKey: PRIMARY (id)
        targetKey: PRIMARY (id)
      estimatedBytes: 32768
      estimatedRows: 24
      group: 1
      method: Copy
      retainedAs: _tw_7a77a7fe1deb_old_orders
      statement: ALTER TABLE `orders` MODIFY total BIGINT NOT NULL
      table: orders
    tables: 1
    unsafe: []
  progress:
    backlog: 0
    indexesToBuild: 0
    mismatches: 0
    percent: 100
    resyncs: 0
    rowsCopied: 24
    rowsPerSecond: 0
    rowsVerified: 24
  retention:
    bytes: 32768
    count: 1
    retain: 24h
    tables:
    - bytes: 32768
      name: _tw_7a77a7fe1deb_old_orders
      until: 2026-12-26T01:50:08Z
  ticket: 251
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 1
  name: migration-compressed
  namespace: pins
  resourceVersion: "333"
  uid: c6f7faa1-9b5b-4dea-91d0-18380e1bee26
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_compressed
    host: 127.0.0.1
    name: s0
    port: 44843
  tls:
    mode: Disabled
status:
  conditions:
  - lastTransitionTime: 2026-12-25T01:49:02Z
    message: Every shard can be used.
    observedGeneration: 1
    reason: Ready
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:49:02Z
    message: ""
    observedGeneration: 1
    reason: Ready
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:02Z
    message: ""
    observedGeneration: 1
    reason: Ready
    status: "False"
    type: Stalled
  observedGeneration: 1
  readyShards: 1/1
