---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  name: shop
spec:
  credentials:
    secretName: shop-admin
  shards:
  - host: 127.0.0.1
    port: 13306
    database: shop
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: widen-order-id
spec:
  keyspace: shop
  sql: ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT
  cutover:
    maxStall: 2s
---
apiVersion: tablewright.io/v1
kind: Keyspace
metadata:
  name: shop-v2
spec:
  credentials:
    secretName: shop-admin
  sharding:
    function: xxhash
    column: customer_id
    tables:
      customers:
        column: id
      countries:
        reference: true
  shards:
  - name: low
    keyRange: "-80"
    host: 127.0.0.1
    port: 13307
    database: shop
  - name: high
    keyRange: 80-
    host: 127.0.0.1
    port: 13308
    database: shop
---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: split-shop
spec:
  from:
    keyspace: shop
  to:
    keyspace: shop-v2
  routing:
    configMapName: shop-routes
---
apiVersion: tablewright.io/v1
kind: ChangeSet
metadata:
  name: schema
spec:
  selector:
    matchLabels:
      app: shop
  github:
    repository: example/shop
    commit: "0000000000000000000000000000000000000000"
    secretName: github-app
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: add-gift-note
  annotations:
    argocd.argoproj.io/sync-wave: "1"
spec:
  keyspace: shop
  sql: ALTER TABLE orders ADD gift_note VARCHAR(200)
---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: snapshot
spec:
  mode: Clone
  from:
    keyspace: shop
  to:
    keyspace: shop-v2
  readFromReplica: true
---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: split-low
spec:
  from:
    keyspace: shop
    shards:
    - s0
  to:
    keyspace: shop-v2
    shards:
    - s0
    - s1
  routing:
    configMapName: routes
---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: billing
spec:
  from:
    keyspace: shop
  to:
    keyspace: billing
  tables:
    include:
    - invoice*
    exclude:
    - invoice_drafts
    rename:
      invoice_lines: lines_v2
  routing:
    configMapName: routes
---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: shop-7
spec:
  from:
    keyspace: shop
  to:
    keyspace: shop-v2
  tenant:
    column: shop_id
    values:
    - 7
    tables:
      shops:
        column: id
      pictures:
        joins:
        - table: products
          from: picture_id
          to: id
      countries:
        reference: true
    purge: true
  compare:
    pictures:
      ignoreColumns:
      - viewed_at
  retain: 7d
  routing:
    configMapName: routes
---
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: audit
spec:
  mode: Verify
  from:
    keyspace: shop
  to:
    keyspace: shop-v2
  attempt: 1
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: index-notes
spec:
  keyspace: shop
  sql: CREATE INDEX by_note ON orders (note)
  approval:
    required: true
    plan: ""
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: shop-schema
spec:
  keyspace: shop
  schemaFrom:
    configMapName: shop-schema
  renames:
  - table: orders
    from: note
    to: remark
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: drop-note
spec:
  keyspace: shop
  sql: ALTER TABLE orders DROP note
  allowUnsafe: true
  retain: 7d
  revert: false
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: longer-notes
spec:
  keyspace: shop
  sql: ALTER TABLE orders MODIFY note TEXT
  dependsOn:
  - release-42
  throttle:
    maxReplicaLag: 5s
    maxThreadsRunning: 30
    maxRowsPerSecond: 20000
    query: SELECT COUNT(*) > 1000 FROM wishes
  cutover:
    window: Mon-Fri 23:00-04:00 Europe/Paris
---
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: release-42
spec:
  keyspace: shop
  sql: |
    ALTER TABLE orders ADD gift BOOLEAN NOT NULL DEFAULT FALSE;
    CREATE TABLE wishes (id BIGINT AUTO_INCREMENT PRIMARY KEY, customer_id INT NOT NULL);
    CREATE VIEW gifts AS SELECT id, customer_id FROM orders WHERE gift;
