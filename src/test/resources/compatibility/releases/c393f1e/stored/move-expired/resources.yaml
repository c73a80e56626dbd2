---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  generation: 2
  name: move-expired
  namespace: pins
  resourceVersion: "730"
  uid: d2ecb4a2-6963-44ec-9a39-54b307710df8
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
  - lastTransitionTime: 2026-12-25T02:00:50Z
    message: The cutover is complete.
    observedGeneration: 2
    reason: Completed
    status: "True"
    type: Ready
  - lastTransitionTime: 2026-12-25T02:00:50Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: ""
    observedGeneration: 2
    reason: Completed
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T02:00:44Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:44Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:44Z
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
  cutover:
    attempts: 1
    stall: 615ms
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
      until: 2026-12-26T02:00:48Z
    - bytes: 32768
      name: _tw_50da218056f6_old_items
      until: 2026-12-26T02:00:48Z
    - bytes: 32768
      name: _tw_50da218056f6_old_orders
      until: 2026-12-26T02:00:48Z
    - bytes: 16384
      name: _tw_50da218056f6_old_shops
      until: 2026-12-26T02:00:48Z
  ticket: 266
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  generation: 1
  name: move-expired
  namespace: pins
  resourceVersion: "300"
  uid: bf0183da-7043-4093-bcb1-5e849ff157a5
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: move_expired
    host: 127.0.0.1
    name: s0
    port: 40893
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
  name: move-expired-to
  namespace: pins
  resourceVersion: "330"
  uid: 3320c96d-1474-4440-9566-4027c235db8b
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
    port: 40893
  - database: move_expired_s1
    host: 127.0.0.1
    keyRange: 80-
    name: s1
    port: 40893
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
---
apiVersion: v1
kind: ConfigMap
metadata:
  creationTimestamp: 2026-12-25T02:00:46Z
  labels:
    tablewright.io/routing: "true"
  name: move-expired-routes
  namespace: pins
  resourceVersion: "640"
  uid: d84f2a00-9ddf-42ca-8152-76bddbf240ac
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
          "port" : 40893,
          "database" : "move_expired_s0"
        }, {
          "servedBy" : "move-expired-to",
          "name" : "s1",
          "keyRange" : "80-",
          "host" : "127.0.0.1",
          "port" : 40893,
          "database" : "move_expired_s1"
        } ]
      } ]
    }
