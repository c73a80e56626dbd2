---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  finalizers:
  - tablewright.io/cleanup
  generation: 2
  name: move-copying
  namespace: pins
  resourceVersion: "612"
  uid: 2a1fd7e7-c488-4462-98ca-46ced07388f3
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
    keyspace: move-copying
  mode: Move
  readFromReplica: false
  retain: 24h
  revert: false
  routing:
    configMapName: move-copying-routes
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 1
    maxThreadsRunning: 1000
  to:
    keyspace: move-copying-to
status:
  attempt: 1
  change: a1adabe8cc12
  checkpoint:
    data: "{\"version\":1,\"work\":\"12182ed8ea4a\",\"sites\":[{\"address\":\"127.0.0.1:34059/move_copying\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164026504672},{\"address\":\"127.0.0.1:34059/move_copying_s0\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164027378002},{\"address\":\"127.0.0.1:34059/move_copying_s1\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164028115825}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":802424}],\"copy\":{\"started\":2,\"open\":[{\"table\":1,\"span\":{\"after\":{\"text\":\"1\"},\"upTo\":null}}],\"counts\":{\"\":3},\"underWay\":{\"1\":1}},\"verification\":null,\"hadGap\":false,\"watched\":[]}"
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
  - lastTransitionTime: 2026-12-25T02:00:41Z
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
    lag: 0s
    mismatches: 0
    percent: 6
    resyncs: 0
    rowsCopied: 3
    rowsPerSecond: 0
    rowsVerified: 0
  tables:
  - name: items
    percent: 11
    phase: Copying
  - name: countries
    percent: 100
    phase: Streaming
  - name: orders
    percent: 0
    phase: Pending
  - name: shops
    percent: 0
    phase: Pending
  ticket: 264
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: move-copying
  namespace: pins
  resourceVersion: "288"
  uid: ea7a7d9d-a6fd-48f3-bdd8-46af313eb637
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: move_copying
    host: 127.0.0.1
    name: s0
    port: 34059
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
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  generation: 1
  name: move-copying-to
  namespace: pins
  resourceVersion: "320"
  uid: 67f4af8b-6eb5-45bc-b40c-b7cf6571f465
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
  - database: move_copying_s0
    host: 127.0.0.1
    keyRange: "-80"
    name: s0
    port: 34059
  - database: move_copying_s1
    host: 127.0.0.1
    keyRange: 80-
    name: s1
    port: 34059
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
