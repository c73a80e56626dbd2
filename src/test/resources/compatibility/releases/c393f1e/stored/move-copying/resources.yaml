---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:48:28Z
  finalizers:
  - tablewright.io/cleanup
  generation: 2
  name: move-copying
  namespace: pins
  resourceVersion: "667"
  uid: d16f0187-8046-4fed-882e-04a3d5c5a0af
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
    data: "{\"version\":1,\"work\":\"12182ed8ea4a\",\"sites\":[{\"address\":\"127.0.0.1:43313/move_copying\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163375598336},{\"address\":\"127.0.0.1:43313/move_copying_s0\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163376360382},{\"address\":\"127.0.0.1:43313/move_copying_s1\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163377468533}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1136603}],\"copy\":{\"started\":3,\"open\":[{\"table\":2,\"span\":{\"after\":{\"text\":\"3\"},\"upTo\":null}}],\"counts\":{\"\":14},\"underWay\":{\"2\":3}},\"verification\":null,\"hadGap\":false,\"watched\":[]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:49:00Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:49:31Z
    message: Copying rows. Held to 1 rows a second by maxRowsPerSecond.
    observedGeneration: 2
    reason: Copying
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:31Z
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
  - lastTransitionTime: 2026-12-25T01:50:11Z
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
    percent: 28
    resyncs: 0
    rowsCopied: 14
    rowsPerSecond: 0
    rowsVerified: 0
  tables:
  - name: orders
    percent: 12
    phase: Copying
  - name: countries
    percent: 100
    phase: Streaming
  - name: items
    percent: 100
    phase: Streaming
  - name: shops
    percent: 0
    phase: Pending
  ticket: 261
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 1
  name: move-copying
  namespace: pins
  resourceVersion: "332"
  uid: 4d4cb0e7-19a7-4797-bc0b-f4f8c30813fd
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: move_copying
    host: 127.0.0.1
    name: s0
    port: 43313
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
  creationTimestamp: 2026-12-25T01:48:28Z
  generation: 1
  name: move-copying-to
  namespace: pins
  resourceVersion: "318"
  uid: bc318a43-096b-4867-b66a-179f15509501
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
    port: 43313
  - database: move_copying_s1
    host: 127.0.0.1
    keyRange: 80-
    name: s1
    port: 43313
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
