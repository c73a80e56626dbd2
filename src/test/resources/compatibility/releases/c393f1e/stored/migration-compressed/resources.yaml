---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  generation: 2
  name: migration-compressed
  namespace: pins
  resourceVersion: "718"
  uid: 7eeac2f2-a7b5-44c3-9980-7a357daaa961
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
  - lastTransitionTime: 2026-12-25T02:00:48Z
    message: The cutover is complete.
    observedGeneration: 2
    reason: Completed
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T02:00:48Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T02:00:38Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:38Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:38Z
    message: Every row has been verified.
    observedGeneration: 2
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: ""
    observedGeneration: 2
    reason: NotThrottled
    status: "False"
    type: Throttled
  cutover:
    attempts: 1
    stall: 2.226s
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
      until: 2026-12-26T02:00:44Z
  ticket: 257
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: migration-compressed
  namespace: pins
  resourceVersion: "298"
  uid: 59c295dc-37ed-47cd-affb-34f5503bf400
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_compressed
    host: 127.0.0.1
    name: s0
    port: 39353
  tls:
    mode: Disabled
status:
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:52Z
    message: Every shard can be used.
    observedGeneration: 1
    reason: Ready
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:59:52Z
    message: ""
    observedGeneration: 1
    reason: Ready
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:59:52Z
    message: ""
    observedGeneration: 1
    reason: Ready
    status: "False"
    type: Stalled
  observedGeneration: 1
  readyShards: 1/1
