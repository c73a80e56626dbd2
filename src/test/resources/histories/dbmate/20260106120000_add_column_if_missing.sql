-- migrate:up
SET @ddl = IF(
  EXISTS (SELECT 1 FROM information_schema.COLUMNS
    WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 'author' AND COLUMN_NAME = 'country'),
  'SELECT 1',
  'ALTER TABLE author ADD country CHAR(2)');
PREPARE conditional FROM @ddl;
EXECUTE conditional;
DEALLOCATE PREPARE conditional;
SET sql_mode = 'PIPES_AS_CONCAT';
UPDATE author SET country = LEFT(name, 1) || 'xyz';
SET sql_mode = DEFAULT;

-- migrate:down
ALTER TABLE author DROP country;
