---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:48:28Z
  finalizers:
  - tablewright.io/cleanup
  generation: 3
  name: tenant-fenced
  namespace: pins
  resourceVersion: "733"
  uid: b352a417-94ea-4dd1-9570-68bd8e1f7058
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
    keyspace: tenant-fenced
  mode: Move
  readFromReplica: false
  retain: 24h
  revert: false
  routing:
    configMapName: tenant-fenced-routes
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
    keyspace: tenant-fenced-to
status:
  attempt: 1
  change: 4658fbb0a7fd
  checkpoint:
    data: "{\"version\":1,\"work\":\"604ed8c0b4cd\",\"sites\":[{\"address\":\"127.0.0.1:43717/tenant_fenced\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163373160197},{\"address\":\"127.0.0.1:43717/tenant_fenced_s0\",\"boot\":\"3ded189b-0005-11f2-87a3-02fc00000001@1798163291\",\"settings\":\"26023699729a\",\"prepared\":1798163373853974}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1238439}],\"copy\":{\"started\":4,\"open\":[],\"counts\":{\"\":11},\"underWay\":{}},\"verification\":{\"started\":4,\"open\":[],\"counts\":{\"\":11},\"underWay\":{}},\"hadGap\":false,\"watched\":[{\"file\":\"binlog.000001\",\"offset\":1238817}]}"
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
  - lastTransitionTime: 2026-12-25T01:49:01Z
    message: ""
    observedGeneration: 3
    reason: NotThrottled
    status: "False"
    type: Throttled
  cutover:
    attempts: 1
    stall: 145ms
  frozen: true
  message: Cutting over.
  observedGeneration: 3
  phase: CuttingOver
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
    lag: 50ms
    mismatches: 0
    percent: 100
    resyncs: 0
    rowsCopied: 11
    rowsPerSecond: 0
    rowsVerified: 11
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
  ticket: 255
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:48:27Z
  generation: 1
  name: tenant-fenced
  namespace: pins
  resourceVersion: "313"
  uid: 31289716-e8e8-4f55-aab7-16e065998796
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: tenant_fenced
    host: 127.0.0.1
    name: s0
    port: 43717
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
  name: tenant-fenced-to
  namespace: pins
  resourceVersion: "305"
  uid: a7ba75ac-6704-45c4-81d9-d856a4b85d10
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: tenant_fenced_s0
    host: 127.0.0.1
    keyRange: "-"
    name: s0
    port: 43717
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
