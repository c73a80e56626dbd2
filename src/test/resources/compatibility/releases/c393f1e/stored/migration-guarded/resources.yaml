---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  finalizers:
  - tablewright.io/cleanup
  generation: 3
  name: migration-guarded
  namespace: pins
  resourceVersion: "737"
  uid: d91e9bcc-079e-4463-a4f5-8293ded634ff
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
    hold: false
    maxStall: 60s
  keyspace: migration-guarded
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
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
status:
  attempt: 1
  change: e5631cce484e
  checkpoint:
    data: "{\"version\":1,\"work\":\"4ebb0b743ff7\",\"sites\":[{\"address\":\"127.0.0.1:38083/migration_guarded\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164026837884}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1205473}],\"copy\":{\"started\":1,\"open\":[],\"counts\":{\"s0\":24},\"underWay\":{}},\"verification\":{\"started\":1,\"open\":[],\"counts\":{\"s0\":24},\"underWay\":{}},\"hadGap\":false,\"watched\":[]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: Cutting over.
    observedGeneration: 3
    reason: CuttingOver
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: Cutting over.
    observedGeneration: 3
    reason: CuttingOver
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: ""
    observedGeneration: 3
    reason: CuttingOver
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T02:00:45Z
    message: Every row has been copied.
    observedGeneration: 3
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:45Z
    message: The target has the latest writes.
    observedGeneration: 3
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:45Z
    message: Every row has been verified.
    observedGeneration: 3
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: ""
    observedGeneration: 3
    reason: NotThrottled
    status: "False"
    type: Throttled
  cutover:
    attempts: 1
  frozen: true
  message: Cutting over.
  observedGeneration: 3
  phase: CuttingOver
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
      retainedAs: _tw_4ebb0b743ff7_old_orders
      statement: "ALTER TABLE `orders` MODIFY total SMALLINT NOT NULL, CHANGE placed placed_on INT, DROP legacy, ADD UNIQUE KEY by_total (total)"
      table: orders
    tables: 1
    unsafe:
    - The change of orders drops column legacy.
  progress:
    backlog: 2
    indexesToBuild: 0
    lag: 1.192s
    mismatches: 0
    percent: 100
    resyncs: 0
    rowsCopied: 24
    rowsPerSecond: 0
    rowsVerified: 24
  tables:
  - name: orders
    percent: 100
    phase: AwaitingCutover
  ticket: 233
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: migration-guarded
  namespace: pins
  resourceVersion: "293"
  uid: b30de206-3928-4a03-bb4e-fa4c6fadef0b
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_guarded
    host: 127.0.0.1
    name: s0
    port: 38083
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
