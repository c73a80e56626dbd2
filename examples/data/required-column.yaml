# Adds a required column and fills it, in one copy. Rows that the application writes meanwhile are filled too.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: add-full-name
spec:
  keyspace: shop
  sql: |
    ALTER TABLE person ADD full_name VARCHAR(80);
    UPDATE person SET full_name = CONCAT_WS(' ', first, last);
    ALTER TABLE person MODIFY full_name VARCHAR(80) NOT NULL;
