-- +goose Up
CREATE TABLE audit_archive (PRIMARY KEY (id)) SELECT id, UPPER(what) AS what FROM audit;
TRUNCATE TABLE audit;
CALL note('archived');

-- +goose Down
DROP TABLE audit_archive;
