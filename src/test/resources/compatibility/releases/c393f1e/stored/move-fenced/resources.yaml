---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:48:28Z
  finalizers:
  - tablewright.io/cleanup
  generation: 3
  name: move-fenced
  namespace: pins
  resourceVersion: "701"
  uid: 2fc856fa-4279-4746-bace-e8c0bf3b50d4
spec:
  allowUnsafe: true
  approval:
    plan: f753b780bef1
    required: true
  attempt: 1
  cancel: false
  copy:
    deferIndexes: Auto
    threads: 1
  cutover:
    hold: false
    maxStall: 60s
  from:
    keyspace: move-fenced
  mode: Move
  readFromReplica: false
  retain: 24h
  revert: false
  routing:
    configMapName: move-fenced-routes
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
  to:
    keyspace: move-fenced-to
status:
  attempt: 1
  change: d9ee8853e5f1
  checkpoint:
    data: "{\"version\":1,\"work\":\"02555333eb60\",\"sites\":[{\"address\":\"127.0.0.1:38657/move_fenced\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163373140409},{\"address\":\"127.0.0.1:38657/move_fenced_s0\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163374035335},{\"address\":\"127.0.0.1:38657/move_fenced_s1\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163375595144}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1207893}],\"copy\":{\"started\":4,\"open\":[],\"counts\":{\"\":39},\"underWay\":{}},\"verification\":{\"started\":4,\"open\":[],\"counts\":{\"\":39},\"underWay\":{}},\"hadGap\":false,\"watched\":[{\"file\":\"binlog.000001\",\"offset\":1208641},{\"file\":\"binlog.000001\",\"offset\":1208641}]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: Cutting over.
    observedGeneration: 3
    reason: CuttingOver
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:49:30Z
    message: Cutting over.
    observedGeneration: 3
    reason: CuttingOver
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:30Z
    message: ""
    observedGeneration: 3
    reason: CuttingOver
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:49:56Z
    message: Every row has been copied.
    observedGeneration: 3
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:49:56Z
    message: The target has the latest writes.
    observedGeneration: 3
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:49:56Z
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
    stall: 783ms
  frozen: true
  message: Cutting over.
  observedGeneration: 3
  phase: CuttingOver
  plan:
    estimatedBytes: 98304
    estimatedRows: 39
    hash: f753b780bef1
    notes:
    - "Each database will count auto-increment values by itself, so they will collide, and such rows can never be merged or reverted. Give all servers one auto_increment_increment, and each its own auto_increment_offset."
    steps: []
    tables: 4
    unsafe:
    - "The move would part rows from their parents, and the targets get no foreign key items.item_order (order_id) references orders (id)."
  progress:
    backlog: 2
    indexesToBuild: 0
    lag: 1.16s
    mismatches: 0
    percent: 100
    resyncs: 0
    rowsCopied: 39
    rowsPerSecond: 0
    rowsVerified: 39
  tables:
  - name: countries
    percent: 100
    phase: AwaitingCutover
  - name: items
    percent: 100
    phase: AwaitingCutover
  - name: orders
    percent: 100
    phase: AwaitingCutover
  - name: shops
    percent: 100
    phase: AwaitingCutover
  ticket: 253
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 1
  name: move-fenced
  namespace: pins
  resourceVersion: "329"
  uid: 4ad649ca-25da-4a24-b95a-8f1fa4687dfb
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: move_fenced
    host: 127.0.0.1
    name: s0
    port: 38657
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
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 1
  name: move-fenced-to
  namespace: pins
  resourceVersion: "317"
  uid: d5f68320-f712-47dd-b4a2-382f09839619
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  sharding:
    column: shop_id
    function: xxhash
    tables:
      countries:
        reference: true
      shops:
        column: id
        reference: false
  shards:
  - database: move_fenced_s0
    host: 127.0.0.1
    keyRange: "-80"
    name: s0
    port: 38657
  - database: move_fenced_s1
    host: 127.0.0.1
    keyRange: 80-
    name: s1
    port: 38657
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
  readyShards: 2/2
