---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  finalizers:
  - tablewright.io/cleanup
  generation: 2
  name: migration-cancelled
  namespace: pins
  resourceVersion: "646"
  uid: 4bb9c01d-0d87-40e3-adf0-46ed8a9a42ee
spec:
  allowUnsafe: true
  approval:
    plan: 67a2e7e5a586
    required: true
  attempt: 1
  cancel: false
  copy:
    deferIndexes: Auto
    threads: 1
  cutover:
    hold: true
    maxStall: 60s
  keyspace: migration-cancelled
  prune: false
  retain: 24h
  revert: false
  sql: |
    ALTER TABLE orders MODIFY total SMALLINT NOT NULL, CHANGE placed placed_on INT, DROP legacy,
      ADD UNIQUE KEY by_total (total);
    ALTER TABLE countries ADD name VARCHAR(20);
  strategy: Auto
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 1
    maxThreadsRunning: 1000
status:
  attempt: 1
  change: f01cf79dce87
  checkpoint:
    data: "{\"version\":1,\"work\":\"b913b3e33f05\",\"sites\":[{\"address\":\"127.0.0.1:40403/migration_cancelled\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164026402216}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":973220}],\"copy\":{\"started\":1,\"open\":[{\"table\":0,\"span\":{\"after\":{\"text\":\"5\"},\"upTo\":null}}],\"counts\":{\"s0\":5},\"underWay\":{\"0\":5}},\"verification\":null,\"hadGap\":false,\"watched\":[]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: ""
    observedGeneration: 2
    reason: Copying
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: ""
    observedGeneration: 2
    reason: NotCopied
    status: "False"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: ""
    observedGeneration: 2
    reason: NotCaughtUp
    status: "False"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: ""
    observedGeneration: 2
    reason: NotVerified
    status: "False"
    type: Verified
  - lastTransitionTime: 2026-12-25T02:00:45Z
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
    hash: 67a2e7e5a586
    notes: []
    steps:
    - effects:
        revertDiscards:
        - The contents of the added column name
      group: 1
      method: Instant
      statement: ALTER TABLE `countries` ADD name VARCHAR(20)
      table: countries
    - effects:
        addedUniqueKeys:
        - by_total (total)
        droppedColumns:
        - legacy
        narrowedColumns:
        - "total: int to smallint"
        renamedColumns:
        - placed to placed_on
        sourceKey: PRIMARY (id)
        targetKey: PRIMARY (id)
      estimatedBytes: 32768
      estimatedRows: 24
      group: 2
      method: Copy
      retainedAs: _tw_b913b3e33f05_old_orders
      statement: "ALTER TABLE `orders` MODIFY total SMALLINT NOT NULL, CHANGE placed placed_on INT, DROP legacy, ADD UNIQUE KEY by_total (total)"
      table: orders
    tables: 1
    unsafe:
    - The change of orders drops column legacy.
  progress:
    backlog: 0
    indexesToBuild: 0
    lag: 0s
    mismatches: 0
    percent: 16
    resyncs: 0
    rowsCopied: 5
    rowsPerSecond: 0
    rowsVerified: 0
  tables:
  - name: orders
    percent: 20
    phase: Copying
  ticket: 240
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: migration-cancelled
  namespace: pins
  resourceVersion: "311"
  uid: 67290441-43e9-4542-a977-f24170747b01
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_cancelled
    host: 127.0.0.1
    name: s0
    port: 40403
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
