# What dev/pin makes a release do. Each recording keeps its own copy of this file, so an edit here
# affects only releases that are pinned later. PinScenario.java explains the fields.
setup:
  - CREATE TABLE countries (code CHAR(2) PRIMARY KEY)
  - CREATE TABLE shops (id INT PRIMARY KEY, country CHAR(2) NOT NULL)
  - >-
    CREATE TABLE orders (id INT PRIMARY KEY, shop_id INT NOT NULL, total INT NOT NULL,
    note VARCHAR(20), placed INT, legacy INT, KEY by_shop (shop_id),
    CONSTRAINT order_shop FOREIGN KEY (shop_id) REFERENCES shops (id))
  - >-
    CREATE TABLE items (id INT AUTO_INCREMENT PRIMARY KEY, shop_id INT NOT NULL, order_id INT NOT NULL,
    KEY by_order (order_id),
    CONSTRAINT item_order FOREIGN KEY (order_id) REFERENCES orders (id) ON DELETE CASCADE)
  # A body without BEGIN and END splits the swap's batch, so the swap can be cut off with its guards up.
  - CREATE DEFINER = application TRIGGER upper_note BEFORE UPDATE ON orders FOR EACH ROW SET NEW.note = UPPER(NEW.note)
  - INSERT INTO countries VALUES ('NZ'), ('PE')
  - INSERT INTO shops VALUES (6, 'PE'), (7, 'NZ'), (8, 'PE'), (9, 'PE')
  - >-
    INSERT INTO orders WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 24)
    SELECT i, 6 + i % 4, 10 * i, CONCAT('N', i), i, -i FROM n
  - INSERT INTO items SELECT id, shop_id, id FROM orders WHERE id < 10

# The application's writes. They touch only shop 7, so they can be sent to every shard that is in service.
writesBeforeUpgrade:
  - UPDATE orders SET total = total + 1, note = 'before' WHERE id IN (1, 21)
  - DELETE FROM items WHERE order_id = 5
  - DELETE FROM orders WHERE id = 5
  - INSERT INTO orders (id, shop_id, total) SELECT 100, id, 1000 FROM shops WHERE id = 7
writesAfterUpgrade:
  - UPDATE orders SET total = total + 2, note = 'after' WHERE id = 13
  - DELETE FROM items WHERE order_id = 9
  - DELETE FROM orders WHERE id = 9

changes:
  migration:
    kind: SchemaMigration
    spec:
      allowUnsafe: true
      sql: |
        ALTER TABLE orders MODIFY total SMALLINT NOT NULL, CHANGE placed placed_on INT, DROP legacy,
          ADD UNIQUE KEY by_total (total);
        ALTER TABLE countries ADD name VARCHAR(20);
    equivalent:
      - >-
        ALTER TABLE orders MODIFY total SMALLINT NOT NULL, CHANGE placed placed_on INT, DROP legacy,
        ADD UNIQUE KEY by_total (total)
      - ALTER TABLE countries ADD name VARCHAR(20)
  widen:
    kind: SchemaMigration
    spec: {sql: ALTER TABLE orders MODIFY total BIGINT NOT NULL}
    equivalent: [ALTER TABLE orders MODIFY total BIGINT NOT NULL]
  # The comments make the journal so long that the ledger stores it compressed.
  compressed:
    kind: SchemaMigration
    moreSetup:
      - SET @text = REPEAT('long ', 200)
      - >-
        SET @alter = CONCAT('ALTER TABLE orders COMMENT "', @text, @text, '", MODIFY placed INT COMMENT "',
        @text, '", MODIFY legacy INT COMMENT "', @text, '"')
      - PREPARE commenting FROM @alter
      - EXECUTE commenting
    spec: {sql: ALTER TABLE orders MODIFY total BIGINT NOT NULL}
    equivalent: [ALTER TABLE orders MODIFY total BIGINT NOT NULL]
  declared:
    kind: SchemaMigration
    spec:
      renames: [{table: orders, from: placed, to: placed_on}]
    schemaFiles:
      orders.sql: |
        CREATE TABLE orders (id INT PRIMARY KEY, shop_id INT NOT NULL, total BIGINT NOT NULL,
          note VARCHAR(20), placed_on INT, legacy INT, KEY by_shop (shop_id),
          CONSTRAINT order_shop FOREIGN KEY (shop_id) REFERENCES shops (id));
      coupons.sql: |
        CREATE TABLE coupons (id INT PRIMARY KEY);
    equivalent:
      - ALTER TABLE orders MODIFY total BIGINT NOT NULL, CHANGE placed placed_on INT
      - CREATE TABLE coupons (id INT PRIMARY KEY)
  split:
    kind: ShardMove
    spec: {allowUnsafe: true}
    equivalent: [ALTER TABLE items DROP FOREIGN KEY item_order]
    targetRanges: ["-80", "80-"]
    sharding:
      function: xxhash
      column: shop_id
      tables: {shops: {column: id}, countries: {reference: true}}
  tenant:
    kind: ShardMove
    spec:
      tenant:
        column: shop_id
        values: [7]
        tables:
          shops: {column: id}
          countries: {joins: [{table: shops, from: country, to: code}]}
        triggersMayFire: [orders]
        purge: true
    targetRanges: ["-"]
    equivalent:
      - DELETE FROM orders WHERE shop_id <> 7
      - DELETE FROM shops WHERE id <> 7
      - DELETE FROM countries WHERE code <> 'NZ'
    sourceAfterExpiry:
      - DELETE FROM orders WHERE shop_id = 7
      - DELETE FROM shops WHERE id = 7

scenarios:
  - {name: migration-copying, change: migration, stop: COPYING, then: FINISH}
  - {name: migration-cancelled, change: migration, stop: COPYING, then: CANCEL}
  - {name: migration-unreadable, change: widen, stop: COPYING, then: FINISH_WITH_UNREADABLE_CHECKPOINT}
  - {name: migration-held, change: migration, stop: HELD, then: FINISH}
  - {name: migration-guarded, change: migration, stop: CUTOVER, cutAt: "RENAME TABLE.*_old_", then: FINISH}
  - {name: migration-completed, change: migration, stop: COMPLETED, then: REVERT}
  - {name: migration-expired, change: migration, stop: COMPLETED, then: EXPIRE}
  - {name: migration-compressed, change: compressed, stop: COMPLETED, then: REVERT}
  - {name: declared-held, change: declared, stop: HELD, then: FINISH}
  - {name: declared-expired, change: declared, stop: COMPLETED, then: EXPIRE}
  - {name: move-copying, change: split, stop: COPYING, then: FINISH}
  - {name: move-held, change: split, stop: HELD, then: FINISH}
  - {name: move-fenced, change: split, stop: CUTOVER, cutAt: "stage = 'DECIDED'", then: CANCEL}
  - {name: move-decided, change: split, stop: CUTOVER, cutAt: "stage = 'COMPLETED'", then: FINISH}
  - {name: move-completed, change: split, stop: COMPLETED, then: REVERT}
  - {name: move-expired, change: split, stop: COMPLETED, then: EXPIRE}
  - {name: tenant-fenced, change: tenant, stop: CUTOVER, cutAt: "stage = 'DECIDED'", then: FINISH}
  - {name: tenant-completed, change: tenant, stop: COMPLETED, then: REVERT}
  - {name: tenant-expired, change: tenant, stop: COMPLETED, then: EXPIRE}
  - {name: worker-copying, change: widen, runBy: WORKER, stop: COPYING, then: FINISH}
  - {name: cli-copying, change: widen, runBy: COMMAND_LINE, stop: COPYING, then: FINISH}
  - {name: cli-completed, change: widen, runBy: COMMAND_LINE, stop: COMPLETED, then: REVERT}
