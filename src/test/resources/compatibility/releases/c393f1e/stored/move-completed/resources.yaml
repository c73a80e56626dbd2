---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  generation: 2
  name: move-completed
  namespace: pins
  resourceVersion: "728"
  uid: 00438c24-fa11-4440-b1d9-e61e06b7f257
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
    keyspace: move-completed
  mode: Move
  readFromReplica: false
  retain: 24h
  revert: false
  routing:
    configMapName: move-completed-routes
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
  to:
    keyspace: move-completed-to
status:
  attempt: 1
  change: 8e8f274ce67a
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
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: ""
    observedGeneration: 2
    reason: NotThrottled
    status: "False"
    type: Throttled
  cutover:
    attempts: 1
    stall: 687ms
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
      name: _tw_3d6359aee7ce_old_countries
      until: 2026-12-26T02:00:49Z
    - bytes: 32768
      name: _tw_3d6359aee7ce_old_items
      until: 2026-12-26T02:00:49Z
    - bytes: 32768
      name: _tw_3d6359aee7ce_old_orders
      until: 2026-12-26T02:00:49Z
    - bytes: 16384
      name: _tw_3d6359aee7ce_old_shops
      until: 2026-12-26T02:00:49Z
  ticket: 265
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: move-completed
  namespace: pins
  resourceVersion: "289"
  uid: b0bf7c63-e760-4e4d-9463-720124ba4336
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: move_completed
    host: 127.0.0.1
    name: s0
    port: 37661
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
  name: move-completed-to
  namespace: pins
  resourceVersion: "301"
  uid: 5b14770f-8330-4919-8a5d-ef127301eaac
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
  - database: move_completed_s0
    host: 127.0.0.1
    keyRange: "-80"
    name: s0
    port: 37661
  - database: move_completed_s1
    host: 127.0.0.1
    keyRange: 80-
    name: s1
    port: 37661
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
  creationTimestamp: 2026-12-25T02:00:48Z
  labels:
    tablewright.io/routing: "true"
  name: move-completed-routes
  namespace: pins
  resourceVersion: "674"
  uid: d8cbf6f7-3e09-42c4-ac1a-ab7bba52dfdf
data:
  routing.json: |
    {
      "version" : 1,
      "routes" : [ {
        "keyspace" : "move-completed",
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
          "servedBy" : "move-completed-to",
          "name" : "s0",
          "keyRange" : "-80",
          "host" : "127.0.0.1",
          "port" : 37661,
          "database" : "move_completed_s0"
        }, {
          "servedBy" : "move-completed-to",
          "name" : "s1",
          "keyRange" : "80-",
          "host" : "127.0.0.1",
          "port" : 37661,
          "database" : "move_completed_s1"
        } ]
      } ]
    }
