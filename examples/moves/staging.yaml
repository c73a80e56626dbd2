# Makes a staging copy with only recent orders and no personal data. It follows the source until the hold is released.
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: staging
spec:
  mode: Clone
  from: {keyspace: shop}
  to: {keyspace: staging}
  rows:
    orders:
      where: placed_at >= '2024-01-01'
    customers:
      set:
        email: CONCAT('user', id, '@example.com')
        phone: "NULL"
  cutover:
    hold: true
