-- migrate:up
DROP TRIGGER book_priced;
ALTER TABLE book MODIFY price DECIMAL(8, 3) NOT NULL;
CREATE TRIGGER book_priced BEFORE UPDATE ON book FOR EACH ROW
BEGIN
  SET NEW.price = GREATEST(NEW.price, OLD.price);
END;
UPDATE book SET price = 10;
DROP FUNCTION one;
DROP PROCEDURE IF EXISTS note;
CREATE PROCEDURE note(IN text VARCHAR(120)) INSERT INTO audit (what) VALUES (text);
DROP EVENT unused;

-- migrate:down
DROP TRIGGER book_priced;
