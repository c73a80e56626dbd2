---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  finalizers:
  - tablewright.io/cleanup
  generation: 2
  name: migration-unreadable
  namespace: pins
  resourceVersion: "593"
  uid: 6fadff9d-80c3-40b7-b81a-2ed67f98d93a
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
    data: "{\"version\":1,\"work\":\"82d5d31b175b\",\"sites\":[{\"address\":\"127.0.0.1:36153/migration_unreadable\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164024612689}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":673005}],\"copy\":{\"started\":1,\"open\":[{\"table\":0,\"span\":{\"after\":{\"text\":\"4\"},\"upTo\":null}}],\"counts\":{\"s0\":4},\"underWay\":{\"0\":4}},\"verification\":null,\"hadGap\":false,\"watched\":[]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:48Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T02:00:23Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T02:00:23Z
    message: ""
    observedGeneration: 2
    reason: Copying
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:59:48Z
    message: ""
    observedGeneration: 2
    reason: NotCopied
    status: "False"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:59:48Z
    message: ""
    observedGeneration: 2
    reason: NotCaughtUp
    status: "False"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:59:48Z
    message: ""
    observedGeneration: 2
    reason: NotVerified
    status: "False"
    type: Verified
  - lastTransitionTime: 2026-12-25T02:00:38Z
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
    indexesToBuild: 0
    lag: 0s
    mismatches: 0
    percent: 13
    resyncs: 0
    rowsCopied: 4
    rowsPerSecond: 0
    rowsVerified: 0
  tables:
  - name: orders
    percent: 16
    phase: Copying
  ticket: 248
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: migration-unreadable
  namespace: pins
  resourceVersion: "312"
  uid: d2bf8862-c2af-42e3-92ca-f282253ef3a0
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_unreadable
    host: 127.0.0.1
    name: s0
    port: 36153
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
