# Keeps the oldest row of each address, and adds the unique key. The removed rows stay in removed_subscribers.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: unique-subscribers
spec:
  keyspace: shop
  allowUnsafe: true
  sql: |
    CREATE TABLE removed_subscribers (PRIMARY KEY (id))
      SELECT id, email FROM (
        SELECT id, email, ROW_NUMBER() OVER (PARTITION BY email ORDER BY id) AS n
        FROM subscribers WHERE email IS NOT NULL) numbered
      WHERE n > 1;
    DELETE subscribers FROM subscribers JOIN removed_subscribers USING (id, email);
    ALTER TABLE subscribers ADD UNIQUE KEY by_email (email);
