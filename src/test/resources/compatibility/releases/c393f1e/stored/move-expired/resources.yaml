---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:48:28Z
  generation: 2
  name: move-expired
  namespace: pins
  resourceVersion: "735"
  uid: 1c05b1b9-28b1-4d62-a197-66d8dd230b80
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
    keyspace: move-expired
  mode: Move
  readFromReplica: false
  retain: 24h
  revert: false
  routing:
    configMapName: move-expired-routes
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
  to:
    keyspace: move-expired-to
status:
  attempt: 1
  change: a6bcc7d9ccae
  conditions:
  - lastTransitionTime: 2026-12-25T01:50:11Z
    message: The cutover is complete.
    observedGeneration: 2
    reason: Completed
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T01:50:11Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T01:49:28Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T01:49:51Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T01:49:51Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T01:49:51Z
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
    stall: 1.61s
  frozen: true
  message: The cutover is complete.
  observedGeneration: 2
  phase: Completed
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
    mismatches: 0
    percent: 100
    resyncs: 0
    rowsCopied: 39
    rowsPerSecond: 0
    rowsVerified: 39
  retention:
    bytes: 98304
    count: 4
    retain: 24h
    tables:
    - bytes: 16384
      name: _tw_50da218056f6_old_countries
      until: 2026-12-26T01:50:10Z
    - bytes: 32768
      name: _tw_50da218056f6_old_items
      until: 2026-12-26T01:50:10Z
    - bytes: 32768
      name: _tw_50da218056f6_old_orders
      until: 2026-12-26T01:50:10Z
    - bytes: 16384
      name: _tw_50da218056f6_old_shops
      until: 2026-12-26T01:50:10Z
  ticket: 258
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 1
  name: move-expired
  namespace: pins
  resourceVersion: "300"
  uid: 94309b1d-dd2e-4ca5-9b6a-3755b45c1781
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: move_expired
    host: 127.0.0.1
    name: s0
    port: 43437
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
  name: move-expired-to
  namespace: pins
  resourceVersion: "334"
  uid: 44651117-04d2-495d-a91a-bbf764a02382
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
  - database: move_expired_s0
    host: 127.0.0.1
    keyRange: "-80"
    name: s0
    port: 43437
  - database: move_expired_s1
    host: 127.0.0.1
    keyRange: 80-
    name: s1
    port: 43437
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
---
apiVersion: v1
kind: ConfigMap
metadata:
  creationTimestamp: 2026-12-25T01:50:06Z
  labels:
    tablewright.io/routing: "true"
  name: move-expired-routes
  namespace: pins
  resourceVersion: "622"
  uid: 09795f21-eee1-4844-96d9-7af3eb2a3244
data:
  routing.json: |
    {
      "version" : 1,
      "routes" : [ {
        "keyspace" : "move-expired",
        "sharding" : {
          "function" : "xxhash",
          "column" : "shop_id",
          "tables" : {
            "shops" : {
              "column" : "id"
            },
            "countries" : {
              "reference" : true
            }
          }
        },
        "shards" : [ {
          "servedBy" : "move-expired-to",
          "name" : "s0",
          "keyRange" : "-80",
          "host" : "127.0.0.1",
          "port" : 43437,
          "database" : "move_expired_s0"
        }, {
          "servedBy" : "move-expired-to",
          "name" : "s1",
          "keyRange" : "80-",
          "host" : "127.0.0.1",
          "port" : 43437,
          "database" : "move_expired_s1"
        } ]
      } ]
    }
