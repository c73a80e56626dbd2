---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  finalizers:
  - tablewright.io/cleanup
  generation: 2
  name: declared-held
  namespace: pins
  resourceVersion: "720"
  uid: 8c97bf94-d906-43df-aa31-428c8a5589cf
spec:
  allowUnsafe: false
  approval:
    plan: c9d2d0e9028e
    required: true
  attempt: 1
  cancel: false
  copy:
    deferIndexes: Auto
    threads: 1
  cutover:
    hold: true
    maxStall: 60s
  keyspace: declared-held
  prune: false
  renames:
  - from: placed
    table: orders
    to: placed_on
  retain: 24h
  revert: false
  schemaFrom:
    configMapName: declared-held
  strategy: Auto
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
status:
  attempt: 1
  change: 805ee2ea90dc
  checkpoint:
    data: "{\"version\":1,\"work\":\"45aed0e90a1d\",\"sites\":[{\"address\":\"127.0.0.1:45971/declared_held\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164035770814}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1159013}],\"copy\":{\"started\":1,\"open\":[],\"counts\":{\"s0\":24},\"underWay\":{}},\"verification\":{\"started\":1,\"open\":[],\"counts\":{\"s0\":24},\"underWay\":{}},\"hadGap\":false,\"watched\":[]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:52Z
    message: Verified and following the source. Set cutover.hold to false to cut over.
    observedGeneration: 2
    reason: AwaitingCutover
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T02:00:31Z
    message: Verified and following the source. Set cutover.hold to false to cut over.
    observedGeneration: 2
    reason: AwaitingCutover
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T02:00:31Z
    message: ""
    observedGeneration: 2
    reason: AwaitingCutover
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T02:00:49Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:49Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:49Z
    message: Every row has been verified.
    observedGeneration: 2
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:59:52Z
    message: ""
    observedGeneration: 2
    reason: NotThrottled
    status: "False"
    type: Throttled
  frozen: true
  message: Verified and following the source. Set cutover.hold to false to cut over.
  observedGeneration: 2
  phase: AwaitingCutover
  plan:
    estimatedBytes: 32768
    estimatedRows: 24
    hash: c9d2d0e9028e
    notes:
    - "A revert would put away the tables that are created, with their rows."
    steps:
    - effects:
        renamedColumns:
        - placed to placed_on
        revertObstacles:
        - "Newer values may not fit back: total: int to bigint"
        sourceKey: PRIMARY (id)
        targetKey: PRIMARY (id)
      estimatedBytes: 32768
      estimatedRows: 24
      group: 1
      method: Copy
      retainedAs: _tw_45aed0e90a1d_old_orders
      statement: "ALTER TABLE `orders` MODIFY COLUMN `total` bigint NOT NULL, RENAME COLUMN `placed` TO `placed_on`"
      table: orders
    - group: 1
      method: Create
      statement: "CREATE TABLE `coupons` ( `id` int NOT NULL, PRIMARY KEY (`id`) ) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"
      table: coupons
    tables: 1
    unsafe: []
  progress:
    backlog: 0
    indexesToBuild: 0
    lag: 0s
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
  ticket: 256
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: declared-held
  namespace: pins
  resourceVersion: "304"
  uid: dfedddd4-c9a4-4fbf-ad59-504b909b6c73
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: declared_held
    host: 127.0.0.1
    name: s0
    port: 45971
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
---
apiVersion: v1
kind: ConfigMap
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  name: declared-held
  namespace: pins
  resourceVersion: "247"
  uid: 6071557f-8635-4cc3-b5ee-e2905ce0e48e
data:
  coupons.sql: |
    CREATE TABLE coupons (id INT PRIMARY KEY);
  orders.sql: |
    CREATE TABLE orders (id INT PRIMARY KEY, shop_id INT NOT NULL, total BIGINT NOT NULL,
      note VARCHAR(20), placed_on INT, legacy INT, KEY by_shop (shop_id),
      CONSTRAINT order_shop FOREIGN KEY (shop_id) REFERENCES shops (id));
