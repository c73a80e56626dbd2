# Moves the rows of shop 7 into a database that already serves other shops. After a week, its old
# rows are deleted from the source.
apiVersion: tablewright.io/v1
kind: ShardMove
metadata:
  name: shop-7
spec:
  from: {keyspace: shop}
  to: {keyspace: shop-v2}
  tenant:
    column: shop_id
    values: [7]
    tables:
      shops: {column: id} # In this table, the tenant is identified by id.
      pictures: {joins: [{table: products, from: picture_id, to: id}]}
      countries: {reference: true}
    purge: true
  compare:
    pictures: {ignoreColumns: [viewed_at]} # Not compared in pictures that the target already has.
  retain: 7d
  routing: {configMapName: routes}
