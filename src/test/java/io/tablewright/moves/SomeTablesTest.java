package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Moves of selected tables and of very many tables, with their triggers, views and foreign keys.
 */
class SomeTablesTest extends TwoDatabases {
  private static final MoveSelection SALES =
      new MoveSelection(
          List.of("sale*"), List.of("sale_draft"), Map.of("sale_line", "line"), null, Map.of());

  private void createSalesTables() {
    source.execute(
        """
        CREATE TABLE buyer (id INT PRIMARY KEY);
        CREATE TABLE sale_draft (id INT PRIMARY KEY);
        CREATE TABLE sale (id INT PRIMARY KEY, buyer INT, n INT, CONSTRAINT bought FOREIGN KEY (buyer) REFERENCES buyer (id));
        CREATE TABLE sale_line (id INT PRIMARY KEY, sale INT, CONSTRAINT part FOREIGN KEY (sale) REFERENCES sale (id) ON DELETE CASCADE);
        CREATE TRIGGER counted BEFORE INSERT ON sale FOR EACH ROW SET NEW.n = NEW.n + 1;
        CREATE VIEW sales AS SELECT id FROM sale;
        CREATE VIEW buyers AS SELECT id FROM buyer;
        INSERT INTO buyer VALUES (1); INSERT INTO sale VALUES (1, 1, 0), (2, 1, 0); INSERT INTO sale_line VALUES (1, 1), (2, 2)\
        """);
  }

  @Test
  void movesAndRevertsRenamedTablesWithTriggersViewsAndForeignKeys() {
    createSalesTables();
    assertThat(refusal(move(SALES), TestRunner.NO_HOLD, Reason.UnsafeChange)).contains("bought");
    finish(move(SALES), UNSAFE);
    assertThat(usersTables(target)).containsExactly("line", "sale", "sales");
    assertThat(usersTables(source))
        .contains("buyer", "sale_draft")
        .doesNotContain("sale", "sale_line");
    source.execute("DELETE FROM buyer; INSERT INTO buyer VALUES (1)");
    target.execute("INSERT INTO sale VALUES (3, 1, 0); DELETE FROM sale WHERE id = 1");
    assertThat(rows(target, "sale")).containsExactly("2 1 1", "3 1 1");
    assertThat(rows(target, "line")).containsExactly("2 2");
    assertThat(rows(target, "sales")).containsExactly("2", "3");

    finish(move(SALES), REVERT);
    source.execute("INSERT INTO sale VALUES (4, 1, 0)");
    assertThat(rows(source, "sale")).containsExactly("2 1 1", "3 1 1", "4 1 1");
    assertThat(rows(source, "sale_line")).containsExactly("2 2");
    assertThatThrownBy(() -> source.execute("DELETE FROM buyer")).hasMessageContaining("bought");
    assertThat(usersTables(target)).doesNotContain("sale", "line");
  }

  @Test
  void aMisspeltNameIsRefused() {
    createSalesTables();
    assertThat(
            refusal(
                move(
                    new MoveSelection(
                        List.of("buyer", "Sale"), List.of(), Map.of(), null, Map.of())),
                UNSAFE,
                Reason.TableNotFound))
        .contains("Sale");
    assertThat(target.tables()).isEmpty();
  }

  @Test
  @Tag("slow")
  void moreThanFiftyTablesAreFencedByTriggersAndCanBeReverted() {
    source.execute(
        IntStream.range(0, 52)
            .mapToObj(
                "CREATE TABLE t%1$d (id INT PRIMARY KEY); INSERT INTO t%1$d VALUES (%1$d);"
                    ::formatted)
            .collect(joining()));
    try (Writer writer = Writer.on(source, "orders").createTable().seed(300).start()) {
      finish(move(MoveSelection.ALL), TestRunner.NO_HOLD);
      assertThat(usersTables(source)).isEmpty();
      writer.reroute(_customer -> target);
      writer.awaitCommits(30);
      target.execute("INSERT INTO t51 VALUES (0)");
      finish(move(MoveSelection.ALL), REVERT);
      writer.reroute(_customer -> source);
      writer.awaitCommits(10);
      writer.assertMatches(source);
    }
    assertThat(rows(source, "t51")).containsExactly("0", "51");
    assertThat(usersTables(source)).hasSize(53);
    assertThat(source.query("SHOW TRIGGERS")).isEmpty();
    assertThat(usersTables(target)).isEmpty();
  }

  private static Job addColumn(TestDatabase database) {
    return MigrationJob.of(
        "test",
        "add",
        Topology.single(database.endpoint()),
        "ALTER TABLE item ADD v INT",
        Strategy.Auto);
  }

  @Test
  void aFinishedMigrationDoesNotRunAgainOnTheNewShard() {
    source.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1)");
    finish(addColumn(source), TestRunner.NO_HOLD);
    finish(move(MoveSelection.ALL), TestRunner.NO_HOLD);
    finish(addColumn(target), TestRunner.NO_HOLD);
    assertThat(rows(target, "item")).containsExactly("1 null");
  }

  @Test
  void aMigrationAndAMoveWaitForEachOther() {
    source.execute("CREATE TABLE item (id INT PRIMARY KEY)");
    try (TestRunner moving = held(move(MoveSelection.ALL));
        TestRunner adding = TestRunner.start(addColumn(source), TestRunner.HOLD)) {
      assertThat(adding.await(Reason.TableBusy).message()).contains("ShardMove");
      moving.cancel().await(Phase.Cancelled);
      adding.await(Phase.AwaitingCutover);
      try (TestRunner again = TestRunner.start(move(MoveSelection.ALL), TestRunner.NO_HOLD)) {
        assertThat(again.await(Reason.TableBusy).message()).contains("SchemaMigration");
        adding.release();
        again.await(Phase.Completed);
      }
    }
    assertThat(target.query("SHOW COLUMNS FROM item")).hasSize(2);
  }

  @Test
  void aRevertIsRefusedOnceRetainHasPassed() {
    source.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1)");
    finish(move(MoveSelection.ALL), TestRunner.NO_HOLD);
    assertThat(
            refusal(
                move(MoveSelection.ALL),
                edited(REVERT, next -> next.retain = Duration.ZERO),
                Reason.RetentionEnded))
        .contains("other direction");
    target.execute("INSERT INTO item VALUES (2)");
  }

  @Test
  void aRevertKeepsTheTargetsOwnTablesAndIsRefusedForANewTable() {
    onBoth("CREATE TABLE country (id INT PRIMARY KEY); INSERT INTO country VALUES (1)");
    source.execute("CREATE TABLE item (id INT PRIMARY KEY)");
    target.execute("CREATE TABLE theirs (id INT PRIMARY KEY)");
    Job move =
        new MoveJob(
            "test",
            "move",
            Topology.single(source.endpoint()),
            new Topology(
                Topology.single(target.endpoint()).shards(),
                new Sharding(ShardingFunction.NUMERIC, "", Map.of(), Set.of("country"))),
            Routing.NONE);
    finish(move, TestRunner.NO_HOLD);
    target.execute("CREATE TABLE later (id INT PRIMARY KEY)");
    assertThat(refusal(move, REVERT, Reason.NotRevertible)).contains("Table later");
    target.execute("DROP TABLE later; INSERT INTO country VALUES (2)");
    finish(move, REVERT);
    assertThat(usersTables(target)).containsExactly("country", "theirs");
    assertThat(rows(source, "country")).containsExactly("1", "2");
  }

  @Test
  void anUnloggedCascadeOnTheTargetIsRepaired() {
    createSalesTables();
    try (TestDatabase old = MySqlServer.shared(Version.OLDER).createDatabase();
        TestRunner run =
            held(
                job(
                    "move",
                    source,
                    old,
                    new MoveSelection(
                        List.of(), List.of("sales", "buyers"), Map.of(), null, Map.of()),
                    Mode.Move))) {
      old.execute("REPLACE INTO sale VALUES (1, 1, 1)");
      assertThat(rows(old, "sale_line")).hasSize(1);
      run.release().await(Phase.Completed);
      assertThat(rows(old, "sale_line")).containsExactly("1 1", "2 2");
    }
  }
}
