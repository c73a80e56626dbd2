package io.tablewright.faults;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.Run;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Limits;
import io.tablewright.transfer.progress.Notice;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.Snapshot;
import static io.tablewright.testing.ControlsBuilder.edited;

import static org.assertj.core.api.Assertions.assertThat;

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

/** A long transaction stands in the way of the cutover's lock. */
class BlockedCutoverTest {

  private static final String BLOCK = "START TRANSACTION; SELECT * FROM orders LIMIT 1";

  @AutoClose private final Network network = new Network();

  private static Scenario scenario(String kind) {
    return kind.equals("move")
        ? Reshard.twoToTwo(Servers.main(), Servers.other(), 200)
        : PlainMigration.on(Servers.main(), 200);
  }

  /** For a move, the second source: the first is locked by the time that it is reached. */
  private static TestDatabase blocked(Scenario scenario) {
    return scenario.databases().get(scenario instanceof Reshard ? 1 : 0);
  }

  private static String id(Connection connection) {
    return Jdbc.query(connection, "SELECT CONNECTION_ID()").get(0).get(0);
  }

  /** A writer that is slow to commit may rightly be named as well. */
  private static Predicate<String> naming(String id) {
    return text -> text.contains("connection " + id + " ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"migration", "move"})
  void givesUpInTimeNamesTheBlockerAndTriesAgain(String kind) throws SQLException {
    try (Scenario scenario = scenario(kind);
        Connection blocker = blocked(scenario).connect();
        Run run = Run.start(scenario.job(network), Run.HOLD)) {
      scenario.writer().start();
      run.await(Phase.AwaitingCutover);
      // It begins at the last moment, so that no earlier look can have seen it.
      CompletableFuture<Void> began =
          network.at(
              Network.Moment.BEFORE,
              sql -> sql.contains("LOCK TABLES"),
              () -> Jdbc.execute(blocker, BLOCK));
      run.release().await(Notice.Kind.CutoverDeferred);
      began.join();

      Snapshot deferred = run.await("a blocker", now -> !now.cutover().blockers().isEmpty());
      assertThat(deferred.cutover().blockers()).anyMatch(naming(id(blocker)));
      scenario.writer().awaitCommits(30);
      Jdbc.execute(blocker, "COMMIT");

      assertThat(run.await(Phase.Completed).cutover().attempts()).isGreaterThan(1);
      scenario.assertDone();
      assertThat(scenario.writer().longestStall()).isLessThan(Run.GO.cutover().maxStall());
      assertThat(run.notices(Notice.Kind.BlockerKilled)).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"migration", "move"})
  void killsOnlyTheBlockerOnceForceAfterHasPassed(String kind) throws SQLException {
    Controls forcing = edited(Run.GO, next -> next.forceAfter = Duration.ofSeconds(1));
    try (Scenario scenario = scenario(kind);
        TestDatabase elsewhere = blocked(scenario).server().createDatabase();
        Connection blocker = blocked(scenario).connect();
        Connection bystander = elsewhere.connect();
        Run run = Run.start(scenario.job(network), Run.HOLD)) {
      elsewhere.execute("CREATE TABLE orders (id INT PRIMARY KEY)");
      scenario.writer().start();
      run.await(Phase.AwaitingCutover);
      String blockerId = id(blocker);
      Jdbc.execute(blocker, BLOCK);
      Jdbc.execute(bystander, BLOCK);

      run.control(forcing).await(Phase.Completed);

      assertThat(run.notices(Notice.Kind.BlockerKilled))
          .map(Notice::message)
          .anyMatch(naming(blockerId));
      assertThat(blocker.isValid(5)).isFalse();
      assertThat(bystander.isValid(5)).isTrue();
      scenario.assertDone();
    }
  }

  @Test
  void forceAfterFiresAlthoughTheBlockerKeepsTheThrottleOn() throws SQLException {
    try (Scenario scenario = scenario("migration");
        Connection blocker = blocked(scenario).connect();
        Run run = Run.start(scenario.job(network), Run.HOLD)) {
      run.await(Phase.AwaitingCutover);
      Jdbc.execute(blocker, BLOCK);
      run.control(edited(Run.GO, next -> next.forceAfter = Duration.ofSeconds(2)));
      run.await(Notice.Kind.CutoverDeferred);
      CompletableFuture<Void> busy =
          CompletableFuture.runAsync(() -> Jdbc.execute(blocker, "DO SLEEP(100)"), Network::spawn);

      run.edit(next -> next.limits = new Limits(0, 1, 0, ""));

      run.await("the throttle", now -> now.throttling() != null);
      run.await(Phase.Completed);
      assertThat(busy).failsWithin(Duration.ofSeconds(10));
      scenario.assertDone();
    }
  }

  /** The hold is on when the attempt first asks, and off again before it would lock. */
  @Test
  void aHoldThatFlickersDoesNotSkipTheHookBeforeTheFence() {
    try (TenantMove scenario = TenantMove.between(Servers.main(), Servers.other(), 20);
        Run run = Run.start(scenario.job(network), Run.HOLD)) {
      run.await(Phase.AwaitingCutover);
      network.at(
          Network.Moment.BEFORE,
          sql -> sql.startsWith("ANALYZE TABLE"),
          () -> {
            run.control(Run.HOLD);
            AtomicInteger markers = new AtomicInteger();
            network.at(
                Network.Moment.BEFORE,
                sql -> sql.contains("_tw_markers") && markers.incrementAndGet() == 5,
                run::release);
          });

      run.release().await(Phase.Completed);

      scenario.assertDone();
    }
  }
}
