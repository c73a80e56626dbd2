# Converts a Latin-1 database to utf8mb4. A foreign key joins two text columns, and cities.name holds UTF-8 that was stored as Latin-1.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: to-utf8mb4
spec:
  keyspace: shop
  allowUnsafe: true
  sql: |
    ALTER TABLE cities DROP FOREIGN KEY city_country;
    ALTER TABLE countries CONVERT TO CHARACTER SET utf8mb4;
    ALTER TABLE cities CONVERT TO CHARACTER SET utf8mb4;
    UPDATE cities SET name = CONVERT(CAST(CONVERT(name USING latin1) AS BINARY) USING utf8mb4);
    ALTER DATABASE CHARACTER SET utf8mb4;
    ALTER TABLE cities ADD CONSTRAINT city_country FOREIGN KEY (country) REFERENCES countries (code);
