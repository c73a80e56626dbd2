---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  finalizers:
  - tablewright.io/cleanup
  generation: 2
  name: migration-cancelled
  namespace: pins
  resourceVersion: "672"
  uid: 4f87d5a4-1e40-4d13-8c8a-0b26ff78b8bd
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
    data: "{\"version\":1,\"work\":\"b913b3e33f05\",\"sites\":[{\"address\":\"127.0.0.1:37617/migration_cancelled\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163374297568}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1147823}],\"copy\":{\"started\":1,\"open\":[{\"table\":0,\"span\":{\"after\":{\"text\":\"11\"},\"upTo\":null}}],\"counts\":{\"s0\":11},\"underWay\":{\"0\":11}},\"verification\":null,\"hadGap\":false,\"watched\":[]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:49:32Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:32Z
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
  - lastTransitionTime: 2026-12-25T01:50:12Z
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
    eta: 19s
    indexesToBuild: 0
    lag: 47ms
    mismatches: 0
    percent: 36
    resyncs: 0
    rowsCopied: 11
    rowsPerSecond: 1
    rowsVerified: 0
  tables:
  - name: orders
    percent: 45
    phase: Copying
  ticket: 236
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:26Z
  generation: 1
  name: migration-cancelled
  namespace: pins
  resourceVersion: "297"
  uid: ca49a178-764f-414f-b877-d41ce5071e0d
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_cancelled
    host: 127.0.0.1
    name: s0
    port: 37617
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
