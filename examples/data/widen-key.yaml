# Widens a key and the foreign key that refers to it. Both tables are copied once, and swapped together.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: widen-customer-id
spec:
  keyspace: shop
  sql: |
    ALTER TABLE orders DROP FOREIGN KEY order_customer;
    ALTER TABLE customers MODIFY id BIGINT AUTO_INCREMENT;
    ALTER TABLE orders MODIFY customer_id BIGINT NOT NULL;
    ALTER TABLE orders ADD CONSTRAINT order_customer FOREIGN KEY (customer_id) REFERENCES customers (id) ON DELETE CASCADE;
