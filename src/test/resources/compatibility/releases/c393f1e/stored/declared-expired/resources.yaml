---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 2
  name: declared-expired
  namespace: pins
  resourceVersion: "756"
  uid: 61f0583c-40f3-44e3-bf9a-3a899290b7e1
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
  - lastTransitionTime: 2026-12-25T01:50:25Z
    message: The cutover is complete.
    observedGeneration: 2
    reason: Completed
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:50:25Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:41Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:50:15Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:50:15Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:50:15Z
    message: Every row has been verified.
    observedGeneration: 2
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:49:01Z
    message: ""
    observedGeneration: 2
    reason: NotThrottled
    status: "False"
    type: Throttled
  - lastTransitionTime: 2026-12-25T01:50:28Z
    message: ""
    observedGeneration: 2
    reason: InSync
    status: "False"
    type: Drifted
  cutover:
    attempts: 1
    stall: 2.321s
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
      until: 2026-12-26T01:50:17Z
  ticket: 247
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:26Z
  generation: 1
  name: declared-expired
  namespace: pins
  resourceVersion: "321"
  uid: 5b185460-c685-4be0-9ec2-7eacb0c0766a
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: declared_expired
    host: 127.0.0.1
    name: s0
    port: 33691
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
---
apiVersion: v1
kind: ConfigMap
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  name: declared-expired
  namespace: pins
  resourceVersion: "223"
  uid: 092ba707-a83c-40c1-9f49-e26ce61542c4
data:
  coupons.sql: |
    CREATE TABLE coupons (id INT PRIMARY KEY);
  orders.sql: |
    CREATE TABLE orders (id INT PRIMARY KEY, shop_id INT NOT NULL, total BIGINT NOT NULL,
      note VARCHAR(20), placed_on INT, legacy INT, KEY by_shop (shop_id),
      CONSTRAINT order_shop FOREIGN KEY (shop_id) REFERENCES shops (id));
