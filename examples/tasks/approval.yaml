# Waits with the reason ApprovalRequired until you copy status.plan.hash into approval.plan.
# "tablewright approve index-notes" shows the plan and does that for you.
apiVersion: tablewright.io/v1
kind: SchemaMigration
metadata:
  name: index-notes
spec:
  keyspace: shop
  sql: CREATE INDEX by_note ON orders (note)
  approval:
    required: true
    plan: ""
