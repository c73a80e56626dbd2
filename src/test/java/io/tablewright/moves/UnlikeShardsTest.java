package io.tablewright.moves;

import static io.tablewright.moves.TwoDatabases.finish;
import static io.tablewright.moves.TwoDatabases.held;
import static io.tablewright.moves.TwoDatabases.rows;
import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * Moves between databases that differ in binlog column order, triggers, foreign keys or the letter
 * case of names.
 */
class UnlikeShardsTest {
  private static final String KEY_IN_PLACE =
      "CREATE TABLE item (a INT NOT NULL, b INT NOT NULL, id INT PRIMARY KEY, KEY twice ((a *"
          + " 2)));";

  /** Older servers log the hidden column of a functional index before columns added later. */
  private static final String KEY_SHIFTED =
      """
      CREATE TABLE item (a INT NOT NULL, KEY twice ((a * 2)));
      ALTER TABLE item ADD b INT NOT NULL, ADD id INT PRIMARY KEY;
      """;

  private final MySqlServer server = MySqlServer.shared(Version.V8_0_15);
  @AutoClose private final TestDatabase low = server.createDatabase();
  @AutoClose private final TestDatabase high = server.createDatabase();
  @AutoClose private final TestDatabase whole = server.createDatabase();

  @Test
  void sourcesMayDifferInBinlogColumnOrder() {
    low.execute(KEY_IN_PLACE + "INSERT INTO item VALUES (1, 0, 1)");
    high.execute(KEY_SHIFTED + "INSERT INTO item VALUES (2, 0, 2)");
    try (TestRunner run = held(merge(Set.of()))) {
      high.execute("INSERT INTO item VALUES (3, 0, 3)");
      run.release().await(Phase.Completed);
    }
    assertThat(rows(whole, "item")).containsExactly("1 0 1", "2 0 2", "3 0 3");
  }

  @Test
  void aTargetMayHaveAnotherBinlogColumnOrder() {
    low.execute(KEY_IN_PLACE + "INSERT INTO item VALUES (1, 0, 1)");
    whole.execute(KEY_SHIFTED);
    try (TestRunner run =
        held(TwoDatabases.job("move", low, whole, MoveSelection.ALL, Mode.Move))) {
      whole.execute("DELETE FROM item");
      run.release().await(Phase.Completed);
    }
    assertThat(rows(whole, "item")).containsExactly("1 0 1");
  }

  @Test
  void anAlterMayShiftTheKeyAndLeaveTheDefinitionAsItWas() {
    low.execute(KEY_SHIFTED + "INSERT INTO item VALUES (1, 0, 1)");
    try (TestRunner run =
        held(TwoDatabases.job("move", low, whole, MoveSelection.ALL, Mode.Move))) {
      low.execute(
          "INSERT INTO item VALUES (2, 0, 2); ALTER TABLE item DROP KEY twice, ADD KEY twice ((a *"
              + " 2))");
      run.await("a second verification", now -> now.progress().resyncs() == 1 && now.verified());
      low.execute("INSERT INTO item VALUES (3, 0, 3)");
      assertThat(run.release().await(Phase.Completed).progress().resyncs()).isOne();
    }
    assertThat(rows(whole, "item")).containsExactly("1 0 1", "2 0 2", "3 0 3");
  }

  @Test
  void aTriggerThatOnlyALaterSourceHasNeedsAllowUnsafe() {
    String both =
        "CREATE TABLE item (id INT PRIMARY KEY, v INT); CREATE TRIGGER same BEFORE INSERT ON item"
            + " FOR EACH ROW SET NEW.v = 1";
    low.execute(both);
    high.execute(both);
    high.execute("CREATE TRIGGER extra BEFORE UPDATE ON item FOR EACH ROW SET NEW.v = 2");
    assertThat(TwoDatabases.refusal(merge(Set.of()), TestRunner.NO_HOLD, Reason.UnsafeChange))
        .contains("Trigger extra")
        .doesNotContain("Trigger same");
  }

  @Test
  void aComparisonReadsEverySourcesReferenceTable() {
    String table = "CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1)";
    low.execute(table);
    whole.execute(table);
    high.execute(table + ", (2)");
    Topology sources =
        new Topology(
            Tenants.halves(low, high, "id").shards(),
            new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), Set.of("item")));
    Job comparison =
        new MoveJob(
            "test",
            "compare",
            new MoveJob.KeyspaceShards("here", sources),
            new MoveJob.KeyspaceShards("there", Topology.single(whole.endpoint())),
            MoveSelection.ALL,
            Mode.Verify,
            Routing.NONE);
    assertThat(TwoDatabases.refusal(comparison, TestRunner.NO_HOLD, Reason.ReferenceTablesDiffer))
        .contains("item");
  }

  @Test
  void aReferenceTableThatHoldsRowsGetsThoseOfEverySource() {
    low.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1), (2)");
    high.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (3), (4)");
    whole.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1), (3)");
    finish(merge(Set.of("item")), TestRunner.NO_HOLD);
    assertThat(rows(whole, "item")).containsExactly("1", "2", "3", "4");
  }

  @Test
  void comparisonRulesApplyOnATargetWithLowerCaseNames() {
    try (MySqlServer other = MySqlServer.start(Version.DEFAULT, "--lower-case-table-names=1");
        TestDatabase folding = other.createDatabase()) {
      low.execute("CREATE TABLE Item (id INT PRIMARY KEY, seen INT); INSERT Item VALUES (1, 0)");
      folding.execute(
          "CREATE TABLE item (id INT PRIMARY KEY, seen INT); INSERT item VALUES (1, 5)");
      MoveSelection.ComparisonRules ignoreSeen =
          new MoveSelection.ComparisonRules(List.of("seen"), List.of());
      finish(
          new MoveJob(
              "test",
              "move",
              new MoveJob.KeyspaceShards("here", Topology.single(low.endpoint())),
              new MoveJob.KeyspaceShards("there", target(folding, Set.of("item"))),
              new MoveSelection(List.of(), List.of(), Map.of(), null, Map.of("Item", ignoreSeen)),
              Mode.Move,
              Routing.NONE),
          TestRunner.NO_HOLD);
      assertThat(rows(folding, "item")).containsExactly("1 5");
    }
  }

  @Test
  void targetsMustStoreANameInTheSameLetterCase() {
    try (MySqlServer other = MySqlServer.start(Version.DEFAULT, "--lower-case-table-names=1");
        TestDatabase folding = other.createDatabase()) {
      whole.execute("CREATE TABLE Item (id INT PRIMARY KEY); INSERT Item VALUES (1)");
      folding.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT item VALUES (7)");
      Job split =
          new MoveJob(
              "test",
              "split",
              Topology.single(whole.endpoint()),
              halves(low, folding),
              Routing.NONE);
      try (TestRunner run = TestRunner.start(split, TestRunner.NO_HOLD)) {
        JobStatus end =
            run.await(
                "the end", now -> Set.of(Phase.Failed, Phase.Completed).contains(now.phase()));
        assertThat(rows(folding, "item")).containsExactly("7");
        assertThat(end.phase()).isEqualTo(Phase.Failed);
      }
    }
  }

  @Test
  void eachSourceMayHaveItsParentInAnotherDatabase() {
    withOwnersElsewhere(
        (_lowOwners, highOwners) -> {
          try (TestRunner run =
              TestRunner.start(
                  merge(Set.of()), edited(TestRunner.HOLD, next -> next.allowUnsafe = true))) {
            run.await(Phase.AwaitingCutover);
            highOwners.execute("UPDATE owner SET id = 6");
            run.release().await(Phase.Completed);
          }
          assertThat(rows(whole, "item")).containsExactly("1 5", "2 6");
        });
  }

  @Test
  void aRevertGivesEachSourceItsOwnParentBack() {
    withOwnersElsewhere(
        (lowOwners, _highOwners) -> {
          high.execute("UPDATE item SET id = 1 << 63");
          Job move = merge(Set.of());
          finish(move, TwoDatabases.UNSAFE);
          finish(move, TwoDatabases.REVERT);
          lowOwners.execute("DELETE FROM owner");
          assertThat(rows(low, "item")).isEmpty();
          assertThat(rows(high, "item")).containsExactly("9223372036854775808 5");
        });
  }

  /** Gives each source one row, whose parent is in a database of that source's own. */
  private void withOwnersElsewhere(BiConsumer<TestDatabase, TestDatabase> test) {
    try (TestDatabase lowOwners = server.createDatabase();
        TestDatabase highOwners = server.createDatabase()) {
      for (TestDatabase owners : List.of(lowOwners, highOwners)) {
        server.execute(
            "GRANT ALL ON %s.* TO %s, %s".formatted(owners.name(), low.name(), high.name()));
      }
      String script =
          """
          CREATE TABLE `%1$s`.owner (id INT PRIMARY KEY);
          CREATE TABLE item (id BIGINT UNSIGNED PRIMARY KEY, owner INT, KEY owned (owner),
            CONSTRAINT owned FOREIGN KEY (owner) REFERENCES `%1$s`.owner (id)
              ON DELETE CASCADE ON UPDATE CASCADE);
          INSERT INTO `%1$s`.owner VALUES (5);
          INSERT INTO item VALUES (%2$d, 5)
          """;
      low.execute(script.formatted(lowOwners.name(), 1));
      high.execute(script.formatted(highOwners.name(), 2));
      test.accept(lowOwners, highOwners);
    }
  }

  private static Topology halves(TestDatabase first, TestDatabase second) {
    return new Topology(
        List.of(
            new Shard("low", KeyRange.parse("-80"), first.endpoint()),
            new Shard("high", KeyRange.parse("80-"), second.endpoint())),
        new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), Set.of()));
  }

  private Job merge(Set<String> referenceTablesOfTarget) {
    return new MoveJob(
        "test", "merge", halves(low, high), target(whole, referenceTablesOfTarget), Routing.NONE);
  }

  private static Topology target(TestDatabase database, Set<String> referenceTables) {
    return new Topology(
        Topology.single(database.endpoint()).shards(),
        new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), referenceTables));
  }
}
