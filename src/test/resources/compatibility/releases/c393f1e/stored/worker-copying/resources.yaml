---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  finalizers:
  - tablewright.io/cleanup
  generation: 1
  name: worker-copying
  namespace: pins-workers
  resourceVersion: "515"
  uid: 73f22c7a-fa55-4471-b570-134712088c73
spec:
  allowUnsafe: false
  approval:
    required: false
  attempt: 1
  cancel: false
  copy:
    deferIndexes: Auto
    threads: 1
  cutover:
    hold: true
    maxStall: 60s
  keyspace: worker-copying
  prune: false
  retain: 24h
  revert: false
  sql: ALTER TABLE orders MODIFY total BIGINT NOT NULL
  strategy: Auto
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 1
    maxThreadsRunning: 1000
status:
  attempt: 1
  change: 5c0178d07738
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:56Z
    message: Waiting for Job default/tablewright-6d07ac4543d7 to report. Look at its pods if this lasts.
    observedGeneration: 1
    reason: WorkerUnavailable
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:59:56Z
    message: Waiting for Job default/tablewright-6d07ac4543d7 to report. Look at its pods if this lasts.
    observedGeneration: 1
    reason: WorkerUnavailable
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:59:56Z
    message: ""
    observedGeneration: 1
    reason: WorkerUnavailable
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:59:56Z
    message: ""
    observedGeneration: 1
    reason: NotCopied
    status: "False"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:59:56Z
    message: ""
    observedGeneration: 1
    reason: NotCaughtUp
    status: "False"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:59:56Z
    message: ""
    observedGeneration: 1
    reason: NotVerified
    status: "False"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:59:56Z
    message: ""
    observedGeneration: 1
    reason: NotThrottled
    status: "False"
    type: Throttled
  frozen: true
  message: Waiting for Job default/tablewright-6d07ac4543d7 to report. Look at its pods if this lasts.
  observedGeneration: 1
  phase: Pending
  ticket: 241
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: worker-copying
  namespace: pins-workers
  resourceVersion: "372"
  uid: 2ea03422-946c-46d7-9da1-bde44678786e
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: worker_copying
    host: 127.0.0.1
    name: s0
    port: 42145
  tls:
    mode: Disabled
status:
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:58Z
    message: Every shard can be used.
    observedGeneration: 1
    reason: Ready
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:59:58Z
    message: ""
    observedGeneration: 1
    reason: Ready
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:59:58Z
    message: ""
    observedGeneration: 1
    reason: Ready
    status: "False"
    type: Stalled
  observedGeneration: 1
  readyShards: 1/1
