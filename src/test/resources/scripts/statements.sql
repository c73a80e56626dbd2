-- Scripts for AnyStatementTest. "methods" lists the methods that strategy Auto must plan. "during"
-- runs before the cutover, and "after" runs after it. A revert must give the same result as "during"
-- and "after" on the unmigrated tables. Where "after" needs the new schema, "likewise" holds the
-- equivalent writes for the old one.

-- case: instant-column
-- methods: Instant
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT);
INSERT INTO t VALUES (1, 1), (2, 2);
-- migrate
ALTER TABLE t ADD b VARCHAR(5) NOT NULL DEFAULT 'x'
-- during
UPDATE t SET a = 5 WHERE id = 1;
-- after
INSERT INTO t (id, a) VALUES (3, 3);

-- case: default-that-is-dropped-again
-- methods: Instant Instant Instant Instant
-- setup
CREATE TABLE t (id INT PRIMARY KEY);
INSERT INTO t VALUES (1), (2);
-- migrate
ALTER TABLE t ADD b VARCHAR(9) NOT NULL DEFAULT 'it''s \\', ADD c TIMESTAMP NOT NULL DEFAULT '2020-02-03 04:05:06';
ALTER TABLE t ALTER b DROP DEFAULT, ALTER c SET DEFAULT '2021-01-01 00:00:00';
ALTER TABLE t ADD d INT;
ALTER TABLE t ALTER d SET DEFAULT 7
-- during
INSERT INTO t VALUES (3);

-- case: metadata-only
-- methods: Metadata Metadata Metadata
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a VARCHAR(9), b INT, KEY by_a (a), KEY by_b (b));
INSERT INTO t VALUES (1, 'a', 1), (2, 'b', 2);
-- migrate
ALTER TABLE t MODIFY a VARCHAR(20);
DROP INDEX by_b ON t ALGORITHM = INPLACE LOCK = NONE;
ALTER TABLE t RENAME INDEX by_a TO a_first, MODIFY a VARCHAR(30), COMMENT 'it''s'
-- after
UPDATE t SET a = 'z' WHERE id = 2;

-- case: indexes-are-never-built-in-place
-- methods: Copy
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT);
INSERT INTO t VALUES (1, 1, 1), (2, 2, 1);
-- migrate
CREATE UNIQUE INDEX by_a USING BTREE ON t (a) COMMENT 'one' LOCK = NONE;
ALTER TABLE t ADD c INT DEFAULT 3;
create index by_b on t(b desc)
-- during
DELETE FROM t WHERE id = 1;
-- after
INSERT INTO t (id, a, b) VALUES (3, 3, 3);

-- case: rebuild-in-place-is-copied
-- methods: Copy
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT NOT NULL);
INSERT INTO t VALUES (1, 1);
-- migrate
ALTER TABLE t MODIFY a INT NULL

-- case: dropped-columns-return
-- methods: Copy
-- setup
CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, a INT, gone VARCHAR(9) NOT NULL DEFAULT 'new', doc JSON, seen DATETIME(6), code INT UNIQUE);
INSERT INTO t VALUES (1, 1, 'one', '[1.5]', '2020-01-01 01:02:03.456789', 1), (2, 2, 'two', NULL, NULL, 2), (3, 3, 'three', '{}', NULL, 3);
-- migrate
ALTER TABLE t DROP gone, DROP doc, DROP seen, DROP code, MODIFY id BIGINT AUTO_INCREMENT
-- during
UPDATE t SET gone = 'changed' WHERE id = 2;
-- after
UPDATE t SET a = a + 10 WHERE id < 3;
DELETE FROM t WHERE id = 3;
INSERT INTO t (a) VALUES (4);

-- case: column-dropped-and-added-again
-- methods: Copy
-- direct: refused
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT);
INSERT INTO t VALUES (1, 1), (2, 2);
-- migrate
ALTER TABLE t DROP a; ALTER TABLE t ADD a INT
-- after
UPDATE t SET a = 9;
-- likewise
DO 0;

-- case: converted-key-and-dropped-column
-- methods: Copy
-- setup
CREATE TABLE t (name VARCHAR(9) CHARSET latin1 PRIMARY KEY, a INT, gone INT, UNIQUE KEY (a));
INSERT INTO t VALUES ('é', 1, 10), ('b', 2, 20), ('c', 3, 30);
-- migrate
ALTER TABLE t MODIFY name VARCHAR(9) CHARSET utf8mb4 COLLATE utf8mb4_bin, DROP gone
-- after
DELETE FROM t WHERE name = 'c';
UPDATE t SET a = 3 WHERE name = 'é';
INSERT INTO t (name, a) VALUES ('d', 1);

-- case: replaced-key
-- methods: Copy
-- setup
CREATE TABLE t (id INT NOT NULL PRIMARY KEY, code CHAR(2) NOT NULL, a INT);
INSERT INTO t VALUES (7, 'aa', 1), (8, 'bb', 2), (9, 'cc', 3);
-- migrate
ALTER TABLE t DROP id, ADD PRIMARY KEY (code)
-- after
UPDATE t SET a = 0 WHERE code = 'aa';
DELETE FROM t WHERE code = 'bb';

-- case: extended-key
-- methods: Copy
-- setup
CREATE TABLE t (id INT PRIMARY KEY, day DATE NOT NULL, gone INT);
INSERT INTO t VALUES (1, '2020-01-01', 1), (2, '2020-01-02', 2), (3, '2020-01-03', 3);
-- migrate
ALTER TABLE t DROP PRIMARY KEY, ADD PRIMARY KEY (id, day), DROP gone
-- after
UPDATE t SET day = '2021-01-01' WHERE id = 1;
DELETE FROM t WHERE id = 2;
INSERT INTO t (id, day) VALUES (4, '2022-01-01');

-- case: parent-and-child-are-widened-together
-- methods: Copy Copy
-- setup
CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT);
CREATE TABLE kid (id INT PRIMARY KEY, t_id INT, FOREIGN KEY (t_id) REFERENCES t (id) ON DELETE CASCADE);
CREATE TABLE toy (id INT PRIMARY KEY, kid_id INT, CONSTRAINT owned FOREIGN KEY (kid_id) REFERENCES kid (id) ON DELETE SET NULL);
CREATE TRIGGER counts BEFORE INSERT ON t FOR EACH ROW SET NEW.n = NEW.n + 1;
INSERT INTO t VALUES (1, 0), (2, 0), (3, 0);
INSERT INTO kid VALUES (1, 1), (2, 2), (3, 3);
INSERT INTO toy VALUES (1, 1), (2, 2);
-- migrate
ALTER TABLE kid DROP FOREIGN KEY kid_ibfk_1;
ALTER TABLE t MODIFY id BIGINT AUTO_INCREMENT;
ALTER TABLE kid MODIFY t_id BIGINT;
ALTER TABLE kid ADD FOREIGN KEY (t_id) REFERENCES t (id) ON DELETE CASCADE
-- during
DELETE FROM t WHERE id = 1;
-- after
DELETE FROM t WHERE id = 2;
INSERT INTO t (n) VALUES (5);

-- case: new-parent-and-new-child
-- methods: Copy Create Create
-- setup
CREATE TABLE t (id INT PRIMARY KEY);
INSERT INTO t VALUES (1), (2);
-- migrate
CREATE TABLE kind (id INT PRIMARY KEY AUTO_INCREMENT, CONSTRAINT positive UNIQUE (id)) AUTO_INCREMENT = 50;
ALTER TABLE t ADD kind INT, ADD FOREIGN KEY (kind) REFERENCES kind (id);
CREATE TABLE IF NOT EXISTS t (ignored INT);
CREATE TABLE note (id INT PRIMARY KEY, t_id INT, FOREIGN KEY (t_id) REFERENCES t (id));
ALTER TABLE note ADD body TEXT
-- after
INSERT INTO kind VALUES ();
INSERT INTO t VALUES (3, 50);
INSERT INTO note VALUES (1, 3, '');
-- likewise
INSERT INTO t VALUES (3);

-- case: created-child
-- methods: Create Create
-- setup
CREATE TABLE t (id INT PRIMARY KEY);
INSERT INTO t VALUES (1);
-- migrate
CREATE TABLE note (id INT PRIMARY KEY, t_id INT, CONSTRAINT about FOREIGN KEY (t_id) REFERENCES t (id));
CREATE TABLE `like ``t``` LIKE t
-- after
INSERT INTO note VALUES (1, 1);
-- likewise
DO 0;

-- case: dropped-parent
-- methods: Metadata Drop
-- setup
CREATE TABLE old (id INT PRIMARY KEY, n INT);
CREATE TABLE t (id INT PRIMARY KEY, old_id INT, CONSTRAINT was FOREIGN KEY (old_id) REFERENCES old (id));
CREATE TRIGGER doubles BEFORE INSERT ON old FOR EACH ROW SET NEW.n = 2 * NEW.n;
INSERT INTO old VALUES (1, 1);
INSERT INTO t VALUES (1, 1);
-- migrate
ALTER TABLE t DROP FOREIGN KEY was;
DROP TABLE IF EXISTS nothing, old
-- during
INSERT INTO old VALUES (2, 2);
-- after
INSERT INTO t VALUES (2, 2);

-- case: dropped-child
-- methods: Drop
-- setup
CREATE TABLE t (id INT PRIMARY KEY);
CREATE TABLE kid (id INT PRIMARY KEY, t_id INT, FOREIGN KEY (t_id) REFERENCES t (id));
INSERT INTO t VALUES (1), (2);
INSERT INTO kid VALUES (1, 1);
-- migrate
DROP TABLE kid
-- after
DELETE FROM t WHERE id = 2;

-- case: table-dropped-and-made-again
-- methods: Drop Create
-- setup
CREATE TABLE t (a INT) ENGINE = MyISAM;
INSERT INTO t VALUES (1);
-- migrate
DROP TABLE t; CREATE TABLE t (id INT PRIMARY KEY)

-- case: tables-swap-their-names
-- methods: Rename Rename
-- setup
CREATE TABLE t (id INT PRIMARY KEY);
CREATE TABLE u (id INT PRIMARY KEY);
INSERT INTO t VALUES (1);
-- migrate
RENAME TABLE t TO spare, u TO t, spare TO u
-- after
INSERT INTO t VALUES (5);
-- likewise
INSERT INTO u VALUES (5);

-- case: renamed-while-altered
-- methods: Instant Copy Rename
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT);
CREATE TABLE u (id INT PRIMARY KEY, t_id INT, FOREIGN KEY (t_id) REFERENCES t (id));
INSERT INTO t VALUES (1, 1);
INSERT INTO u VALUES (1, 1);
-- migrate
ALTER TABLE t RENAME TO parent, MODIFY a BIGINT;
ALTER TABLE u RENAME child;
ALTER TABLE child ADD b INT
-- after
INSERT INTO parent VALUES (2, 2);
INSERT INTO child VALUES (2, 2, 2);
-- likewise
INSERT INTO t VALUES (2, 2);
INSERT INTO u VALUES (2, 2);

-- case: views
-- methods: Copy View View View View View
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT);
INSERT INTO t VALUES (1, 1);
CREATE VIEW kept AS SELECT id FROM t;
CREATE VIEW gone AS SELECT a FROM t;
CREATE VIEW moved AS SELECT id FROM kept;
-- migrate
ALTER TABLE t CHANGE a b BIGINT;
DROP VIEW gone;
CREATE DEFINER = application VIEW wide AS SELECT kept.id, 'é\'' AS s FROM kept;
ALTER VIEW kept AS SELECT * FROM t;
RENAME TABLE moved TO elsewhere

-- case: view-takes-a-tables-name
-- methods: Rename View
-- setup
CREATE TABLE t (id INT PRIMARY KEY);
INSERT INTO t VALUES (1);
-- migrate
RENAME TABLE t TO u;
CREATE DEFINER = application VIEW t AS SELECT * FROM u
-- after
INSERT INTO t VALUES (2);

-- case: added-partition
-- methods: Metadata
-- setup
CREATE TABLE t (id INT PRIMARY KEY) PARTITION BY RANGE (id) (PARTITION p0 VALUES LESS THAN (10));
INSERT INTO t VALUES (1);
-- migrate
ALTER TABLE t ADD PARTITION (PARTITION p1 VALUES LESS THAN (20))
-- after
INSERT INTO t VALUES (2);

-- case: dropped-partition
-- methods: Metadata Metadata
-- revert: refused
-- setup
CREATE TABLE t (id INT PRIMARY KEY) PARTITION BY RANGE (id) (PARTITION p0 VALUES LESS THAN (10), PARTITION p1 VALUES LESS THAN (20));
INSERT INTO t VALUES (1), (11);
-- migrate
ALTER TABLE t ADD PARTITION (PARTITION p2 VALUES LESS THAN (30));
ALTER TABLE t DROP PARTITION p0

-- case: added-hash-partition-moves-rows
-- methods: Copy
-- setup
CREATE TABLE t (id INT PRIMARY KEY) PARTITION BY HASH (id) PARTITIONS 2;
INSERT INTO t VALUES (1), (2), (3);
-- migrate
ALTER TABLE t ADD PARTITION PARTITIONS 1

-- case: checks-come-back
-- methods: Copy Drop
-- needs: 8.0.16
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT CHECK (a < 100), b INT, CONSTRAINT positive CHECK (a > 0), CONSTRAINT small CHECK (b < 9));
CREATE TABLE u (id INT PRIMARY KEY, CONSTRAINT odd CHECK (id % 2 = 1));
INSERT INTO t VALUES (1, 1, 1);
INSERT INTO u VALUES (1);
-- migrate
ALTER TABLE t MODIFY a BIGINT, DROP CHECK small;
DROP TABLE u
-- after
INSERT INTO t VALUES (2, 2, 2);
