-- Scripts whose data statements run in the copy. A table this small is copied only if a statement such as FORCE asks for it.
-- A case whose name ends in "-not-in-copy" has a data statement that a copy could not repeat.

-- case: required-column
-- setup
CREATE TABLE t (id INT PRIMARY KEY, first VARCHAR(20), last VARCHAR(20), born DATE);
INSERT INTO t VALUES (1, 'Ada', 'King', '1815-12-10'), (2, NULL, 'Noether', NULL), (3, 'Émilie', NULL, NULL), (4, NULL, NULL, NULL);
-- migrate
ALTER TABLE t ADD full_name VARCHAR(80);
UPDATE t SET full_name = CONCAT_WS(' ', first, last);
ALTER TABLE t MODIFY full_name VARCHAR(80) NOT NULL;
-- during
INSERT INTO t VALUES (5, 'Grace', 'Hopper', NULL);
UPDATE t SET last = 'Lovelace' WHERE id = 1;
DELETE FROM t WHERE id = 4;

-- case: left-to-right-and-once
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, `order` DECIMAL(5, 1), twice INT AS (2 * a) STORED);
INSERT INTO t (id, a, b, `order`) VALUES (1, 1, 0, 1.5), (2, 5, 0, 2), (3, NULL, 9, NULL);
-- migrate
UPDATE t AS x SET x.a = x.a + 1, b = a, x.order = x.order / 3 WHERE id < 9;
UPDATE t SET b := twice + `order` * 10 WHERE t.b > 2;
ALTER TABLE t FORCE;
-- during
UPDATE t SET a = 7 WHERE id = 1;
UPDATE t SET id = 10 WHERE id = 2;

-- case: purge-where-null-deletes-nothing
-- setup
CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, deleted_at DATETIME, v VARCHAR(9), UNIQUE KEY (v));
INSERT INTO t VALUES (1, '2001-01-01', 'a'), (2, NULL, 'b'), (3, '2999-01-01', 'c'), (4, '2002-01-01', 'd'), (9, '2003-01-01', 'e');
-- migrate
DELETE FROM t WHERE deleted_at < NOW() - INTERVAL 90 DAY;
ALTER TABLE t MODIFY id BIGINT AUTO_INCREMENT;
-- during
UPDATE t SET deleted_at = NULL WHERE id = 1;
UPDATE t SET deleted_at = '2000-01-01' WHERE id = 2;
UPDATE t SET v = 'x' WHERE id = 3;
UPDATE t SET v = 'c' WHERE id = 1;

-- case: purge-everything
-- setup
CREATE TABLE t (id VARCHAR(9) PRIMARY KEY, doc JSON, f FLOAT);
INSERT INTO t VALUES ('a', JSON_OBJECT('d', CAST(1.50 AS DECIMAL(4, 2))), 1.1), ('B', NULL, NULL);
-- migrate
ALTER TABLE t FORCE;
DELETE FROM t;

-- case: purge-zero-dates-then-add-a-unique-key
-- setup
SET sql_mode = '';
CREATE TABLE t (id INT PRIMARY KEY, day DATE NOT NULL, n INT);
INSERT INTO t VALUES (1, '0000-00-00', 1), (2, '2020-01-01', 1), (3, '2020-01-02', 2);
-- migrate
DELETE FROM t WHERE day IS NULL;
ALTER TABLE t ADD UNIQUE KEY (n);

-- case: new-primary-key
-- setup
CREATE TABLE t (id CHAR(36) PRIMARY KEY, v INT);
INSERT INTO t VALUES ('6ccd780c-baba-1026-9564-5b8c656024db', 1), ('7ccd780c-baba-1026-9564-5b8c656024db', 2);
-- migrate
ALTER TABLE t ADD short_id BINARY(16) FIRST;
UPDATE t SET short_id = UUID_TO_BIN(id), v = v * 2;
ALTER TABLE t DROP PRIMARY KEY, DROP id, CHANGE short_id id BINARY(16) NOT NULL PRIMARY KEY;
-- during
INSERT INTO t VALUES ('1ccd780c-baba-1026-9564-5b8c656024db', 3);
UPDATE t SET id = '2ccd780c-baba-1026-9564-5b8c656024db' WHERE v = 1;

-- case: conversions-between-statements
-- setup
CREATE TABLE t (id INT PRIMARY KEY, price DECIMAL(8, 3), kind ENUM('a', 'b'), doc JSON, bits BIT(4));
INSERT INTO t VALUES (1, 1.005, 'a', '{"a": 1}', 3), (2, 2.994, 'b', '[]', 0), (3, NULL, NULL, NULL, NULL);
-- migrate
ALTER TABLE t MODIFY price DECIMAL(8, 2), RENAME COLUMN kind TO sort, ADD n INT NOT NULL DEFAULT 7;
UPDATE t SET price = price * 100, doc = JSON_SET(doc, '$.d', price), bits = bits + n;
ALTER TABLE t MODIFY price INT, MODIFY sort VARCHAR(9), ALTER n SET DEFAULT 8;
DELETE FROM t WHERE sort = 'b';
UPDATE t SET sort = UPPER(sort);
RENAME TABLE t TO u;
-- during
UPDATE t SET kind = 'a' WHERE id = 2;

-- case: utf8-stored-as-latin1
-- setup
CREATE TABLE t (id INT PRIMARY KEY, s TEXT) CHARSET latin1;
INSERT INTO t VALUES (1, X'C3B1'), (2, 'plain');
-- migrate
ALTER TABLE t MODIFY s BLOB;
UPDATE t SET s = s;
ALTER TABLE t MODIFY s TEXT CHARSET utf8mb4;

-- case: the-hour-that-repeats
-- setup
SET time_zone = '+00:00';
CREATE TABLE t (at TIMESTAMP NOT NULL PRIMARY KEY, other TIMESTAMP NULL, day DATE, n INT);
INSERT INTO t (at) VALUES ('2021-10-31 00:30:00'), ('2021-10-31 01:30:00'), ('2021-10-31 23:30:00');
UPDATE t SET other = at;
-- migrate
UPDATE t SET day = DATE(at);
DELETE FROM t WHERE n = 1;
ALTER TABLE t FORCE;
-- during
SET time_zone = '+00:00';
UPDATE t SET n = 2 WHERE at = '2021-10-31 01:30:00';

-- case: the-hour-that-repeats-in-one-query
-- setup
SET time_zone = '+00:00';
CREATE TABLE t (id INT PRIMARY KEY, at TIMESTAMP NULL, shown VARCHAR(30));
INSERT INTO t (id, at) VALUES (1, '2021-10-31 00:30:00'), (2, '2021-10-31 01:30:00'), (3, '2021-10-31 23:30:00');
-- migrate
DELETE FROM t WHERE at > '2021-11-01 00:00:00';
UPDATE t SET shown = CONCAT(at);
ALTER TABLE t FORCE;

-- case: child-of-a-cascade
-- setup
CREATE TABLE p (id INT PRIMARY KEY);
INSERT INTO p VALUES (1), (2), (3);
CREATE TABLE t (id INT PRIMARY KEY, p INT, n INT, CONSTRAINT positive CHECK (id > 0), CONSTRAINT to_p FOREIGN KEY (p) REFERENCES p (id) ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO t VALUES (1, 1, 0), (2, 2, 0), (3, 3, 0), (4, 1, 5);
CREATE TRIGGER stamped BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 9;
-- migrate
DELETE FROM t WHERE p = 3 OR n = 5;
UPDATE t SET n = p;
ALTER TABLE t FORCE;
-- during
DELETE FROM p WHERE id = 2;
UPDATE p SET id = 7 WHERE id = 3;

-- case: fails-on-null
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT);
INSERT INTO t VALUES (1, 1), (2, NULL);
-- migrate
ALTER TABLE t ADD b INT;
UPDATE t SET b = a;
ALTER TABLE t MODIFY b INT NOT NULL;

-- case: fails-on-a-value-that-is-dropped-later
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a TINYINT);
INSERT INTO t VALUES (1, 1), (2, 127);
-- migrate
UPDATE t SET a = a + 1;
ALTER TABLE t DROP a, FORCE;

-- case: trigger-not-in-copy
-- setup
CREATE TABLE t (id INT PRIMARY KEY, n INT, m INT);
INSERT INTO t VALUES (1, 1, 0);
CREATE TRIGGER counted BEFORE UPDATE ON t FOR EACH ROW SET NEW.m = OLD.m + 1;
-- migrate
UPDATE t SET n = 2;
ALTER TABLE t FORCE;

-- case: parent-not-in-copy
-- setup
CREATE TABLE t (id INT PRIMARY KEY);
CREATE TABLE c (id INT PRIMARY KEY, CONSTRAINT to_t FOREIGN KEY (id) REFERENCES t (id) ON DELETE CASCADE);
INSERT INTO t VALUES (1), (2);
INSERT INTO c VALUES (1), (2);
-- migrate
DELETE FROM t WHERE id = 1;
ALTER TABLE t FORCE;

-- case: unique-column-not-in-copy
-- setup
CREATE TABLE t (id INT PRIMARY KEY, n INT UNIQUE);
INSERT INTO t VALUES (1, 1), (2, 5);
-- migrate
UPDATE t SET n = n + 1;
ALTER TABLE t FORCE;

-- case: random-value-not-in-copy
-- setup
CREATE TABLE t (id INT PRIMARY KEY, n INT);
INSERT INTO t VALUES (1, 1);
-- migrate
ALTER TABLE t FORCE;
UPDATE t SET n = LENGTH(UUID());

-- case: dropped-index-returns-to-its-place
-- setup
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, KEY (a), KEY (b));
INSERT INTO t VALUES (1, 1, 1), (2, 2, 2);
-- migrate
ALTER TABLE t ADD filled INT;
UPDATE t SET filled = b + 1;
ALTER TABLE t DROP a, FORCE
-- during
UPDATE t SET b = 5 WHERE id = 1;
