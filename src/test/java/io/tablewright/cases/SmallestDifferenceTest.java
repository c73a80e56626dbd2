package io.tablewright.cases;

import static io.tablewright.testing.ControlsBuilder.edited;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Changes copied rows by the smallest amount that each type allows, and expects the verification to
 * find every difference.
 */
class SmallestDifferenceTest {
  /** Keeps the stream from seeing the damage, so that only the verification can find it. */
  private static final String UNLOGGED = "SET sql_log_bin = 0; ";

  private static final int PACKET = 1 << 20;

  /** Each entry is a column type, the value in every row, and a slightly different value. */
  private static final List<List<String>> COLUMNS =
      List.of(
          List.of("FLOAT", "1.0000001192092896e0", "1.000000238418579e0"),
          List.of("DOUBLE", "0.1e0", "0.10000000000000002e0"),
          List.of("DOUBLE", "0e0", "4.9e-324"),
          List.of("DECIMAL(65,30)", "1", "1.000000000000000000000000000001"),
          List.of("BIGINT UNSIGNED", "18446744073709551615", "18446744073709551614"),
          List.of("BIT(64)", "18446744073709551615", "18446744073709551614"),
          List.of("DATETIME(6)", "'2020-01-01'", "'2020-01-01 00:00:00.000001'"),
          List.of("TIMESTAMP(6)", "'2020-01-01'", "'2020-01-01 00:00:00.000001'"),
          List.of("TIME(6)", "'00:00:00'", "'-00:00:00.000001'"),
          List.of("DATE", "'2020-01-01'", "'2020-01-02'"),
          List.of("YEAR", "0", "NULL"),
          List.of("VARCHAR(9) COLLATE utf8mb4_general_ci", "'a'", "'a '"),
          List.of("VARCHAR(9) COLLATE utf8mb4_general_ci", "'a'", "'A'"),
          List.of("CHAR(9) CHARSET latin1", "'e'", "'é'"),
          List.of("VARCHAR(9)", "''", "NULL"),
          List.of("VARCHAR(9)", "NULL", "'NULL'"),
          List.of("VARCHAR(9)", "NULL", "'N'"),
          List.of("TEXT", "''", "NULL"),
          List.of("TEXT", "'a'", "'A'"),
          List.of("VARBINARY(9)", "x'01'", "x'0100'"),
          List.of("ENUM('', 'a')", "''", "NULL"),
          List.of("SET('a', 'b')", "'a'", "'a,b'"),
          List.of("JSON", "'null'", "NULL"),
          List.of("JSON", "'[1]'", "'[1.0]'"),
          List.of("JSON", "JSON_ARRAY(0.25)", "'[0.25]'"),
          List.of("JSON", "JSON_ARRAY(DATE'2020-01-01')", "'[\"2020-01-01\"]'"),
          List.of("JSON", "JSON_ARRAY(CAST(1.25 AS DECIMAL(7,2)))", "'[1.25]'"),
          List.of("JSON", "JSON_ARRAY(CAST(5 AS UNSIGNED))", "'[5]'"),
          List.of("POINT", "POINT(1, 0.1e0)", "POINT(1, 0.10000000000000002e0)"));

  private static final int SHIFTED = COLUMNS.size();
  private static final int SWAPPED = SHIFTED + 1;
  private static final int LARGE = SWAPPED + 2;
  private static final int DIFFERING_ROWS = LARGE + 1;

  @ParameterizedTest
  @ValueSource(strings = {"ADD added INT", "MODIFY id VARCHAR(9)", "move"})
  void findsAndRepairsEach(String change) {
    MySqlServer server = CaseServers.unusual();
    try (TestDatabase live = server.createDatabase();
        TestDatabase twin = server.createDatabase();
        TestDatabase target = server.createDatabase()) {
      boolean moves = change.equals("move");
      live.execute(setup());
      twin.execute(setup() + (moves ? "" : "; ALTER TABLE t " + change));
      AtomicInteger chunks = new AtomicInteger();
      Runnable beforeChunk =
          () -> {
            if (chunks.incrementAndGet() == DIFFERING_ROWS + 1) {
              (moves ? target : live)
                  .execute(
                      UNLOGGED
                          + tamper(
                              moves
                                  ? "t"
                                  : live.tables().stream()
                                      .filter(name -> name.contains("_new_"))
                                      .findFirst()
                                      .orElseThrow()));
            }
          };
      Controls oneThread =
          edited(
              TestRunner.NO_HOLD,
              next -> {
                next.allowUnsafe = true;
                next.threads = 1;
                next.maxStall = Duration.ofSeconds(5);
              });
      Job job =
          moves
              ? CaseRunner.move(live, target)
              : CaseRunner.migration(live, "ALTER TABLE t " + change);
      try (TestRunner run =
          TestRunner.start(job, oneThread, JobStatus.NEW, TestRunner.tuning(1, beforeChunk))) {
        JobStatus end = CaseRunner.awaitWithoutRetry(run, _snapshot -> false);
        assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
        String reports =
            run.events(JobEvent.Kind.MismatchRepaired).stream()
                .map(JobEvent::message)
                .collect(joining());
        IntStream.range(0, COLUMNS.size())
            .forEach(
                i ->
                    assertThat(reports)
                        .as("%s", COLUMNS.get(i))
                        .contains("row id=%1$d differs in column c%1$d.".formatted(i)));
        assertThat(reports)
            .contains(
                "row id=" + SHIFTED + " differs in column head, tail.",
                "row id=" + LARGE + " differs in column large.");
        assertThat(end.progress().mismatches()).isEqualTo(DIFFERING_ROWS);
      }
      assertThat(Dump.rows(moves ? target : live)).isEqualTo(Dump.rows(twin));
    }
  }

  /** Two rows that trade values leave the count and every column's total as they were. */
  @Test
  void findsValuesSwappedWithinOneChunk() {
    try (TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase()) {
      live.execute(
          "CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1, 10), (2, 20)");
      AtomicInteger chunks = new AtomicInteger();
      Runnable beforeChunk =
          () -> {
            if (chunks.incrementAndGet() == 2) {
              live.execute(
                  UNLOGGED
                      + "UPDATE "
                      + live.tables().stream()
                          .filter(name -> name.contains("_new_"))
                          .findFirst()
                          .orElseThrow()
                      + " SET v = 30 - v");
            }
          };
      Controls oneThread =
          edited(
              TestRunner.NO_HOLD,
              next -> {
                next.allowUnsafe = true;
                next.threads = 1;
                next.maxStall = Duration.ofSeconds(5);
              });
      try (TestRunner run =
          TestRunner.start(
              CaseRunner.migration(live, "ALTER TABLE t FORCE"),
              oneThread,
              JobStatus.NEW,
              TestRunner.tuning(2, beforeChunk))) {
        assertThat(run.await(Phase.Completed).progress().mismatches()).isEqualTo(2);
      }
      assertThat(live.value("SELECT GROUP_CONCAT(v ORDER BY id) FROM t")).isEqualTo("10,20");
    }
  }

  private static String setup() {
    return """
    CREATE TABLE t (id INT PRIMARY KEY, %s, head VARCHAR(9), tail VARCHAR(9), n INT, large LONGBLOB);
    INSERT INTO t WITH RECURSIVE s(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM s WHERE i < %d)
    SELECT i, %s, 'a,b', 'c', i, IF(i = %d, REPEAT('x', %d), NULL) FROM s\
    """
        .formatted(
            IntStream.range(0, COLUMNS.size())
                .mapToObj(i -> "c" + i + " " + COLUMNS.get(i).get(0) + " NULL")
                .collect(joining(", ")),
            LARGE,
            COLUMNS.stream().map(column -> column.get(1)).collect(joining(", ")),
            LARGE,
            PACKET - 16);
  }

  private static String tamper(String table) {
    List<String> changes = new ArrayList<>();
    for (int i = 0; i < COLUMNS.size(); i++) {
      // Set NULL first, because MySQL skips an update to a JSON value that compares as equal.
      changes.add("c%1$d = NULL WHERE id = %1$d".formatted(i));
      changes.add("c%1$d = %2$s WHERE id = %1$d".formatted(i, COLUMNS.get(i).get(2)));
    }
    changes.add("head = 'a', tail = 'b,c' WHERE id = " + SHIFTED);
    changes.add("n = %d - n WHERE id IN (%d, %d)".formatted(2 * SWAPPED + 1, SWAPPED, SWAPPED + 1));
    changes.add("large = CONCAT(REPEAT('x', %d), 'y') WHERE id = %d".formatted(PACKET - 17, LARGE));
    return changes.stream()
        .map(change -> "UPDATE " + table + " SET " + change)
        .collect(joining(";"));
  }
}
