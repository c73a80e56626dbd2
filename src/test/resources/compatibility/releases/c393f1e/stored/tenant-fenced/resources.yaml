---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  creationTimestamp: 2026-12-25T01:59:18Z
  finalizers:
  - tablewright.io/cleanup
  generation: 3
  name: tenant-fenced
  namespace: pins
  resourceVersion: "741"
  uid: 9de38ead-e50d-480e-82b0-440695ba224a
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
    data: "{\"version\":1,\"work\":\"604ed8c0b4cd\",\"sites\":[{\"address\":\"127.0.0.1:35427/tenant_fenced\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164026262957},{\"address\":\"127.0.0.1:35427/tenant_fenced_s0\",\"boot\":\"c0953da1-0006-11f2-a817-02fc00000001@1798163940\",\"settings\":\"26023699729a\",\"prepared\":1798164027144669}],\"positions\":[{\"file\":\"binlog.000001\",\"offset\":1220381}],\"copy\":{\"started\":4,\"open\":[],\"counts\":{\"\":11},\"underWay\":{}},\"verification\":{\"started\":4,\"open\":[],\"counts\":{\"\":11},\"underWay\":{}},\"hadGap\":false,\"watched\":[{\"file\":\"binlog.000001\",\"offset\":1220759}]}"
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
  - lastTransitionTime: 2026-12-25T02:00:38Z
    message: Every row has been copied.
    observedGeneration: 3
    reason: Copied
    status: "True"
    type: Copied
  - lastTransitionTime: 2026-12-25T02:00:47Z
    message: The target has the latest writes.
    observedGeneration: 3
    reason: CaughtUp
    status: "True"
    type: CaughtUp
  - lastTransitionTime: 2026-12-25T02:00:47Z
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
    stall: 42ms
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
    lag: 0s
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
  ticket: 262
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  creationTimestamp: 2026-12-25T01:59:17Z
  generation: 1
  name: tenant-fenced
  namespace: pins
  resourceVersion: "305"
  uid: 8ecdd368-81ba-401c-8283-c5c0b4872bb2
spec:
  credentials:
    passwordKey: password
    secretName: mysql
    usernameKey: username
  shards:
  - database: tenant_fenced
    host: 127.0.0.1
    name: s0
    port: 35427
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
  name: tenant-fenced-to
  namespace: pins
  resourceVersion: "302"
  uid: 0635c2b2-f9d8-4fb8-a037-9ad2db0c2b51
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
    port: 35427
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
