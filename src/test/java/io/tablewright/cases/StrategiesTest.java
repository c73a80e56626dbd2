package io.tablewright.cases;

import static io.tablewright.testing.ControlsBuilder.edited;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What each strategy does to the live table. InnoDB's table and index ids reveal a rebuild. */
class StrategiesTest {
  private static final String TABLE =
      """
      CREATE TABLE t (id INT PRIMARY KEY, a VARCHAR(20), b INT NOT NULL, e ENUM('x'), old VARCHAR(9) CHARSET utf8mb3, KEY by_a (a), KEY by_b (b), CONSTRAINT positive CHECK (id > 0));
      INSERT INTO t VALUES (1, 'a', 1, 'x', 'o')\
      """;

  @AutoClose private final TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();

  private List<String> innoDbIndexIds() {
    return live
        .query(
            "SELECT CONCAT(TABLE_ID, ':', INDEX_ID) FROM information_schema.INNODB_TABLES t JOIN"
                + " information_schema.INNODB_INDEXES USING (TABLE_ID) WHERE t.NAME ="
                + " CONCAT(DATABASE(), '/t')")
        .stream()
        .map(row -> row.get(0))
        .toList();
  }

  private JobStatus migrate(String sql, Strategy strategy, Controls controls) {
    try (TestRunner run = TestRunner.start(CaseRunner.migration(live, sql, strategy), controls)) {
      return run.await(
          "an end", snapshot -> snapshot.phase().isFinal() || snapshot.problem() != null);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "ADD c INT FIRST | false",
        "RENAME COLUMN a TO z | false",
        "MODIFY e ENUM('x', 'y') | false",
        "MODIFY a VARCHAR(60) | false",
        "ALTER INDEX by_b INVISIBLE | false",
        "DROP INDEX by_a | false",
        "AUTO_INCREMENT = 7, STATS_PERSISTENT = 1 | false",
        "ADD v INT AS (b + 1) | false",
        "MODIFY old VARCHAR(9) CHARSET utf8mb4 | false",
        "MODIFY a VARCHAR(99) | true",
        "MODIFY b INT NULL | true",
        "MODIFY b INT NOT NULL FIRST | true",
        "DROP INDEX by_a, ADD INDEX by_a (a DESC) | true",
        "ADD INDEX again (a) | true",
        "DROP CHECK positive | false",
        "ALTER CHECK positive NOT ENFORCED | false",
        "ADD CHECK (b < 9) | true",
        "DROP INDEX by_a, ADD INDEX renamed (a) | true",
        "FORCE | true",
        "ENGINE = InnoDB | true",
        "ROW_FORMAT = COMPACT | true",
        "DROP PRIMARY KEY, ADD PRIMARY KEY (b) | true",
        "DEFAULT CHARSET latin1 | true",
        "ADD c INT, DROP INDEX by_a | true",
        "ADD FULLTEXT (a) | true"
      })
  void autoBuildsNothingOnTheLiveTable(String clauses, boolean copies) {
    live.execute(TABLE);
    List<String> before = innoDbIndexIds();

    JobStatus end = migrate("ALTER TABLE t " + clauses, Strategy.Auto, TestRunner.NO_HOLD);

    assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
    assertThat(end.plan().tables()).as(clauses).isEqualTo(copies ? 1 : 0);
    assertThat(before.containsAll(innoDbIndexIds()))
        .as("%s keeps the table's own trees", clauses)
        .isEqualTo(!copies);
  }

  @Test
  void aColumnIsDroppedInstantlyOnlyWhileNothingIsToBeRetained() {
    live.execute(TABLE);
    Controls noRetention = edited(CaseRunner.HOLD, next -> next.retain = Duration.ZERO);
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(live, "ALTER TABLE t DROP old", Strategy.Auto), noRetention)) {
      assertThat(run.await(Phase.AwaitingCutover).plan().steps().get(0).method())
          .isEqualTo("Instant");
      run.edit(next -> next.retain = Duration.ofHours(1))
          .await("a copy", now -> now.plan().tables() == 1 && now.progress().rowsCopied() == 1);
      run.cancel().await(Phase.Cancelled);
    }

    assertThat(
            CaseRunner.finish(
                    CaseRunner.migration(live, "ALTER TABLE t DROP old", Strategy.Auto),
                    noRetention)
                .plan()
                .notes())
        .singleElement()
        .asString()
        .contains("cannot be reverted");
    assertThat(live.tables()).noneMatch(table -> table.contains("_old_"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"t", "`größe-中 (1)`"})
  @Tag("slow")
  void aTableThatHasUsedUpItsInstantChangesIsCopied(String table) {
    live.execute(
        "CREATE TABLE %1$s (id INT PRIMARY KEY); INSERT INTO %1$s VALUES (1)".formatted(table));
    live.execute(
        IntStream.range(0, live.server().version() < 90100 ? 64 : 255)
            .mapToObj(
                n -> "ALTER TABLE %s ADD c%d TINYINT, ALGORITHM = INSTANT".formatted(table, n))
            .collect(joining(";")));
    assertThat(
            migrate("ALTER TABLE " + table + " ADD last INT", Strategy.Auto, TestRunner.NO_HOLD)
                .plan()
                .steps()
                .get(0)
                .method())
        .isEqualTo("Copy");
    assertThat(live.value("SELECT COUNT(last) FROM " + table)).isEqualTo("0");
  }

  @Test
  void aColumnThatOnlyAnEmptyTableCanTakeFailsAsThePlainStatementDoes() {
    live.execute(TABLE);

    assertThat(
            migrate("ALTER TABLE t ADD day DATE NOT NULL", Strategy.Auto, TestRunner.NO_HOLD)
                .problem()
                .reason())
        .isEqualTo(Reason.InvalidValue);
  }

  @Test
  void directNeedsAllowUnsafeToRebuildALargeTable() {
    live.execute(
        "CREATE TABLE t (id INT PRIMARY KEY); SET cte_max_recursion_depth = 200000; INSERT INTO t"
            + " WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)"
            + " SELECT i FROM n");
    String widen = "ALTER TABLE t MODIFY id BIGINT";

    assertThat(migrate("ALTER TABLE t ADD a INT", Strategy.Direct, TestRunner.NO_HOLD).phase())
        .isEqualTo(Phase.Completed);
    assertThat(migrate(widen, Strategy.Direct, TestRunner.NO_HOLD).message())
        .contains("more than 100,000 rows of t", "allowUnsafe");
    live.execute("DELETE FROM t LIMIT 1");
    assertThat(migrate(widen, Strategy.Direct, TestRunner.NO_HOLD).phase())
        .isEqualTo(Phase.Completed);
  }

  @Test
  void aPlainStatementThatFailsQuotesNoRow() {
    live.execute(
        "CREATE TABLE t (secret VARCHAR(9)); INSERT INTO t VALUES ('hunter2'), ('hunter2')");

    JobStatus end =
        migrate("ALTER TABLE t ADD UNIQUE (secret)", Strategy.Direct, TestRunner.NO_HOLD);

    assertThat(end.problem().reason()).isEqualTo(Reason.DuplicateKey);
    assertThat(end.message()).doesNotContain("hunter2");
    assertThat(live.tables()).containsExactly("t");
  }

  @Test
  void plainStatementsThatFailHalfwayGoOnWhereTheyStopped() {
    live.execute(
        "CREATE TABLE t (id INT PRIMARY KEY); CREATE TABLE u (a INT); INSERT INTO u VALUES (1),"
            + " (1)");
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(
                live, "ALTER TABLE t FORCE; ALTER TABLE u ADD UNIQUE (a)", Strategy.Direct),
            TestRunner.NO_HOLD)) {
      assertThat(run.await(Reason.DuplicateKey).message())
          .contains("Part of the change is in effect");
      List<String> rebuilt = innoDbIndexIds();
      live.execute("DELETE FROM u LIMIT 1");
      assertThat(run.edit(next -> next.attempt = 2).await(Phase.Completed).cutover().attempts())
          .isEqualTo(2);
      assertThat(innoDbIndexIds()).isEqualTo(rebuilt);
    }
    assertThat(live.query("SHOW CREATE TABLE u").get(0).get(1)).contains("UNIQUE KEY");
  }

  @Test
  void plainStatementsThatFailHalfwayCanBeGivenUp() {
    live.execute("CREATE TABLE t (a INT); INSERT INTO t VALUES (1), (1)");
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(
                live, "ALTER TABLE t ADD b INT; ALTER TABLE t ADD UNIQUE (a)", Strategy.Direct),
            TestRunner.NO_HOLD)) {
      run.await(Reason.DuplicateKey);
      assertThat(run.cancel().await(Phase.Cancelled).message()).contains("stay in effect");
    }
    assertThat(live.tables()).containsExactly("t");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ALTER TABLE t MODIFY d DECIMAL(8,0); ALTER TABLE t MODIFY d DECIMAL(12,2) | may round or"
            + " cut d",
        "ALTER TABLE t ENGINE = BLACKHOLE | BLACKHOLE"
      })
  void directNeedsAllowUnsafeForLossyStatements(String sql, String said) {
    live.execute("CREATE TABLE t (d DECIMAL(8,2))");

    assertThat(migrate(sql, Strategy.Direct, TestRunner.NO_HOLD).message())
        .contains(said, "allowUnsafe");
  }

  @Test
  void aStatementThatSomeoneRanByHandReleasesNoHold() {
    live.execute(TABLE);
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(
                live, "ALTER TABLE t ADD one INT; ALTER TABLE t ADD two INT", Strategy.Auto),
            TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      live.execute("ALTER TABLE t ADD one INT");
      run.cancel().await(Phase.Cancelled);
    }
  }

  @Test
  void aChangeThatCannotBeRevertedSaysSo() {
    live.execute("CREATE TABLE link (a INT, b INT)");

    assertThat(migrate("ALTER TABLE link DROP b", Strategy.Auto, TestRunner.NO_HOLD).plan().notes())
        .anyMatch(note -> note.contains("cannot be reverted") && note.contains("no key"));
  }

  @ParameterizedTest
  @EnumSource(names = {"Auto", "Direct"})
  @Tag("slow")
  void aChangeInPlaceGivesUpBehindALongTransaction(Strategy strategy) throws SQLException {
    try (Writer writer = Writer.on(live, "orders").createTable().seed(50).start();
        Connection report = live.connect()) {
      Jdbc.execute(report, "BEGIN; SELECT COUNT(*) FROM orders");
      try (TestRunner run =
          TestRunner.start(
              CaseRunner.migration(live, "ALTER TABLE orders ADD added INT", strategy),
              TestRunner.NO_HOLD)) {
        assertThat(run.await(JobEvent.Kind.CutoverDeferred).message())
            .contains("blocked by connection");
        writer.awaitCommits(10);
        Jdbc.execute(report, "COMMIT");
        run.await(Phase.Completed);
      }
      writer.assertMatches(live);
    }
  }
}
