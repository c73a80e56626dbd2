package io.tablewright.bench;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A keyspace of many tables with ten rows on each shard. The first shard is the benchmark's source
 * database.
 */
record SmallTables(BenchDatabases databases, List<TestDatabase> shards, int tables) {
  private static final int ROWS = 10;

  /** Creates the keyspace, and checks after the run that every row has reached a target. */
  static SmallTables beside(BenchDatabases rig, int count, int tables) {
    List<TestDatabase> others =
        Stream.generate(rig.source().server()::createDatabase).limit(count - 1).toList();
    others.forEach(
        shard ->
            shard.execute(
                "CREATE TABLE %1$s LIKE %2$s.%1$s"
                    .formatted(rig.benchTable().table(), rig.source().name())));
    SmallTables keyspace =
        new SmallTables(
            rig, Stream.concat(Stream.of(rig.source()), others.stream()).toList(), tables);
    IntStream.range(0, count).parallel().forEach(keyspace::fill);
    rig.afterRun(keyspace::assertArrived);
    rig.afterRun(() -> others.forEach(TestDatabase::close));
    return keyspace;
  }

  private void fill(int shard) {
    String rows =
        IntStream.range(shard * ROWS, (shard + 1) * ROWS)
            .mapToObj("(%1$d, %1$d)"::formatted)
            .collect(joining(", "));
    shards
        .get(shard)
        .execute(
            IntStream.range(0, tables)
                .mapToObj(
                    n ->
                        "CREATE TABLE t%1$d (id INT PRIMARY KEY, customer_id INT); INSERT INTO t%1$d VALUES %2$s;"
                            .formatted(n, rows))
                .collect(joining()));
  }

  private void assertArrived() {
    String all =
        IntStream.range(0, tables)
            .mapToObj("SELECT CONCAT('%1$d ', id, ' ', customer_id) FROM t%1$d"::formatted)
            .collect(joining(" UNION ALL "));
    assertThat(
            databases.targets().stream()
                .flatMap(target -> target.query(all).stream())
                .map(row -> row.get(0))
                .sorted()
                .toList())
        .isEqualTo(
            IntStream.range(0, tables)
                .boxed()
                .flatMap(
                    table ->
                        IntStream.range(0, shards.size() * ROWS)
                            .mapToObj(id -> table + " " + id + " " + id))
                .sorted()
                .toList());
  }

  /** The highest number of connections that any of the servers has had open at once. */
  double mostConnections() {
    return Stream.concat(shards.stream(), databases.targets().stream())
        .map(TestDatabase::server)
        .distinct()
        .mapToDouble(
            server ->
                Double.parseDouble(
                    server.query("SHOW GLOBAL STATUS LIKE 'Max_used_connections'").get(0).get(1)))
        .max()
        .orElseThrow();
  }
}
