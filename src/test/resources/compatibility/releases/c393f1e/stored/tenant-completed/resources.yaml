---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  generation: 2
  name: tenant-completed
  namespace: pins
  resourceVersion: "724"
  uid: 269657ef-1eea-4dc3-ae22-ef6cc87a787f
spec:
  allowUnsafe: false
  approval:
    plan: 81ebb1303ff0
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
    keyspace: tenant-completed
  mode: Move
  readFromReplica: false
  retain: 24h
  revert: false
  routing:
    configMapName: tenant-completed-routes
  suspend: false
  tenant:
    column: shop_id
    purge: true
    tables:
      countries:
        joins:
        - from: country
          table: shops
          to: code
        reference: false
      shops:
        column: id
        reference: false
    triggersMayFire:
    - orders
    values:
    - 7
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
  to:
    keyspace: tenant-completed-to
status:
  attempt: 1
  change: 5956b1268604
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
  - lastTransitionTime: 2026-12-25T02:00:41Z
    message: Every row has been copied.
    observedGeneration: 2
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:41Z
    message: The target has the latest writes.
    observedGeneration: 2
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:41Z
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
    stall: 164ms
  frozen: true
  message: The cutover is complete.
  observedGeneration: 2
  phase: Completed
  plan:
    estimatedBytes: 24118
    estimatedRows: 9
    hash: 81ebb1303ff0
    notes:
    - "No index of items leads to the tenant's rows, so the whole table is read."
    - "Each database will count auto-increment values by itself, so they will collide, and such rows can never be merged or reverted. Give all servers one auto_increment_increment, and each its own auto_increment_offset."
    steps: []
    tables: 4
    unsafe: []
  progress:
    backlog: 0
    indexesToBuild: 0
    mismatches: 0
    percent: 100
    resyncs: 0
    rowsCopied: 11
    rowsPerSecond: 0
    rowsVerified: 11
  retention:
    bytes: 0
    count: 3
    retain: 24h
    tables:
    - bytes: 0
      name: items
      until: 2026-12-26T02:00:47Z
    - bytes: 0
      name: orders
      until: 2026-12-26T02:00:47Z
    - bytes: 0
      name: shops
      until: 2026-12-26T02:00:47Z
  ticket: 260
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: tenant-completed
  namespace: pins
  resourceVersion: "283"
  uid: 63b3c26d-765a-4062-b842-7dcac19c1c3c
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: tenant_completed
    host: 127.0.0.1
    name: s0
    port: 38893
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
  name: tenant-completed-to
  namespace: pins
  resourceVersion: "308"
  uid: a84f3467-06c0-4ade-94ec-46efbc58589b
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: tenant_completed_s0
    host: 127.0.0.1
    keyRange: "-"
    name: s0
    port: 38893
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
  creationTimestamp: 2026-12-25T02:00:45Z
  labels:
    tablewright.io/routing: "true"
  name: tenant-completed-routes
  namespace: pins
  resourceVersion: "613"
  uid: c2954581-08bc-4d1d-a2d2-d7e417383275
data:
  routing.json: |
    {
      "version" : 1,
      "routes" : [ {
        "keyspace" : "tenant-completed",
        "tenant" : {
          "column" : "shop_id",
          "values" : [ "7" ]
        },
        "shards" : [ {
          "servedBy" : "tenant-completed-to",
          "name" : "s0",
          "keyRange" : "-",
          "host" : "127.0.0.1",
          "port" : 38893,
          "database" : "tenant_completed_s0"
        } ]
      } ]
    }
