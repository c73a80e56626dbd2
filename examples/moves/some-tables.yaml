# Moves the invoice tables to a database of their own, and renames one of them.
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: billing
spec:
  from: {keyspace: shop}
  to: {keyspace: billing}
  tables:
    include: ["invoice*"]
    exclude: [invoice_drafts]
    rename: {invoice_lines: lines_v2}
  routing: {configMapName: routes}
