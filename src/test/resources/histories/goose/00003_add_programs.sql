-- +goose Up
-- +goose StatementBegin
CREATE FUNCTION with_tax(net DECIMAL(6, 2)) RETURNS DECIMAL(6, 2) DETERMINISTIC
BEGIN
  IF net < 6 THEN RETURN net; END IF;
  RETURN net * 1.1;
END
-- +goose StatementEnd
-- +goose StatementBegin
CREATE PROCEDURE note(IN text VARCHAR(120))
BEGIN
  DECLARE i INT DEFAULT 0;
  again: WHILE i < 2 DO
    INSERT INTO audit (what) VALUES (CONCAT(text, CASE i WHEN 0 THEN '' ELSE ';' END));
    SET i = i + 1;
  END WHILE again;
END
-- +goose StatementEnd
-- +goose StatementBegin
CREATE TRIGGER book_priced AFTER UPDATE ON book FOR EACH ROW
BEGIN
  INSERT INTO audit (what) VALUES (CONCAT(NEW.title, ': ', NEW.price));
END
-- +goose StatementEnd
CREATE TRIGGER author_trimmed BEFORE INSERT ON author FOR EACH ROW SET NEW.name = TRIM(NEW.name);
CREATE FUNCTION one() RETURNS INT DETERMINISTIC RETURN 1;
CREATE EVENT purge_audit ON SCHEDULE EVERY 1 DAY STARTS '2037-01-01' DO DELETE FROM audit;
CREATE EVENT unused ON SCHEDULE AT '2037-01-01' DISABLE DO DO 1;
CREATE VIEW offer AS SELECT title, with_tax(price) AS gross FROM book;

-- +goose Down
DROP VIEW offer;
