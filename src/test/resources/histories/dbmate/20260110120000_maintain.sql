-- migrate:up
ALTER DATABASE versions_twin CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;
CREATE TABLE tag (name VARCHAR(20) PRIMARY KEY);
INSERT INTO tag VALUES ('new'), ('NEW');
ANALYZE TABLE author;
OPTIMIZE TABLE book;

-- migrate:down
DROP TABLE tag;
