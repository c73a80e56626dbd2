-- +goose NO TRANSACTION
-- +goose Up
USE versions_twin;
BEGIN;
INSERT INTO author (name) VALUES ('  Okafor ');
SET @author = LAST_INSERT_ID(), @raise = 1.25;
INSERT INTO book (author_id, title, price) VALUES (@author, 'Rivers', 20);
COMMIT;
ALTER TABLE book ADD slug VARCHAR(80);
UPDATE book SET slug = LOWER(title), price = price + @raise ORDER BY id;
ALTER TABLE book MODIFY slug VARCHAR(80) NOT NULL, MODIFY id BIGINT AUTO_INCREMENT;
DELETE FROM author WHERE id = 2;
-- +goose ENVSUB ON
REPLACE INTO setting VALUES ('currency', 'EUR'), ('region', '${region}');
-- +goose ENVSUB OFF
REPLACE INTO setting VALUES ('currency', 'CHF');

-- +goose Down
DELETE FROM setting;
