---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  finalizers:
  - tablewright.io/cleanup
  generation: 3
  name: migration-guarded
  namespace: pins
  resourceVersion: "740"
  uid: b55cba43-a47f-483b-899a-b659c3e37c7e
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
    data: "{\"version\":1,\"work\":\"4ebb0b743ff7\",\"sites\":[{\"address\":\"127.0.0.1:42177/migration_guarded\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163372248223}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1258487}],\"copy\":{\"started\":1,\"open\":[],\"counts\":{\"s0\":24},\"underWay\":{}},\"verification\":{\"started\":1,\"open\":[],\"counts\":{\"s0\":24},\"underWay\":{}},\"hadGap\":false,\"watched\":[]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: Cutting over.
    observedGeneration: 3
    reason: CuttingOver
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:49:29Z
    message: Cutting over.
    observedGeneration: 3
    reason: CuttingOver
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:29Z
    message: ""
    observedGeneration: 3
    reason: CuttingOver
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:50:01Z
    message: Every row has been copied.
    observedGeneration: 3
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:50:01Z
    message: The target has the latest writes.
    observedGeneration: 3
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:50:01Z
    message: Every row has been verified.
    observedGeneration: 3
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:49:00Z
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
    lag: 397ms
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
  ticket: 240
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 1
  name: migration-guarded
  namespace: pins
  resourceVersion: "323"
  uid: bf659cc7-bd08-49b9-859e-389546bdde40
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_guarded
    host: 127.0.0.1
    name: s0
    port: 42177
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
