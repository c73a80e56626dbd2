package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A long transaction blocks the table lock that the cutover needs. */
class BlockedCutoverTest {

  private static final String BLOCK = "START TRANSACTION; SELECT * FROM orders LIMIT 1";

  @AutoClose private final FaultProxy network = new FaultProxy();

  private static FaultScenario scenario(String kind) {
    return kind.equals("move")
        ? Reshard.twoToTwo(FaultServers.main(), FaultServers.other(), 200)
        : PlainMigration.on(FaultServers.main(), 200);
  }

  /**
   * The database to block. For a move this is the second source, so that the cutover already holds
   * the first source's lock when it is blocked.
   */
  private static TestDatabase blocked(FaultScenario scenario) {
    return scenario.databases().get(scenario instanceof Reshard ? 1 : 0);
  }

  private static String id(Connection connection) {
    return Jdbc.query(connection, "SELECT CONNECTION_ID()").get(0).get(0);
  }

  /** Matches a text that names the connection. A slow writer may rightly be named as well. */
  private static Predicate<String> namesConnection(String id) {
    return text -> text.contains("connection " + id + " ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"migration", "move"})
  void givesUpInTimeNamesTheBlockerAndTriesAgain(String kind) throws SQLException {
    try (FaultScenario scenario = scenario(kind);
        Connection blocker = blocked(scenario).connect();
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      scenario.writer().start();
      run.await(Phase.AwaitingCutover);
      // The transaction begins just before LOCK TABLES, so that no earlier check can see it.
      CompletableFuture<Void> began =
          network.at(
              FaultProxy.Moment.BEFORE,
              sql -> sql.contains("LOCK TABLES"),
              () -> Jdbc.execute(blocker, BLOCK));
      run.release().await(JobEvent.Kind.CutoverDeferred);
      began.join();

      JobStatus deferred = run.await("a blocker", now -> !now.cutover().blockers().isEmpty());
      assertThat(deferred.cutover().blockers()).anyMatch(namesConnection(id(blocker)));
      scenario.writer().awaitCommits(30);
      Jdbc.execute(blocker, "COMMIT");

      assertThat(run.await(Phase.Completed).cutover().attempts()).isGreaterThan(1);
      scenario.assertDone();
      assertThat(scenario.writer().longestStall())
          .isLessThan(TestRunner.NO_HOLD.cutover().maxStall());
      assertThat(run.events(JobEvent.Kind.BlockerKilled)).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"migration", "move"})
  void killsOnlyTheBlockerOnceForceAfterHasPassed(String kind) throws SQLException {
    Controls forcing = edited(TestRunner.NO_HOLD, next -> next.forceAfter = Duration.ofSeconds(1));
    try (FaultScenario scenario = scenario(kind);
        TestDatabase elsewhere = blocked(scenario).server().createDatabase();
        Connection blocker = blocked(scenario).connect();
        Connection bystander = elsewhere.connect();
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      elsewhere.execute("CREATE TABLE orders (id INT PRIMARY KEY)");
      scenario.writer().start();
      run.await(Phase.AwaitingCutover);
      String blockerId = id(blocker);
      Jdbc.execute(blocker, BLOCK);
      Jdbc.execute(bystander, BLOCK);

      run.setControls(forcing).await(Phase.Completed);

      assertThat(run.events(JobEvent.Kind.BlockerKilled))
          .map(JobEvent::message)
          .anyMatch(namesConnection(blockerId));
      assertThat(blocker.isValid(5)).isFalse();
      assertThat(bystander.isValid(5)).isTrue();
      scenario.assertDone();
    }
  }

  @Test
  void forceAfterFiresAlthoughTheBlockerKeepsTheThrottleOn() throws SQLException {
    try (FaultScenario scenario = scenario("migration");
        Connection blocker = blocked(scenario).connect();
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      Jdbc.execute(blocker, BLOCK);
      run.setControls(edited(TestRunner.NO_HOLD, next -> next.forceAfter = Duration.ofSeconds(2)));
      run.await(JobEvent.Kind.CutoverDeferred);
      CompletableFuture<Void> busy =
          CompletableFuture.runAsync(
              () -> Jdbc.execute(blocker, "DO SLEEP(100)"), FaultProxy::startDaemon);

      run.edit(next -> next.limits = new ThrottleLimits(0, 1, 0, ""));

      run.await("the throttle", now -> now.throttling() != null);
      run.await(Phase.Completed);
      assertThat(busy).failsWithin(Duration.ofSeconds(10));
      scenario.assertDone();
    }
  }

  @Test
  void forceAfterFiresAlthoughTheBlockerKeepsTheHistoryListLong() throws SQLException {
    try (FaultScenario scenario = scenario("migration");
        Connection blocker = blocked(scenario).connect();
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      Jdbc.execute(blocker, BLOCK);
      scenario.writer().start();
      run.edit(next -> next.limits = new ThrottleLimits(0, 0, 0, "", 1));
      run.await("the throttle", now -> now.throttling() != null);

      run.edit(next -> next.forceAfter = Duration.ofSeconds(1)).release().await(Phase.Completed);

      assertThat(blocker.isValid(5)).isFalse();
      scenario.assertDone();
    }
  }

  /**
   * The hold is on when the cutover attempt first reads the controls, and off again before the
   * attempt would take the lock.
   */
  @Test
  void aHoldThatFlickersDoesNotSkipTheHookBeforeTheFence() {
    try (TenantMove scenario = TenantMove.between(FaultServers.main(), FaultServers.other(), 20);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      network.at(
          FaultProxy.Moment.BEFORE,
          sql -> sql.startsWith("ANALYZE TABLE"),
          () -> {
            run.setControls(TestRunner.HOLD);
            AtomicInteger markers = new AtomicInteger();
            network.at(
                FaultProxy.Moment.BEFORE,
                sql -> sql.contains("_tw_markers") && markers.incrementAndGet() == 5,
                run::release);
          });

      run.release().await(Phase.Completed);

      scenario.assertDone();
    }
  }
}
