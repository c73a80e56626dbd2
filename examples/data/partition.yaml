# Partitions a table by year. MySQL requires the partitioning column in every unique key.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: partition-events
spec:
  keyspace: shop
  sql: |
    ALTER TABLE events DROP PRIMARY KEY, ADD PRIMARY KEY (id, day)
      PARTITION BY RANGE COLUMNS (day) (
        PARTITION y2024 VALUES LESS THAN ('2025-01-01'),
        PARTITION y2025 VALUES LESS THAN ('2026-01-01'),
        PARTITION later VALUES LESS THAN (MAXVALUE));
