package io.tablewright.bench;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The databases of one run: a freshly loaded source, a twin for the writer's record, and targets.
 */
final class BenchDatabases implements AutoCloseable {
  private final BenchTable subject;
  private final TestDatabase source = server(0).createDatabase();
  private final TestDatabase twin = server(0).createDatabase();
  private final List<TestDatabase> targets = new ArrayList<>();
  private final List<String> acknowledged = new ArrayList<>();
  private final List<Runnable> endings = new ArrayList<>();
  private final Checksum untouched;

  /** The writer may touch every {@code stride}th row. Only those need to be in the twin. */
  BenchDatabases(BenchTable subject, int stride) {
    this.subject = subject;
    Tablespaces.load(subject, source);
    twin.execute(
        """
        SET sql_log_bin = 0, cte_max_recursion_depth = 100000000;
        CREATE TABLE %1$s LIKE %2$s.%1$s;
        INSERT INTO %1$s WITH RECURSIVE n(i) AS (SELECT %3$d UNION ALL SELECT i + %3$d FROM n WHERE i < %4$d)
        SELECT t.* FROM n STRAIGHT_JOIN %2$s.%1$s t ON %5$s
        """
            .formatted(subject.table(), source.name(), stride, subject.rows(), subject.where("i")));
    untouched = Checksum.of(subject, List.of(source)).minus(Checksum.of(subject, List.of(twin)));
    // No run pays for the pages that its loading left dirty.
    twin.execute("FLUSH TABLES " + subject.table() + " FOR EXPORT");
  }

  /** MySQL's defaults, but for the buffer pool. The files are on disk. */
  private static MySqlServer server(int number) {
    return MySqlServer.shared(
        MySqlServer.Version.V9_7,
        "--innodb-buffer-pool-size=4G",
        "--innodb-redo-log-capacity=100M",
        "--innodb-use-native-aio=ON",
        "--report-host=server" + number);
  }

  BenchTable subject() {
    return subject;
  }

  TestDatabase source() {
    return source;
  }

  /** Makes empty databases, which take turns on two further servers. */
  BenchDatabases withTargets(int count, boolean localInfile) {
    for (int made = 0; made < count; made++) {
      MySqlServer server = server(1 + made % 2);
      server.execute("SET GLOBAL local_infile = " + localInfile);
      targets.add(server.createDatabase());
    }
    return this;
  }

  List<TestDatabase> targets() {
    return targets;
  }

  /** Notes a statement that the source has acknowledged. */
  synchronized void record(String statement) {
    acknowledged.add(statement);
  }

  /** Throws unless the table, where it is now, holds what was loaded and written. */
  void assertRows() {
    twin.execute(
        "SET sql_log_bin = 0; BEGIN;"
            + acknowledged.stream().map(sql -> sql + ";").collect(joining())
            + "COMMIT");
    assertThat(Checksum.of(subject, targets.isEmpty() ? List.of(source) : targets))
        .as("the result against the writer's record")
        .isEqualTo(untouched.plus(Checksum.of(subject, List.of(twin))));
  }

  /** The definition that the source has now, or the first target. */
  String definition() {
    return (targets.isEmpty() ? source : targets.get(0))
        .query("SHOW CREATE TABLE " + subject.table())
        .get(0)
        .get(1);
  }

  /** Runs the action when the run is over. */
  void afterwards(Runnable action) {
    endings.add(action);
  }

  @Override
  public void close() {
    endings.forEach(Runnable::run);
    twin.close();
    for (TestDatabase database : Stream.concat(Stream.of(source), targets.stream()).toList()) {
      database.close();
      database.server().execute("RESET BINARY LOGS AND GTIDS");
    }
  }
}
