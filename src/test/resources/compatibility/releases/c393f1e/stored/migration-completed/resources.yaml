---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 2
  name: migration-completed
  namespace: pins
  resourceVersion: "734"
  uid: 9023e26c-79de-4472-9675-92fd4f9bc3c8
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
  keyspace: migration-completed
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
  change: 00be8f65d04b
  conditions:
  - lastTransitionTime: 2026-12-25T01:50:17Z
    message: The cutover is complete.
    observedGeneration: 2
    reason: Completed
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:50:17Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:31Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:50:01Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:50:01Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:50:17Z
    message: Every row has been verified.
    observedGeneration: 2
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: ""
    observedGeneration: 2
    reason: NotThrottled
    status: "False"
    type: Throttled
  cutover:
    attempts: 1
    stall: 3.618s
  frozen: true
  message: The cutover is complete.
  observedGeneration: 2
  phase: Completed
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
      retainedAs: _tw_bfea9cb3271c_old_orders
      statement: "ALTER TABLE `orders` MODIFY total SMALLINT NOT NULL, CHANGE placed placed_on INT, DROP legacy, ADD UNIQUE KEY by_total (total)"
      table: orders
    tables: 1
    unsafe:
    - The change of orders drops column legacy.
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
      name: _tw_bfea9cb3271c_old_orders
      until: 2026-12-26T01:50:13Z
  ticket: 233
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:26Z
  generation: 1
  name: migration-completed
  namespace: pins
  resourceVersion: "296"
  uid: a167b8d3-12c7-4f63-8a15-4946f7f14a9a
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: migration_completed
    host: 127.0.0.1
    name: s0
    port: 42299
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
