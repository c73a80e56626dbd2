package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tablewright.cases.Dump;
import io.tablewright.common.Reason;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.RelatedDatabases;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import io.tablewright.transfer.retention.RetentionState;
import io.tablewright.transfer.runner.PlanPreview;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A move of several databases from 8.0 to a newer server, in one cutover. */
@Tag("server")
class FurtherDatabasesTest {
  @AutoClose
  private final RelatedDatabases shop =
      new RelatedDatabases(
          MySqlServer.shared(Version.OLDER), MySqlServer.shared(Version.DEFAULT), 300);

  private final TestDatabase source = shop.sources().get(0);
  private final TestDatabase target = shop.targets().get(0);
  private final TestDatabase billing = shop.sources().get(2);

  /** Sends the writers along at each cutover. */
  private record WriterRouting(RelatedDatabases shop, boolean back) implements Routing {
    @Override
    public void check() {}

    @Override
    public void publish(Map<String, String> tables) {
      shop.reroute(back);
    }

    @Override
    public Routing reversed() {
      return new WriterRouting(shop, !back);
    }
  }

  private Job move(String namespace, TestDatabase to, MoveSelection selection) {
    return new MoveJob(
        namespace,
        "server",
        new MoveJob.KeyspaceShards("old", Topology.single(source.endpoint())),
        new MoveJob.KeyspaceShards("new", Topology.single(to.endpoint())),
        selection,
        Mode.Move,
        new WriterRouting(shop, false));
  }

  private Job move() {
    return move("test", target, shop.selection());
  }

  private String refusal(String pattern, Reason reason) {
    try (TestRunner run =
        TestRunner.start(
            move("test", target, shop.selection().withDatabases(List.of(pattern))),
            TestRunner.NO_HOLD)) {
      JobStatus refused = run.await(reason);
      run.cancel().awaitEnd();
      assertThat(target.tables()).isEmpty();
      return refused.message();
    }
  }

  private static List<String> dump(List<TestDatabase> databases) {
    List<String> lines = new ArrayList<>();
    for (TestDatabase database : databases) {
      lines.addAll(Dump.of(database));
      Stream.of(
              "SELECT DEFAULT_COLLATION_NAME FROM information_schema.SCHEMATA WHERE SCHEMA_NAME",
              "SELECT ROUTINE_NAME, ROUTINE_DEFINITION, DEFINER, SQL_MODE FROM"
                  + " information_schema.ROUTINES WHERE ROUTINE_SCHEMA",
              "SELECT EVENT_NAME, EVENT_DEFINITION, DEFINER, STARTS, STATUS FROM"
                  + " information_schema.EVENTS WHERE EVENT_SCHEMA")
          .forEach(query -> lines.add(database.query(query + " = DATABASE()").toString()));
    }
    return lines;
  }

  /** The lines without what the writers change, which their own record judges. */
  private static List<String> withoutWrites(List<String> dump) {
    return dump.stream()
        .filter(line -> !line.matches("(orders|entry|entries|report|summary|total)\\[.*"))
        .map(line -> line.replaceFirst(" AUTO_INCREMENT=\\d{3,}", ""))
        // MySQL prints a column's collation once a CREATE TABLE has named it, as after any dump.
        .map(line -> line.replace(" CHARACTER SET latin1 COLLATE", " COLLATE"))
        .toList();
  }

  /** Shows only the lines that differ, since there are thousands. */
  private static void assertSameLines(List<String> actual, List<String> expected) {
    assertThat(actual.stream().filter(line -> !expected.contains(line)))
        .as("unexpected lines")
        .isEmpty();
    assertThat(expected.stream().filter(line -> !actual.contains(line)))
        .as("missing lines")
        .isEmpty();
    assertThat(actual).isEqualTo(expected);
  }

  private List<String> databasesOnTarget() {
    return target.query("SHOW DATABASES LIKE '%s\\_%%'".formatted(source.name())).stream()
        .map(row -> row.get(0))
        .toList();
  }

  @Test
  void threeDatabasesMoveUnderWritesAndBack() {
    int tables = Sample.count(10, 200);
    for (int i = 0; i < tables; i++) {
      shop.sources()
          .get(i % 3)
          .execute(
              "CREATE TABLE t%d (id INT AUTO_INCREMENT PRIMARY KEY, v VARCHAR(9), KEY (v)); INSERT INTO t%1$d (v) VALUES ('a'), (%1$d)"
                  .formatted(i));
    }
    shop.writers().forEach(writer -> writer.pace(Duration.ofMillis(30)).start());
    List<String> expected;
    try (TestRunner run = TestRunner.start(move(), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      // 8.0 logs neither cascade, and both cross databases.
      source.execute(
          "DELETE FROM customer WHERE id = 1; UPDATE customer SET code = 31 WHERE id = 3");
      expected =
          withoutWrites(dump(shop.sources())).stream()
              .filter(line -> !line.contains("_tw_"))
              .toList();
      run.release().await(Phase.Completed);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
    }
    shop.writers().forEach(writer -> writer.awaitCommits(20));
    shop.assertServedBy(shop.targets());
    assertSameLines(withoutWrites(dump(shop.targets())), expected);
    assertThatThrownBy(
            () -> shop.targets().get(2).execute("INSERT INTO customer (code) VALUES (7)"))
        .hasMessageContaining("foreign key");
    target.execute("DELETE FROM customer WHERE id = 2");

    expected = withoutWrites(dump(shop.targets()));
    shop.writers().forEach(Writer::start);
    try (TestRunner run =
        TestRunner.start(move(), edited(TestRunner.NO_HOLD, next -> next.revert = true))) {
      run.await(Phase.Reverted);
    }
    shop.writers().forEach(writer -> writer.awaitCommits(20));
    shop.assertServedBy(shop.sources());
    assertSameLines(withoutWrites(dump(shop.sources())), expected);
    for (Writer writer : shop.writers()) {
      assertThat(writer.errors()).as("a cutover makes no writer deadlock").doesNotContainKey(1213);
      assertThat(writer.longestStall()).isLessThan(TestRunner.NO_HOLD.cutover().maxStall());
    }
  }

  @Test
  void aPlanNamesTheDatabasesAndCreatesNone() {
    Job job = move(WorkId.PREVIEW, target, shop.selection());

    Plan plan = PlanPreview.of(job, TestRunner.NO_HOLD, (_id, _endpoint) -> job);

    assertThat(plan.tables()).isEqualTo(7);
    assertThat(plan.unsafe()).isEmpty();
    assertThat(plan.notes())
        .contains(
            "These are created on the target's server: %s, %s_log."
                .formatted(billing.name(), source.name()));
    assertThat(databasesOnTarget()).isEmpty();
    assertThat(billing.tables()).noneMatch(table -> table.startsWith("_tw_"));
  }

  @Test
  void aCancelLeavesOnlyEmptyDatabases() {
    List<String> before = dump(shop.sources());
    try (TestRunner run = TwoDatabases.held(move())) {
      run.cancel().await(Phase.Cancelled);
    }

    assertThat(dump(shop.sources())).isEqualTo(before);
    shop.targets().forEach(database -> assertThat(database.tables()).isEmpty());
    assertThat(billing.tables()).noneMatch(table -> table.startsWith("_tw_"));
  }

  @Test
  void aDatabaseThatIsCreatedMeanwhileJoinsTheMoveButPreventsALaterRevert() {
    try (TestDatabase late = source.sibling(source.name() + "_late");
        TestDatabase empty = source.sibling(source.name() + "_empty");
        TestDatabase lateCopy = late.on(target.server());
        TestDatabase emptyCopy = empty.on(target.server());
        TestDatabase later = target.sibling(source.name() + "_later")) {
      try (TestRunner run = TwoDatabases.held(move())) {
        source.execute(
            "CREATE DATABASE %s; CREATE DATABASE %s; CREATE TABLE %2$s.t (id INT PRIMARY KEY); INSERT INTO %2$s.t VALUES (7)"
                .formatted(empty.name(), late.name()));
        run.await("the new table", _status -> databasesOnTarget().contains(late.name()));
        run.release().await(Phase.Completed);
      }
      assertThat(lateCopy.value("SELECT id FROM t")).isEqualTo("7");
      assertThat(TwoDatabases.usersTables(emptyCopy)).isEmpty();

      target.execute("CREATE DATABASE " + later.name());
      assertThat(TwoDatabases.refusal(move(), TwoDatabases.REVERT, Reason.NotRevertible))
          .contains(later.name());
      target.execute("DROP DATABASE " + later.name());
      TwoDatabases.finish(move(), TwoDatabases.REVERT);
      assertThat(late.value("SELECT id FROM t")).isEqualTo("7");
    }
  }

  @Test
  void theCleanupFindsTheFurtherDatabases() {
    TwoDatabases.finish(move(), TestRunner.NO_HOLD);
    new RetentionCleanup(source.endpoint(), _work -> true).run();
    assertThat(billing.tables()).anyMatch(table -> table.contains("_old_"));

    assertThat(
            RetentionState.of(
                    move(), edited(TestRunner.NO_HOLD, next -> next.retain = Duration.ZERO))
                .retained())
        .hasSize(7)
        .anyMatch(table -> table.name().startsWith(billing.name() + "."));
    new RetentionCleanup(source.endpoint(), _work -> true).run();

    shop.sources()
        .forEach(
            database -> assertThat(database.tables()).noneMatch(table -> table.contains("_old_")));
  }

  @Test
  void underAnotherNameForeignKeysFollowAndTriggersThatNameTheOldOneAreRefused() {
    try (TestDatabase renamed =
        target.server().createDatabase().withProgramGrants().withGrantsOn(source.name() + "_")) {
      target.close();
      Job job = move("test", renamed, shop.selection());
      assertThat(TwoDatabases.refusal(job, TestRunner.NO_HOLD, Reason.MissingOnTarget))
          .contains(source.name() + ".total");

      billing.execute("DROP TRIGGER on_INSERT; DROP TRIGGER on_UPDATE; DROP TRIGGER on_DELETE");
      TwoDatabases.finish(job, TestRunner.NO_HOLD);

      renamed.execute("DELETE FROM customer WHERE code = 20");
      assertThat(shop.targets().get(2).value("SELECT GROUP_CONCAT(code) FROM customer"))
          .isEqualTo("10,30");
    }
  }

  @Test
  void whatCannotMoveIsRefusedByName() {
    assertThat(refusal("no_such_*", Reason.DatabaseNotFound)).contains("no_such_*");
    assertThat(refusal("mysql", Reason.UnsupportedTable)).contains("Database mysql");
    assertThat(refusal(billing.name(), Reason.MissingOnTarget))
        .contains(source.name() + "_log.entry");
    source.server().execute("REVOKE SHOW DATABASES ON *.* FROM " + source.name());
    assertThat(refusal("shop_*", Reason.MissingPrivilege)).contains("GRANT SHOW DATABASES");
  }

  @Test
  void aNewDatabaseThatCannotBeUsedStallsTheMoveButNotItsCancel() {
    try (TestDatabase frozen = source.sibling(source.name() + "_frozen")) {
      assumeTrue(source.server().version() >= 80022);
      try (TestRunner run = TwoDatabases.held(move())) {
        source.execute(
            "CREATE DATABASE %1$s; ALTER DATABASE %1$s READ ONLY = 1".formatted(frozen.name()));
        assertThat(run.await(Reason.ServerReadOnly).message()).contains(frozen.name());
        run.cancel().await(Phase.Cancelled);
      } finally {
        source.execute("ALTER DATABASE %s READ ONLY = 0".formatted(frozen.name()));
      }
    }
  }

  /** MySQL applies only the grant on the pattern, which would hide the event. */
  @Test
  void aGrantThatAPatternOverrulesDoesNotCount() {
    source
        .server()
        .execute(
            "REVOKE EVENT ON `%1$s\\_%%`.* FROM %1$s".formatted(source.name()),
            "GRANT EVENT ON %1$s_log.* TO %1$s".formatted(source.name()));

    assertThat(refusal(source.name() + "_log", Reason.MissingPrivilege))
        .contains("GRANT EVENT ON `%s\\_%%`.*".formatted(source.name()));
  }

  @Test
  void theThrottlesQueryRunsInTheKeyspacesDatabaseOnly() {
    ThrottleLimits limits = new ThrottleLimits(0, 0, 0, "SELECT COUNT(*) > 9 FROM note");
    TwoDatabases.finish(
        move(),
        edited(
            TestRunner.NO_HOLD,
            next -> {
              next.limits = limits;
            }));

    shop.assertServedBy(shop.targets());
  }

  @Test
  void theTargetMustBeOnAnotherServer() {
    try (TestDatabase beside = source.server().createDatabase()) {
      assertThat(
              TwoDatabases.refusal(
                  move("test", beside, shop.selection()),
                  TestRunner.NO_HOLD,
                  Reason.SourceIsTarget))
          .contains("one server");
    }
  }

  @Test
  void anEditedLedgerCannotAddADatabase() {
    TwoDatabases.held(move()).close();
    source.execute(
        "UPDATE _tw_work SET note = REPLACE(note, '%s', 'payroll')".formatted(billing.name()));

    assertThat(TwoDatabases.refusal(move(), TestRunner.HOLD, Reason.InvalidLedger))
        .contains("payroll");
  }
}
