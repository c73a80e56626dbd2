package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.Phase;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Another connection changes the table's definition while a job is running. */
class ConcurrentDdlTest {
  @AutoClose private final FaultProxy network = new FaultProxy();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ALTER TABLE orders ADD COLUMN surprise INT | ALTER TABLE orders DROP COLUMN surprise",
        "CREATE INDEX surprise ON orders (revision) | DROP INDEX surprise ON orders",
        "CREATE TRIGGER surprise BEFORE INSERT ON orders FOR EACH ROW SET @n = 1 | DROP TRIGGER"
            + " surprise"
      })
  void stallsAMigrationUntilItIsUndone(String change, String undo) {
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 200);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      scenario.writer().start();
      run.await(Phase.AwaitingCutover);
      scenario.database().execute(change);
      assertStalls(run.release());
      scenario.database().execute(undo);
      run.await(Phase.Completed);
      scenario.assertDone();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"migration", "move"})
  void isNoticedEvenJustBeforeTheLock(String kind) {
    try (FaultScenario scenario =
            kind.equals("move")
                ? Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 200)
                : PlainMigration.on(FaultServers.main(), 200);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      TestDatabase source = scenario.databases().get(0);
      scenario.writer().start();
      run.await(Phase.AwaitingCutover);
      network.at(
          FaultProxy.Moment.BEFORE,
          statement -> statement.contains("LOCK TABLES"),
          () -> source.execute("ALTER TABLE orders ADD COLUMN surprise INT"));

      assertStalls(run.release());

      scenario.writer().awaitCommits(10);
      scenario.writer().assertMatches(source);
      assertThat(source.value("SELECT COUNT(surprise) FROM orders")).isEqualTo("0");
    }
  }

  private static void assertStalls(TestRunner run) {
    Problem problem = run.await(Reason.DefinitionChanged).problem();
    assertThat(problem.severity()).isEqualTo(Problem.Severity.NEEDS_ACTION);
    assertThat(problem).hasMessageContainingAll("orders", "surprise");
  }
}
