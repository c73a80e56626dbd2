package io.tablewright.moves;

import static io.tablewright.moves.TwoDatabases.finish;
import static io.tablewright.moves.TwoDatabases.held;
import static io.tablewright.moves.TwoDatabases.rows;
import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import io.tablewright.transfer.retention.RetentionState;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Migrations and moves of tables on which an earlier tenant move has left its fence. */
class OldFencesTest extends Tenants {
  @Test
  void aFencedTableCanBeMigratedAndMovedAndStaysFenced() {
    createItems();
    finish(move(SEVEN), TestRunner.NO_HOLD);
    finish(
        MigrationJob.of(
            "test",
            "widen",
            Topology.single(source.endpoint()),
            "ALTER TABLE item MODIFY id BIGINT",
            Strategy.Auto),
        TestRunner.NO_HOLD);
    assertThatThrownBy(() -> source.execute("INSERT INTO item VALUES (5, 7, 5)"))
        .hasMessageContaining("has moved");
    source.execute("INSERT INTO item VALUES (5, 8, 5)");
    try (TestDatabase next = source.server().createDatabase()) {
      finish(job("on", source, next, MoveSelection.ALL, Mode.Move), TestRunner.NO_HOLD);
      assertThatThrownBy(() -> next.execute("INSERT INTO item VALUES (6, 7, 6)"))
          .hasMessageContaining("has moved");
      next.execute("INSERT INTO item VALUES (6, 8, 6)");
    }
  }

  @Test
  void aCloneDoesNotLiftAFence() {
    createItems();
    finish(move(SEVEN), TestRunner.NO_HOLD);
    assertThat(
            refusal(
                job("clone", target, source, SEVEN, Mode.Clone),
                TestRunner.NO_HOLD,
                Reason.TargetNotEmpty))
        .contains("only a move");
    assertThatThrownBy(() -> source.execute("DELETE FROM item WHERE id = 1"))
        .hasMessageContaining("has moved");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anOldFenceNeitherRefusesNorPurgesATenantThatReturnedWithItsTable(boolean byRevert) {
    createItems();
    finish(
        move(SEVEN),
        edited(
            TestRunner.NO_HOLD,
            next -> {
              next.purge = true;
              next.retain = Duration.ZERO;
            }));
    try (TestDatabase next = source.server().createDatabase()) {
      Job away = job("away", source, next, MoveSelection.ALL, Mode.Move);
      finish(away, TestRunner.NO_HOLD);
      finish(job("join", target, next, SEVEN, Mode.Move), TestRunner.NO_HOLD);
      finish(
          byRevert ? away : job("home", next, source, MoveSelection.ALL, Mode.Move),
          byRevert ? REVERT : TestRunner.NO_HOLD);
    }
    new RetentionCleanup(source.endpoint(), _work -> true).run();
    source.execute("INSERT INTO item VALUES (4, 7, 4)");
    assertThat(rows(source, "item")).containsExactly("1 7 1", "2 8 2", "3 7 3", "4 7 4");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @Tag("slow")
  void aMergeKeepsTheFenceThatOneOfItsSourcesHas(boolean theFirst) {
    createItems();
    finish(move(SEVEN), TestRunner.NO_HOLD);
    try (TestDatabase unfenced = source.server().createDatabase();
        TestDatabase merged = source.server().createDatabase()) {
      unfenced.execute(ITEM + "INSERT INTO item VALUES (20, 20, 20)");
      Job merge =
          new MoveJob(
              "test",
              "merge",
              theFirst ? halves(source, unfenced, "id") : halves(unfenced, source, "id"),
              Topology.single(merged.endpoint()),
              Routing.NONE);
      assertThat(refusal(merge, TestRunner.NO_HOLD, Reason.UnsafeChange))
          .contains("fenced on every target");
      finish(merge, UNSAFE);
      assertThatThrownBy(() -> merged.execute("INSERT INTO item VALUES (6, 7, 6)"))
          .hasMessageContaining("has moved");
      merged.execute("INSERT INTO item VALUES (6, 8, 6)");
      assertThat(rows(merged, "item")).contains("2 8 2", "20 20 20");
    }
  }

  @Test
  @Tag("slow")
  void aSplitOfFencedTablesCanBeReverted() {
    createItems();
    finish(move(SEVEN), TestRunner.NO_HOLD);
    try (TestDatabase low = source.server().createDatabase();
        TestDatabase high = source.server().createDatabase()) {
      Job split =
          new MoveJob(
              "test",
              "split",
              Topology.single(source.endpoint()),
              halves(low, high, "tenant"),
              Routing.NONE);
      finish(split, TestRunner.NO_HOLD);
      high.execute("INSERT INTO item VALUES (5, 8, 5)");
      finish(split, REVERT);
    }
    assertThat(rows(source, "item")).contains("5 8 5");
    assertThatThrownBy(() -> source.execute("INSERT INTO item VALUES (6, 7, 6)"))
        .hasMessageContaining("has moved");
  }

  private static MoveSelection tenantInColumnV(String value) {
    return new MoveSelection(
        List.of(),
        List.of(),
        Map.of(),
        new Tenant("v", List.of(value), Map.of(), List.of()),
        Map.of());
  }

  @Test
  void aFenceWithTheSameValueInAnotherColumnIsNotLifted() {
    createItems();
    source.execute("INSERT INTO item VALUES (4, 8, 7)");
    finish(move(SEVEN), TestRunner.NO_HOLD);

    assertThat(
            refusal(
                job("other", target, source, tenantInColumnV("7"), Mode.Move),
                TestRunner.NO_HOLD,
                Reason.InvalidTenant))
        .contains("column tenant");

    assertThat(rows(source, "item")).contains("4 8 7");
    assertThatThrownBy(() -> source.execute("DELETE FROM item WHERE id = 1"))
        .hasMessageContaining("has moved");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void oldRowsAreNotMovedAgainUnderAnotherName(boolean byAnotherColumn) {
    source.execute(
        "CREATE TABLE item (id INT PRIMARY KEY, tenant VARCHAR(9), v INT);"
            + "INSERT INTO item VALUES (1, 'acme', 1), (2, 'other', 2)");
    finish(move(tenant(Map.of(), "acme")), TestRunner.NO_HOLD);

    try (TestDatabase next = source.server().createDatabase()) {
      MoveSelection again = byAnotherColumn ? tenantInColumnV("1") : tenant(Map.of(), "ACME");
      assertThat(
              refusal(
                  job("again", source, next, again, Mode.Move),
                  TestRunner.NO_HOLD,
                  Reason.InvalidTenant))
          .contains("old rows");
      assertThat(usersTables(next)).isEmpty();
      finish(job("other", source, next, tenantInColumnV("2"), Mode.Move), TestRunner.NO_HOLD);
    }
  }

  @Test
  @Tag("slow")
  void aRevertDoesNotOverwriteATableThatTookTheNameOfAFencedOne() {
    for (int i = 0; i <= 50; i++) {
      source.execute("CREATE TABLE t%d (id INT PRIMARY KEY)".formatted(i));
    }
    finish(move(MoveSelection.ALL), TestRunner.NO_HOLD);
    source.execute("CREATE TABLE t0 (id INT PRIMARY KEY); INSERT INTO t0 VALUES (1)");

    assertThat(refusal(move(MoveSelection.ALL), REVERT, Reason.NotRevertible)).contains("t0");

    assertThat(rows(source, "t0")).containsExactly("1");
    source.execute("DROP TABLE t0");
    finish(move(MoveSelection.ALL), REVERT);
  }

  @Test
  void cancellingDeletesANewTenantsRowsAndKeepsAFencedTenants() {
    createItems();
    finish(move(SEVEN), TestRunner.NO_HOLD);

    try (TestRunner run =
        held(job("back", target, source, tenant(Map.of(), "7", "9"), Mode.Move))) {
      run.cancel().await(Phase.Cancelled);
    }

    assertThat(rows(source, "item")).containsExactly("1 7 1", "2 8 2", "3 7 3");
  }

  @Test
  void aPurgeThatIsTurnedOnLaterFiresOnlyAllowedTriggers() {
    createItems();
    source.execute(
        "CREATE TABLE file (id INT PRIMARY KEY, tenant INT); INSERT INTO file VALUES (1, 8);CREATE"
            + " TRIGGER tidy AFTER DELETE ON item FOR EACH ROW DELETE FROM file WHERE id = OLD.v");
    finish(move(SEVEN), TestRunner.NO_HOLD);
    Controls purge =
        edited(
            TestRunner.NO_HOLD,
            next -> {
              next.purge = true;
              next.retain = Duration.ZERO;
            });

    RetentionState.of(move(SEVEN), purge);
    new RetentionCleanup(source.endpoint(), _work -> true).run();

    assertThat(rows(source, "file")).containsExactly("1 8");

    RetentionState.of(move(SEVEN), edited(purge, next -> next.triggersMayFire = List.of("it*")));
    new RetentionCleanup(source.endpoint(), _work -> true).run();
    assertThat(rows(source, "item")).containsExactly("2 8 2");
  }
}
