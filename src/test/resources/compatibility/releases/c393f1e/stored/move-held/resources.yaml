---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  finalizers:
  - tablewright.io/cleanup
  generation: 2
  name: move-held
  namespace: pins
  resourceVersion: "637"
  uid: 63d9cb24-fe76-44bf-9a3d-7a64cb19f116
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
    hold: true
    maxStall: 60s
  from:
    keyspace: move-held
  mode: Move
  readFromReplica: false
  retain: 24h
  revert: false
  routing:
    configMapName: move-held-routes
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
  to:
    keyspace: move-held-to
status:
  attempt: 1
  change: 6a6c5a991259
  checkpoint:
    data: "{\"version\":1,\"work\":\"2ad5d0be7d57\",\"sites\":[{\"address\":\"127.0.0.1:33149/move_held\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164026393938},{\"address\":\"127.0.0.1:33149/move_held_s0\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164027362073},{\"address\":\"127.0.0.1:33149/move_held_s1\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164028078085}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":702663}],\"copy\":{\"started\":4,\"open\":[],\"counts\":{\"\":39},\"underWay\":{}},\"verification\":{\"started\":4,\"open\":[],\"counts\":{\"\":39},\"underWay\":{}},\"hadGap\":false,\"watched\":[{\"file\":\"binlog.000001\",\"offset\":706261},{\"file\":\"binlog.000001\",\"offset\":704066}]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: Verified and following the source. Set cutover.hold to false to cut over.
    observedGeneration: 2
    reason: AwaitingCutover
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: Verified and following the source. Set cutover.hold to false to cut over.
    observedGeneration: 2
    reason: AwaitingCutover
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: ""
    observedGeneration: 2
    reason: AwaitingCutover
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T02:00:39Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:39Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:39Z
    message: Every row has been verified.
    observedGeneration: 2
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:59:50Z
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
    backlog: 0
    indexesToBuild: 0
    lag: 103ms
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
  ticket: 263
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: move-held
  namespace: pins
  resourceVersion: "292"
  uid: 5b79d13e-c93f-4c77-99bc-b559bf717223
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: move_held
    host: 127.0.0.1
    name: s0
    port: 33149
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
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  generation: 1
  name: move-held-to
  namespace: pins
  resourceVersion: "307"
  uid: 462f6895-f08c-4ab7-ad94-7d4b2e630955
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
  - database: move_held_s0
    host: 127.0.0.1
    keyRange: "-80"
    name: s0
    port: 33149
  - database: move_held_s1
    host: 127.0.0.1
    keyRange: 80-
    name: s1
    port: 33149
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
  readyShards: 2/2
