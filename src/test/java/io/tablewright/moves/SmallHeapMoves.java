package io.tablewright.moves;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.testing.ControlsBuilder;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Runs three moves of very large rows at once. It has a JVM of its own, with a heap of 256 MiB. */
final class SmallHeapMoves {
  private static final String PACKET = "--max-allowed-packet=256M";
  private static final String TABLE = "CREATE TABLE %s (id INT PRIMARY KEY, body LONGBLOB);";
  private static final String ROW = "INSERT INTO %s VALUES (%d, REPEAT(RANDOM_BYTES(1000), %d));";
  private static final Controls HOLD =
      ControlsBuilder.edited(TestRunner.HOLD, next -> next.threads = 8);

  private SmallHeapMoves() {}

  public static void main(String[] arguments) {
    try (MySqlServer plain = MySqlServer.start(Version.DEFAULT, PACKET);
        MySqlServer loading = MySqlServer.start(Version.DEFAULT, PACKET, "--local-infile=ON")) {
      TestDatabase tooLarge = plain.createDatabase();
      tooLarge.execute(TABLE.formatted("huge") + ROW.formatted("huge", 7, 130_000));
      TestDatabase byLoad = filled(plain);
      TestDatabase byInsert = filled(loading);
      TestDatabase loaded = loading.createDatabase();
      TestDatabase inserted = plain.createDatabase();
      try (TestRunner stalled = start(tooLarge, loading.createDatabase());
          TestRunner first = start(byLoad, loaded);
          TestRunner second = start(byInsert, inserted)) {
        JobStatus status = stalled.await(Reason.RowTooLarge);
        assertThat(status.problem().severity()).isEqualTo(Problem.Severity.NEEDS_ACTION);
        assertThat(status.message()).contains("row id=7 of huge", "heap of 448 MiB", "-Xmx448m");
        finish(first, byLoad, loaded);
        finish(second, byInsert, inserted);
      }
      compareBySnappy(loaded);
    }
  }

  private static TestDatabase filled(MySqlServer server) {
    TestDatabase database = server.createDatabase();
    for (String table : List.of("a", "b")) {
      database.execute(
          TABLE.formatted(table) + ROW.formatted(table, 1, 60_000) + ROW.formatted(table, 2, 1));
    }
    return database;
  }

  private static TestRunner start(TestDatabase from, TestDatabase to) {
    return TestRunner.start(TwoDatabases.job("move", from, to, MoveSelection.ALL, Mode.Move), HOLD);
  }

  /** The UPDATE is one binlog event of 120 MB. */
  private static void finish(TestRunner run, TestDatabase from, TestDatabase to) {
    run.await(Phase.AwaitingCutover);
    from.execute("UPDATE a SET body = REVERSE(body) WHERE id = 1");
    List<List<String>> expected = digests(from);
    run.release().await(Phase.Completed);
    assertThat(digests(to)).isEqualTo(expected);
    System.out.println("Moved " + from);
  }

  /** This is the only comparison that reads values, and not their hashes. */
  private static void compareBySnappy(TestDatabase to) {
    TestDatabase copy = to.server().createDatabase();
    copy.execute(TABLE.formatted("a") + "INSERT INTO a VALUES (1, 'other')");
    MoveSelection snappy =
        new MoveSelection(
            List.of("a"),
            List.of(),
            Map.of(),
            null,
            Map.of("a", new MoveSelection.ComparisonRules(List.of(), List.of("body"))));
    try (TestRunner comparison =
        TestRunner.start(TwoDatabases.job("compare", to, copy, snappy, Mode.Verify), HOLD)) {
      assertThat(comparison.await(Phase.Failed).result().differences())
          .anyMatch(row -> row.key().equals("id=1") && row.difference().endsWith("column body"));
    }
  }

  private static List<List<String>> digests(TestDatabase database) {
    return database.query(
        Stream.of("a", "b")
            .map(table -> "SELECT '%1$s', id, SHA2(body, 256) FROM %1$s".formatted(table))
            .collect(joining(" UNION ALL ", "", " ORDER BY 1, 2")));
  }
}
