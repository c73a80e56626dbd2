package io.tablewright.bench;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The databases of one benchmark run: a freshly loaded source, any targets, and a twin on which the
 * writer's acknowledged statements are replayed to get the expected rows.
 */
final class BenchDatabases implements AutoCloseable {
  private final BenchTable benchTable;
  private final MySqlServer replica;
  private final TestDatabase source;
  private final TestDatabase twin;
  private final List<TestDatabase> targets = new ArrayList<>();
  private final List<String> acknowledged = new ArrayList<>();
  private final List<Runnable> afterRunActions = new ArrayList<>();
  private Checksum untouchedRows;

  /** The writer may touch every {@code stride}th row. Only those need to be in the twin. */
  BenchDatabases(BenchTable benchTable, int stride, BenchServer kind) {
    this.benchTable = benchTable;
    MySqlServer server = kind.get(0);
    replica =
        kind == BenchServer.WITH_REPLICA
            ? server.startReplica(kind.options(MySqlServer.HOST))
            : null;
    source = server.createDatabase();
    twin = server.createDatabase();
    Tablespaces.load(benchTable, source);
    if (replica != null) {
      awaitReplica();
      Tablespaces.load(benchTable, source.on(replica));
    }
    twin.execute(
        """
        SET sql_log_bin = 0, cte_max_recursion_depth = 100000000;
        CREATE TABLE %1$s LIKE %2$s.%1$s;
        INSERT INTO %1$s WITH RECURSIVE n(i) AS (SELECT %3$d UNION ALL SELECT i + %3$d FROM n WHERE i < %4$d)
        SELECT t.* FROM n STRAIGHT_JOIN %2$s.%1$s t ON %5$s
        """
            .formatted(
                benchTable.table(),
                source.name(),
                stride,
                benchTable.rows(),
                benchTable.where("i")));
    untouchedRows =
        Checksum.of(benchTable, List.of(source)).minus(Checksum.of(benchTable, List.of(twin)));
    // Flush the pages that loading left dirty, so that the timed run does not pay for them.
    twin.execute("FLUSH TABLES " + benchTable.table() + " FOR EXPORT");
  }

  BenchTable benchTable() {
    return benchTable;
  }

  TestDatabase source() {
    return source;
  }

  /** The processor time that the source's server has used since it started. */
  double serverSeconds() {
    try {
      return Program.processorSeconds(
          Long.parseLong(Files.readString(Path.of(source.value("SELECT @@pid_file"))).strip()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Creates empty target databases, placed alternately on two further servers. */
  BenchDatabases withTargets(int count, boolean localInfile) {
    for (int made = 0; made < count; made++) {
      MySqlServer server = BenchServer.ALONE.get(1 + made % 2);
      server.execute("SET GLOBAL local_infile = " + localInfile);
      targets.add(server.createDatabase());
    }
    return this;
  }

  List<TestDatabase> targets() {
    return targets;
  }

  /** Records a statement that the source has acknowledged. */
  synchronized void record(String statement) {
    acknowledged.add(statement);
  }

  /** Takes the rows that the tool is to delete out of the expected result. */
  void expectPurge(String condition) {
    untouchedRows =
        untouchedRows
            .minus(Checksum.of(benchTable, List.of(source), condition))
            .plus(Checksum.of(benchTable, List.of(twin), condition));
    record("DELETE FROM " + benchTable.table() + " WHERE " + condition);
  }

  /** Asserts that the table, on the targets if there are any, holds what was loaded and written. */
  void assertRows() {
    twin.execute(
        "SET sql_log_bin = 0; BEGIN;"
            + acknowledged.stream().map(sql -> sql + ";").collect(joining())
            + "COMMIT");
    assertThat(Checksum.of(benchTable, targets.isEmpty() ? List.of(source) : targets))
        .as("the result against the writer's record")
        .isEqualTo(untouchedRows.plus(Checksum.of(benchTable, List.of(twin))));
    if (replica != null) {
      awaitReplica();
      assertThat(Checksum.of(benchTable, List.of(source.on(replica))))
          .as("the replica's rows")
          .isEqualTo(Checksum.of(benchTable, List.of(source)));
    }
  }

  private void awaitReplica() {
    List<String> end = source.server().query("SHOW BINARY LOG STATUS").get(0);
    assertThat(
            replica.query(
                "SELECT SOURCE_POS_WAIT('%s', %s, 100) >= 0".formatted(end.get(0), end.get(1))))
        .as("the replica has caught up")
        .containsExactly(List.of("1"));
  }

  /** The source's database on its replica, if it has one. */
  Optional<TestDatabase> replica() {
    return Optional.ofNullable(replica).map(source::on);
  }

  /** The table's definition on the first target or, without targets, on the source. */
  String definition() {
    return (targets.isEmpty() ? source : targets.get(0))
        .query("SHOW CREATE TABLE " + benchTable.table())
        .get(0)
        .get(1);
  }

  /** Runs the action when the run is over. */
  void afterRun(Runnable action) {
    afterRunActions.add(action);
  }

  @Override
  public void close() {
    afterRunActions.forEach(Runnable::run);
    if (replica != null) {
      replica.close();
    }
    twin.close();
    for (TestDatabase database : Stream.concat(Stream.of(source), targets.stream()).toList()) {
      database.close();
      database.server().execute("RESET BINARY LOGS AND GTIDS");
    }
  }
}
