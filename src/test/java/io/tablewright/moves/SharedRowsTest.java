package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Moves of a tenant's joined and reference rows, which other tenants may use too. */
class SharedRowsTest extends Tenants {
  private MoveSelection withSharedTables() {
    onBoth(
        """
        CREATE TABLE shop (id INT PRIMARY KEY);
        CREATE TABLE item (id INT PRIMARY KEY, tenant INT NOT NULL, picture INT, KEY (tenant));
        CREATE TABLE picture (id INT PRIMARY KEY, name TEXT, seen INT);
        CREATE TABLE country (code CHAR(2) PRIMARY KEY);
        INSERT INTO country VALUES ('BR')\
        """);
    source.execute(
        "INSERT INTO shop VALUES (7), (8); INSERT INTO country VALUES ('JP'); INSERT INTO picture"
            + " VALUES (1, 'a', 0), (2, 'b', 0), (3, 'c', 0), (4, 'd', 0); INSERT INTO item VALUES"
            + " (1, 7, 1), (2, 7, 2), (3, 8, 3)");
    target.execute("INSERT INTO picture VALUES (2, 'b', 5), (9, 'z', 0)");
    Tenant tenant =
        tenant(
                Map.of(
                    "shop",
                    new Tenant.Rule("id", false, List.of()),
                    "country",
                    new Tenant.Rule(null, true, List.of()),
                    "picture",
                    new Tenant.Rule(
                        null, false, List.of(new Tenant.Join("item", "picture", "id")))),
                "7")
            .tenant();
    return new MoveSelection(
        List.of(),
        List.of(),
        Map.of(),
        tenant,
        Map.of("picture", new MoveSelection.ComparisonRules(List.of("seen"), List.of())));
  }

  @Test
  void takesJoinedAndReferenceRowsAndNeitherFencesNorPurgesThem() {
    Job move = move(withSharedTables());
    try (TestRunner run = held(move)) {
      source.execute(
          "INSERT INTO item VALUES (4, 7, 4); UPDATE picture SET name = 'A' WHERE id = 1");
      run.setControls(
              edited(
                  TestRunner.NO_HOLD,
                  next -> {
                    next.purge = true;
                    next.retain = Duration.ZERO;
                  }))
          .await(Phase.Completed);
    }
    assertThat(rows(target, "picture")).containsExactly("1 A 0", "2 b 5", "4 d 0", "9 z 0");
    assertThat(rows(target, "country")).containsExactly("BR", "JP");
    assertThat(rows(target, "shop")).containsExactly("7");
    assertThat(target.tables()).noneMatch(name -> name.contains("roll"));
    source.execute("UPDATE picture SET seen = 1; INSERT INTO country VALUES ('PT')");
    new RetentionCleanup(source.endpoint(), _work -> true).run();
    assertThat(rows(source, "item")).containsExactly("3 8 3");
    assertThat(rows(source, "shop")).containsExactly("8");
    assertThat(rows(source, "picture")).hasSize(4);
    assertThatThrownBy(() -> source.execute("INSERT INTO shop VALUES (7)"))
        .hasMessageContaining("has moved");
  }

  @Test
  void aRevertOfOnlyReferenceTablesPublishesNoRouting() {
    onBoth("CREATE TABLE country (code CHAR(2) PRIMARY KEY); INSERT INTO country VALUES ('BR')");
    List<Map<String, String>> published = new CopyOnWriteArrayList<>();
    Routing routing =
        new Routing() {
          @Override
          public void check() {}

          @Override
          public void publish(Map<String, String> tables) {
            published.add(tables);
          }
        };
    Topology sharing =
        new Topology(
            Topology.single(target.endpoint()).shards(),
            new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), Set.of("country")));
    Job move =
        new MoveJob(
            "test",
            "move",
            new MoveJob.KeyspaceShards("here", Topology.single(source.endpoint())),
            new MoveJob.KeyspaceShards("there", sharing),
            new MoveSelection(List.of("country"), List.of(), Map.of(), null, Map.of()),
            Mode.Move,
            routing);
    finish(move, UNSAFE);
    finish(move, REVERT);
    assertThat(published).containsExactly(Map.of("country", "country"));
    assertThat(rows(source, "country")).containsExactly("BR").isEqualTo(rows(target, "country"));
  }

  @Test
  void cancellingRemovesOnlyWhatWasWritten() {
    try (TestRunner run = held(move(withSharedTables()))) {
      run.cancel().await(Phase.Cancelled);
    }
    assertThat(rows(target, "picture")).containsExactly("2 b 5", "9 z 0");
    assertThat(rows(target, "country")).containsExactly("BR");
    assertThat(rows(target, "item")).isEmpty();
    assertThat(List.of(source, target))
        .allSatisfy(
            database ->
                assertThat(database.tables())
                    .containsExactly("country", "item", "picture", "shop"));
  }

  @Test
  void aSharedRowThatDiffersIsNeverOverwritten() {
    MoveSelection selection = withSharedTables();
    target.execute("UPDATE picture SET name = 'theirs' WHERE id = 2");
    assertThat(refusal(move(selection), TestRunner.NO_HOLD, Reason.DuplicateKey))
        .contains("id=2", "picture");
    assertThat(rows(target, "picture")).containsExactly("2 theirs 5", "9 z 0");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSharedRowThatAnotherTenantNowRefersToIsKept(boolean cancelled) {
    try (TestRunner run = held(move(withSharedTables()))) {
      target.execute("INSERT INTO item VALUES (9, 9, 1)");
      source.execute("DELETE FROM item WHERE id = 1");
      (cancelled ? run.cancel() : run.release())
          .await(cancelled ? Phase.Cancelled : Phase.Completed);
    }
    assertThat(rows(target, "picture")).containsExactly("1 a 0", "2 b 5", "9 z 0");
  }
}
