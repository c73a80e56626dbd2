-- The rows and secondary indexes of orders.sql, in a table without a key.
CREATE DATABASE IF NOT EXISTS bench; USE bench;
DROP TABLE IF EXISTS entries;
CREATE TABLE entries (
  id INT NOT NULL,
  customer_id BIGINT NOT NULL,
  reference CHAR(32) NOT NULL,
  state ENUM('new','paid','sent','void') NOT NULL,
  amount DECIMAL(12,2) NOT NULL,
  placed_at DATETIME(6) NOT NULL,
  note VARCHAR(255) NOT NULL
);
SET SESSION cte_max_recursion_depth = 100000000;
INSERT INTO entries
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < @rows)
SELECT i, CRC32(i) % 100000, LEFT(SHA2(i, 256), 32), 1 + i % 4, CRC32(-i) % 100000 / 100,
       TIMESTAMP'2024-01-01 00:00:00' + INTERVAL i * 1000003 MICROSECOND, SHA2(-i, 512)
FROM n;
ALTER TABLE entries ADD KEY by_customer (customer_id, placed_at), ADD KEY by_reference (reference), ADD KEY by_state (state, placed_at);
ANALYZE TABLE entries;
