package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.Phase;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/**
 * The server stops in the middle of the swap's batch of statements. Each statement commits by
 * itself, so the test intercepts the batch and runs only its first statements.
 */
class InterruptedSwapTest {
  private static final String SEPARATOR = ";\n";
  private static final int MAX_STATEMENTS = 60;

  @Test
  void afterEachStatementOfTheSwap() {
    int statements = 1;
    while (statements < MAX_STATEMENTS
        && interruptAfter(TriggerAndKeyMigration.on(FaultServers.main(), 20), statements)) {
      statements++;
    }
    assertThat(statements).as("statements in the swap").isBetween(15, MAX_STATEMENTS - 1);
  }

  @Test
  void withTheTriggersOnNeitherTableOfAnOlderServer() {
    assertThat(
            interruptAfter(TriggerAndKeyMigration.on(MySqlServer.shared(Version.V8_0_15), 20), 13))
        .isTrue();
  }

  @Test
  void afterEachStatementOfAChangeToSeveralTables() {
    int statements = 1;
    while (statements < MAX_STATEMENTS
        && interruptAfter(ScriptedMigration.severalTables(FaultServers.main(), 20), statements)) {
      statements++;
    }
    assertThat(statements).as("statements in the swap").isBetween(5, MAX_STATEMENTS - 1);
  }

  /** Interrupts the swap after this many statements. Returns false if it had no more than that. */
  private static boolean interruptAfter(FaultScenario scenario, int statements) {
    try (scenario;
        FaultProxy network = new FaultProxy()) {
      Countdown countdown = new Countdown(statements);
      CompletableFuture<Void> crashed = network.at(Moment.BEFORE, countdown, network::crash);
      TestRunner first = TestRunner.start(scenario.job(network), scenario.controls());
      try (first) {
        first.await("the swap", now -> crashed.isDone() || now.phase() == Phase.Completed);
      }
      if (crashed.isDone()) {
        List<String> script = new ArrayList<>(List.of("SET foreign_key_checks = 0"));
        script.addAll(countdown.beginning);
        scenario.databases().get(0).execute(String.join(SEPARATOR, script));

        scenario.useApplication();
        network.restore();
        try (TestRunner second =
            TestRunner.start(
                scenario.job(network), scenario.controls(), first.status(), TestRunner.TUNING)) {
          second.await(Phase.Completed);
        }
      }
      scenario.assertDone();
      return crashed.isDone();
    } catch (AssertionError e) {
      throw new AssertionError("After statement " + statements + ": " + e.getMessage(), e);
    }
  }

  /** Lets a number of the swap's statements pass, and matches the batch that holds the next. */
  private static final class Countdown implements Predicate<String> {
    private int left;
    private boolean locked;
    private List<String> beginning = List.of();

    Countdown(int statements) {
      left = statements;
    }

    @Override
    public boolean test(String sql) {
      boolean swapping = locked;
      locked = FaultPoint.Effect.LOCK.isIn(sql) || (locked && !sql.endsWith("UNLOCK TABLES"));
      if (!swapping || !sql.contains(SEPARATOR)) {
        return false;
      }
      List<String> batch = List.of(sql.split(SEPARATOR));
      beginning = batch.subList(0, Math.min(left, batch.size()));
      left -= batch.size();
      return left < 0;
    }
  }
}
