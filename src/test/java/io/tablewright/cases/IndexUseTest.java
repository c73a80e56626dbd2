package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Checks that the copy and the sync use an index, by counting the rows that the server reads. A
 * lookup without an index would read the whole table each time.
 */
class IndexUseTest {
  private static final int ROWS = 4_000;

  private static Stream<Arguments> tables() {
    return Stream.of(
        Arguments.of(
            "k BIGINT, n INT, PRIMARY KEY (k)", "IF(i < 3990, i, i << 50), i", "MODIFY n BIGINT"),
        Arguments.of("k INT, n INT, PRIMARY KEY (k)", "i, i", "MODIFY k VARCHAR(12)"),
        Arguments.of(
            "k VARCHAR(9) CHARSET latin1, n INT, PRIMARY KEY (k)",
            "CONCAT('é', i), i",
            "CONVERT TO CHARACTER SET utf8mb4"),
        Arguments.of(
            "k INT, n INT NOT NULL, PRIMARY KEY (k)",
            "i, -i",
            "DROP PRIMARY KEY, ADD PRIMARY KEY (n)"),
        Arguments.of(
            "k ENUM('z', 'a', 'm'), n INT, PRIMARY KEY (k, n DESC)",
            "1 + i MOD 3, i",
            "MODIFY n BIGINT"),
        Arguments.of(
            "k TIMESTAMP(3), n BIT(20), PRIMARY KEY (k, n)",
            "FROM_UNIXTIME(1e9 + i DIV 7), i",
            "FORCE"));
  }

  static Stream<Arguments> tablesOnEachVersion() {
    return MySqlServer.supportedVersions().stream()
        .flatMap(
            version ->
                tables()
                    .map(Arguments::get)
                    .map(table -> Arguments.of(version, table[0], table[1], table[2])));
  }

  @ParameterizedTest
  @MethodSource("tablesOnEachVersion")
  @Tag("slow")
  void readsEachRowOnlyAFewTimes(Version version, String columns, String values, String change) {
    MySqlServer server = MySqlServer.shared(version);
    try (TestDatabase live = server.createDatabase()) {
      live.execute(
          "SET cte_max_recursion_depth = 9999; CREATE TABLE t (v INT, %s); INSERT INTO t WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < %d) SELECT i, %s FROM s"
              .formatted(columns, ROWS, values));
      try (TestRunner run =
          TestRunner.start(
              CaseRunner.migration(live, "ALTER TABLE t " + change),
              CaseRunner.HOLD,
              JobStatus.NEW,
              TestRunner.tuning(50, () -> {}))) {
        run.await(Phase.AwaitingCutover);
        long copying = rowsRead(live);
        assertThat(copying).isBetween(2L * ROWS, 10L * ROWS);
        live.execute("UPDATE t SET v = 0 WHERE v MOD 400 = 0");
        long written = rowsRead(live);
        run.await(
            "the writes to be synced",
            snapshot ->
                live.value(
                            "SELECT COUNT(*) FROM"
                                + " performance_schema.table_io_waits_summary_by_table WHERE"
                                + " OBJECT_SCHEMA = DATABASE() AND OBJECT_NAME LIKE '%\\_new\\_t'"
                                + " AND COUNT_INSERT = "
                                + (ROWS + 10))
                        .equals("1")
                    && snapshot.progress().backlog() == 0);
        assertThat(rowsRead(live) - written).isLessThan(ROWS / 10);
        run.release().await(Phase.Completed);
      }
      // The new table's statistics must not still say that it is empty. InnoDB only samples, so the
      // count is rough.
      assertThat(
              Long.parseLong(
                  live.value(
                      "SELECT n_rows FROM mysql.innodb_table_stats WHERE database_name = DATABASE()"
                          + " AND table_name = 't'")))
          .isGreaterThan(ROWS / 2);
    }
  }

  private static long rowsRead(TestDatabase live) {
    return Long.parseLong(
        live.value(
            "SELECT SUM(COUNT_FETCH) FROM performance_schema.table_io_waits_summary_by_table WHERE"
                + " OBJECT_SCHEMA = DATABASE() AND OBJECT_TYPE = 'TABLE' AND OBJECT_NAME REGEXP"
                + " '^t$|_(new|map)_t$'"));
  }
}
