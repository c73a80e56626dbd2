package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The stall that a retrying application sees stays within maxStall, or the overrun is reported. */
class StallBoundTest {
  private static final Duration MAX_STALL = TestRunner.NO_HOLD.cutover().maxStall();
  private static final Pattern NEEDED = Pattern.compile("Raise cutover.maxStall to (\\d+)s");

  @AutoClose private final FaultProxy network = new FaultProxy();

  @ParameterizedTest
  @ValueSource(strings = {"migration", "move"})
  void manyPartitionsFitMaxStallOrTheNeededValueIsReportedBeforeAnyLock(String kind) {
    try (FaultScenario scenario = scenario(kind)) {
      int partitions = kind.equals("move") ? 1_000 : 600;
      scenario
          .databases()
          .get(0)
          .execute("ALTER TABLE orders PARTITION BY HASH (id) PARTITIONS " + partitions);
      scenario.writer().pace(Duration.ofMillis(100)).start();
      try (TestRunner run = TestRunner.start(scenario.job(network), TestRunner.NO_HOLD)) {
        JobStatus first =
            run.await(
                "a refusal or the end", now -> now.problem() != null || now.phase().isFinal());
        Duration maxStall = first.problem() == null ? MAX_STALL : neededMaxStall(first);

        JobStatus done = run.edit(next -> next.maxStall = maxStall).await(Phase.Completed);

        scenario.assertDone();
        assertThat(scenario.writer().longestStall()).isLessThan(maxStall);
        assertThat(done.cutover().overruns()).isZero();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"migration", "move"})
  void cutsOverWithinMaxStallAtFortyMillisecondsOfLatency(String kind) {
    try (FaultScenario scenario = scenario(kind);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      network.setLatency(Duration.ofMillis(40));
      scenario.writer().pace(Duration.ofMillis(300)).start();
      // Write just before the lock, so that the drain has rows to sync.
      network.at(Moment.BEFORE, scenario::beginsCutover, () -> scenario.writer().write(2));

      JobStatus done = run.release().await(Phase.Completed);

      scenario.assertDone();
      assertThat(scenario.writer().longestStall()).isLessThan(MAX_STALL);
      assertThat(done.cutover().stall()).isLessThan(MAX_STALL);
    }
  }

  @Test
  void aMovesStallLastsUntilItsRoutingIsPublished() {
    Duration publishing = MAX_STALL.plusMillis(200);
    try (Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 50);
        TestRunner run =
            TestRunner.start(
                scenario.beforePublishing(() -> Waits.sleep(publishing)).job(network),
                TestRunner.NO_HOLD)) {
      JobStatus done = run.await(Phase.Completed);

      assertThat(done.cutover().stall()).isGreaterThan(publishing);
      assertThat(done.cutover().overruns()).isEqualTo(1);
      assertThat(run.events(JobEvent.Kind.StallExceeded))
          .singleElement()
          .matches(notice -> notice.kind().isWarning());
      scenario.assertDone();
    }
  }

  @Test
  void aSuccessorReportsHowLongTheFenceRefusedWrites() {
    try (Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 50)) {
      CompletableFuture<Void> crashed =
          network.at(Moment.AFTER, sql -> sql.contains("RENAME TABLE"), network::crash);
      try (TestRunner first = TestRunner.start(scenario.job(network), TestRunner.NO_HOLD)) {
        first.await("the crash", _now -> crashed.isDone());
      }
      Waits.sleep(MAX_STALL);
      assertThat(scenario.writer().write(1)).isZero();
      network.restore();

      try (TestRunner second = TestRunner.start(scenario.job(network), TestRunner.NO_HOLD)) {
        JobStatus done = second.await(Phase.Completed);

        assertThat(done.cutover().stall()).isGreaterThan(MAX_STALL);
        assertThat(done.cutover().overruns()).isEqualTo(1);
      }
      scenario.assertDone();
    }
  }

  @Test
  void anOverrunIsReportedWhileTheServersCannotBeReached() {
    try (Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 50);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      network.at(Moment.AFTER, sql -> sql.contains("RENAME TABLE"), network::crash);

      run.release().await(JobEvent.Kind.StallExceeded);

      assertThat(scenario.writer().write(1)).isZero();
      network.restore();
      assertThat(run.await(Phase.Completed).cutover().overruns()).isEqualTo(1);
      scenario.assertDone();
    }
  }

  @Test
  void theServerFinishesASwapAloneIfEachTriggersBodyEndsItself() {
    List<String> bodies =
        List.of(
            "IF NEW.note = 'x' THEN SET NEW.note = 'y'; END IF",
            "CASE NEW.note WHEN 'x' THEN DO 0; ELSE DO 1; END CASE",
            "CALL nothing(NEW.id)",
            "checks: BEGIN DO 0; END checks",
            "BEGIN DO 0;END");
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 20)) {
      TestDatabase database = scenario.database();
      database.execute("CREATE PROCEDURE nothing (id INT) DO 0");
      for (int i = 0; i < bodies.size(); i++) {
        database.execute(
            "CREATE TRIGGER t%d BEFORE INSERT ON orders FOR EACH ROW %s"
                .formatted(i, bodies.get(i)));
      }
      CompletableFuture<Void> crashed =
          network.at(
              Moment.AFTER,
              sql -> sql.contains("DROP TRIGGER") && sql.contains("_guard_"),
              network::crash);
      try (TestRunner run = TestRunner.start(scenario.job(network), TestRunner.NO_HOLD)) {
        run.await("the crash", _now -> crashed.isDone());
      }

      assertThat(scenario.writer().write(6)).isEqualTo(6);

      assertThat(database.query("SHOW CREATE TABLE orders").get(0).get(1)).contains("`added` int");
      assertThat(database.query("SHOW TRIGGERS LIKE 'orders'"))
          .map(row -> row.get(3))
          .containsExactlyElementsOf(bodies);
    }
  }

  private static Duration neededMaxStall(JobStatus waiting) {
    assertThat(waiting.problem().reason()).isEqualTo(Reason.MaxStallTooShort);
    assertThat(waiting.cutover().attempts()).isZero();
    Matcher needed = NEEDED.matcher(waiting.message());
    assertThat(needed.find()).as(waiting.message()).isTrue();
    return Duration.ofSeconds(Long.parseLong(needed.group(1)));
  }

  private static FaultScenario scenario(String kind) {
    return kind.equals("move")
        ? Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 100)
        : PlainMigration.on(FaultServers.main(), 100);
  }
}
