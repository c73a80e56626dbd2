-- Tables without a key, which are copied by an index or as a whole.

-- case: keyless-equal-rows-and-nulls
-- setup
CREATE TABLE t (k INT, s CHAR(1), KEY (k));
INSERT INTO t VALUES (NULL, 'a'), (NULL, 'a'), (NULL, 'A'), (1, 'b'), (1, 'b'), (2, NULL), (3, 'c'), (3, 'c'), (4, 'd');
-- migrate
ALTER TABLE t MODIFY k BIGINT, MODIFY s VARCHAR(3)
-- during
DELETE FROM t WHERE HEX(s) = '61' LIMIT 1;
UPDATE t SET k = NULL WHERE k = 1 LIMIT 1;
INSERT INTO t VALUES (3, 'c'), (9, NULL);
UPDATE t SET k = 2 WHERE BINARY s = 'A';

-- case: keyless-descending-text-index
-- setup
CREATE TABLE t (name VARCHAR(9), kind ENUM('z', 'a'), at TIMESTAMP NULL, price DECIMAL(5, 2), UNIQUE KEY (name DESC, kind, at));
INSERT INTO t VALUES ('a', 'z', NULL, 1.25), ('A', 'z', NULL, 2.25), ('a', NULL, '2021-10-31 02:30:00', 3), (NULL, NULL, NULL, 4),
  (NULL, NULL, NULL, 4), (NULL, 'a', NULL, 5), ('b', 'a', '2020-01-01', 6), ('é', NULL, NULL, NULL);
-- migrate
ALTER TABLE t MODIFY price DECIMAL(5, 1)
-- during
UPDATE t SET name = 'A' WHERE price = 1.25;
DELETE FROM t WHERE price = 4 LIMIT 1;
UPDATE t SET kind = NULL, at = NULL WHERE name = 'b';

-- case: keyless-without-an-index
-- setup
CREATE TABLE t (a INT, doc JSON, body LONGBLOB);
INSERT INTO t VALUES (1, JSON_OBJECT('d', CAST(1.50 AS DECIMAL(4, 2))), NULL), (1, JSON_OBJECT('d', CAST(1.50 AS DECIMAL(4, 2))), NULL),
  (1, JSON_OBJECT('d', DATE '2020-01-01'), NULL), (1, NULL, REPEAT('x', 600000)), (1, NULL, REPEAT('y', 600000)), (NULL, NULL, NULL);
-- migrate
ALTER TABLE t MODIFY a VARCHAR(9)
-- during
INSERT INTO t VALUES (NULL, NULL, NULL);
UPDATE t SET a = 2 WHERE LEFT(body, 1) = 'x';

-- case: keyless-link-table-gets-a-key
-- setup
CREATE TABLE p (id INT PRIMARY KEY);
INSERT INTO p VALUES (1), (2), (3);
CREATE TABLE t (p INT, tag VARCHAR(9), CONSTRAINT to_p FOREIGN KEY (p) REFERENCES p (id) ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO t VALUES (1, 'a'), (1, 'b'), (2, 'a'), (3, 'a');
-- migrate
ALTER TABLE t ADD PRIMARY KEY (p, tag)
-- during
DELETE FROM p WHERE id = 2;
UPDATE p SET id = 7 WHERE id = 3;

-- case: keyless-equal-rows-refuse-a-key
-- setup
CREATE TABLE t (a INT, b INT, KEY (a));
INSERT INTO t VALUES (1, 1), (1, 1), (2, 1);
-- migrate
ALTER TABLE t ADD PRIMARY KEY (a, b)

-- case: keyless-gets-a-small-auto-increment-key
-- setup
CREATE TABLE t (v INT);
INSERT INTO t WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 100) SELECT i FROM s;
-- migrate
ALTER TABLE t ADD id TINYINT AUTO_INCREMENT PRIMARY KEY FIRST
-- during
DELETE FROM t WHERE v = 7;
