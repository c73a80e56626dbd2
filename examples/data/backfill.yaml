# Fills a new column from a parent table in throttled batches, and then makes it required.
# The application must already write order_lines.customer_id, because batches miss rows that are written behind them.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: fill-customer-id
spec:
  keyspace: shop
  allowUnsafe: true
  sql: |
    UPDATE order_lines JOIN orders ON orders.id = order_lines.order_id
      SET order_lines.customer_id = orders.customer_id
      WHERE order_lines.customer_id IS NULL;
    ALTER TABLE order_lines MODIFY customer_id BIGINT NOT NULL;
