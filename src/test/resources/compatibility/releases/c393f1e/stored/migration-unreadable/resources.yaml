---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  finalizers:
  - tablewright.io/cleanup
  generation: 2
  name: migration-unreadable
  namespace: pins
  resourceVersion: "590"
  uid: 41709759-6290-4a5a-a18b-9428c7f0042f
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
    hold: true
    maxStall: 60s
  keyspace: migration-unreadable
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
  change: 3d6245b45e16
  checkpoint:
    data: "{\"version\":1,\"work\":\"82d5d31b175b\",\"sites\":[{\"address\":\"127.0.0.1:41011/migration_unreadable\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163369637073}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":747761}],\"copy\":{\"started\":1,\"open\":[{\"table\":0,\"span\":{\"after\":{\"text\":\"15\"},\"upTo\":null}}],\"counts\":{\"s0\":15},\"underWay\":{\"0\":15}},\"verification\":null,\"hadGap\":false,\"watched\":[]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:49:28Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:28Z
    message: ""
    observedGeneration: 2
    reason: Copying
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: ""
    observedGeneration: 2
    reason: NotCopied
    status: "False"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: ""
    observedGeneration: 2
    reason: NotCaughtUp
    status: "False"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: ""
    observedGeneration: 2
    reason: NotVerified
    status: "False"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:49:57Z
    message: Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: RowsPerSecond
    status: "True"
    type: Throttled
  frozen: true
  message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
  observedGeneration: 2
  phase: Copying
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
      retainedAs: _tw_82d5d31b175b_old_orders
      statement: ALTER TABLE `orders` MODIFY total BIGINT NOT NULL
      table: orders
    tables: 1
    unsafe: []
  progress:
    backlog: 0
    eta: 15s
    indexesToBuild: 0
    lag: 98ms
    mismatches: 0
    percent: 50
    resyncs: 0
    rowsCopied: 15
    rowsPerSecond: 1
    rowsVerified: 0
  tables:
  - name: orders
    percent: 62
    phase: Copying
  ticket: 237
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:26Z
  generation: 1
  name: migration-unreadable
  namespace: pins
  resourceVersion: "331"
  uid: d93c3fda-5425-4363-a025-3857884323a2
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_unreadable
    host: 127.0.0.1
    name: s0
    port: 41011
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
