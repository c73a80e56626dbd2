---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  finalizers:
  - tablewright.io/cleanup
  generation: 3
  name: move-decided
  namespace: pins
  resourceVersion: "731"
  uid: da56affe-544b-4b21-9325-599c432057e0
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
    keyspace: move-decided
  mode: Move
  readFromReplica: false
  retain: 24h
  revert: false
  routing:
    configMapName: move-decided-routes
  suspend: false
  throttle:
    maxReplicaLag: 10s
    maxRowsPerSecond: 0
    maxThreadsRunning: 1000
  to:
    keyspace: move-decided-to
status:
  attempt: 1
  change: deacc3ff2a4c
  checkpoint:
    data: "{\"version\":1,\"work\":\"951f81bbc0be\",\"sites\":[{\"address\":\"127.0.0.1:42503/move_decided\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164026710685},{\"address\":\"127.0.0.1:42503/move_decided_s0\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164027508288},{\"address\":\"127.0.0.1:42503/move_decided_s1\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164028091042}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1183807}],\"copy\":{\"started\":4,\"open\":[],\"counts\":{\"\":39},\"underWay\":{}},\"verification\":{\"started\":4,\"open\":[],\"counts\":{\"\":39},\"underWay\":{}},\"hadGap\":false,\"watched\":[{\"file\":\"binlog.000001\",\"offset\":1184559},{\"file\":\"binlog.000001\",\"offset\":1184559}]}"
    version: 1
  conditions:
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: Cutting over.
    observedGeneration: 3
    reason: CuttingOver
    status: "False"
    type: Ready
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: Cutting over.
    observedGeneration: 3
    reason: CuttingOver
    status: "True"
    type: Reconciling
  - lastTransitionTime: 2026-12-25T02:00:24Z
    message: ""
    observedGeneration: 3
    reason: CuttingOver
    status: "False"
    type: Stalled
  - lastTransitionTime: 2026-12-25T02:00:41Z
    message: Every row has been copied.
    observedGeneration: 3
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:52Z
    message: ""
    observedGeneration: 3
    reason: NotCaughtUp
    status: "False"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:41Z
    message: Every row has been verified.
    observedGeneration: 3
    reason: Verified
    status: "True"
    type: Verified
  - lastTransitionTime: 2026-12-25T01:59:50Z
    message: ""
    observedGeneration: 3
    reason: NotThrottled
    status: "False"
    type: Throttled
  cutover:
    attempts: 1
    stall: 296ms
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
    backlog: 0
    indexesToBuild: 0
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
  ticket: 261
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: move-decided
  namespace: pins
  resourceVersion: "297"
  uid: a2e058fb-5bf5-4bc2-842b-ac6ca3a17adc
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: move_decided
    host: 127.0.0.1
    name: s0
    port: 42503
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
  name: move-decided-to
  namespace: pins
  resourceVersion: "314"
  uid: 81c22c9c-59da-431a-a747-2bef3b4f693f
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
  - database: move_decided_s0
    host: 127.0.0.1
    keyRange: "-80"
    name: s0
    port: 42503
  - database: move_decided_s1
    host: 127.0.0.1
    keyRange: 80-
    name: s1
    port: 42503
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
  creationTimestamp: 2026-12-25T02:00:52Z
  labels:
    tablewright.io/routing: "true"
  name: move-decided-routes
  namespace: pins
  resourceVersion: "727"
  uid: 485554c0-48ee-4a55-864d-0a3f143dafec
data:
  routing.json: |
    {
      "version" : 1,
      "routes" : [ {
        "keyspace" : "move-decided",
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
          "servedBy" : "move-decided-to",
          "name" : "s0",
          "keyRange" : "-80",
          "host" : "127.0.0.1",
          "port" : 42503,
          "database" : "move_decided_s0"
        }, {
          "servedBy" : "move-decided-to",
          "name" : "s1",
          "keyRange" : "80-",
          "host" : "127.0.0.1",
          "port" : 42503,
          "database" : "move_decided_s1"
        } ]
      } ]
    }
