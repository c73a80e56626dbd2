-- The demo's tables and rows. Set @orders for another number of orders.
SET cte_max_recursion_depth = 1000000;
CREATE TABLE countries (code CHAR(2) PRIMARY KEY, name VARCHAR(40) NOT NULL);
INSERT INTO countries VALUES ('BR', 'Brazil'), ('JP', 'Japan'), ('KE', 'Kenya');

CREATE TABLE customers (id INT PRIMARY KEY, country CHAR(2) NOT NULL);
INSERT INTO customers
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)
SELECT i, ELT(1 + i % 3, 'BR', 'JP', 'KE') FROM n;

CREATE TABLE orders (
  id INT AUTO_INCREMENT PRIMARY KEY,
  customer_id INT NOT NULL,
  cents INT NOT NULL,
  reference CHAR(32) NOT NULL DEFAULT '',
  KEY by_customer (customer_id)
);
INSERT INTO orders
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < COALESCE(@orders, 300000))
SELECT i, 1 + CRC32(i) % 1000, CRC32(-i) % 100000, LEFT(SHA2(i, 256), 32) FROM n;
ANALYZE TABLE countries, customers, orders;
