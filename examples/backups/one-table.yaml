# Brings back a table beside today's. Add "at" for an earlier restore point than the newest.
apiVersion: tablewright.io/v1
kind: Restore
metadata:
  name: old-orders
spec:
  from: {backup: before-drop}
  to: {keyspace: shop}
  tables:
    include: [orders]
    rename: {orders: orders_old}
