---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  generation: 2
  name: declared-expired
  namespace: pins
  resourceVersion: "725"
  uid: 924d602f-12cc-47b0-b71c-126fcf258ad0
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
    hold: false
    maxStall: 60s
  keyspace: declared-expired
  prune: false
  renames:
  - from: placed
    table: orders
    to: placed_on
  retain: 24h
  revert: false
  schemaFrom:
    configMapName: declared-expired
  strategy: Auto
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
status:
  attempt: 1
  change: c767faba79ca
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
  - lastTransitionTime: 2026-12-25T02:00:26Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T02:00:42Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:42Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:42Z
    message: Every row has been verified.
    observedGeneration: 2
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:59:51Z
    message: ""
    observedGeneration: 2
    reason: NotThrottled
    status: "False"
    type: Throttled
  - lastTransitionTime: 2026-12-25T02:00:51Z
    message: ""
    observedGeneration: 2
    reason: InSync
    status: "False"
    type: Drifted
  cutover:
    attempts: 1
    stall: 2.097s
  frozen: true
  message: The cutover is complete.
  observedGeneration: 2
  phase: Completed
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
      retainedAs: _tw_885b8724effb_old_orders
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
      name: _tw_885b8724effb_old_orders
      until: 2026-12-26T02:00:48Z
  ticket: 255
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: declared-expired
  namespace: pins
  resourceVersion: "296"
  uid: b97a5f91-8181-4361-aa6f-71b5c777ffe2
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: declared_expired
    host: 127.0.0.1
    name: s0
    port: 36291
  tls:
    mode: Disabled
status:
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:51Z
    message: Every shard can be used.
    observedGeneration: 1
    reason: Ready
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:59:51Z
    message: ""
    observedGeneration: 1
    reason: Ready
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:59:51Z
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
  name: declared-expired
  namespace: pins
  resourceVersion: "243"
  uid: 16722726-ac60-42cc-bf80-5a361870eccd
data:
  coupons.sql: |
    CREATE TABLE coupons (id INT PRIMARY KEY);
  orders.sql: |
    CREATE TABLE orders (id INT PRIMARY KEY, shop_id INT NOT NULL, total BIGINT NOT NULL,
      note VARCHAR(20), placed_on INT, legacy INT, KEY by_shop (shop_id),
      CONSTRAINT order_shop FOREIGN KEY (shop_id) REFERENCES shops (id));
