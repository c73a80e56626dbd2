package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.checkpoint.GtidState;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A server with GTIDs restarts. Rows are verified again only if it may have lost commits. */
class ServerRestartTest {
  private static final int ROWS = 500;

  @AutoClose
  private final MySqlServer server = MySqlServer.start(Version.DEFAULT, MySqlServer.GTIDS);

  @AutoClose private final FaultProxy network = new FaultProxy();

  enum Role {
    MIGRATED,
    SOURCE,
    TARGET
  }

  private FaultScenario scenario(Role role) {
    return switch (role) {
      case MIGRATED -> PlainMigration.on(server, ROWS);
      case SOURCE -> Reshard.oneToOne(server, FaultServers.other(), ROWS);
      case TARGET -> Reshard.oneToOne(FaultServers.main(), server, ROWS);
    };
  }

  private TestRunner startAndHold(FaultScenario scenario) {
    scenario.writer().start();
    TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD);
    run.await(Phase.AwaitingCutover);
    awaitRestartPoint(run);
    return run;
  }

  /** The second new point is the first whose checkpoint was surely taken after this call. */
  private static void awaitRestartPoint(TestRunner run) {
    Set<List<GtidState>> seen = new HashSet<>();
    run.await(
        "a restart point",
        now -> {
          Checkpoint.parse(now.checkpoint())
              .map(Checkpoint::restartPoint)
              .ifPresent(point -> seen.add(point.states()));
          return seen.size() > 2;
        });
  }

  private TestRunner resume(FaultScenario scenario, JobStatus stored) {
    return TestRunner.start(scenario.job(network), TestRunner.HOLD, stored, TestRunner.TUNING);
  }

  /** Completes the job, and returns the causes of its resyncs. */
  private static List<String> finish(TestRunner run, FaultScenario scenario) {
    scenario.writer().awaitCommits(20);
    run.release().await(Phase.Completed);
    scenario.assertDone();
    return run.events(JobEvent.Kind.Resync).stream().map(JobEvent::message).toList();
  }

  static Stream<Role> roles() {
    return Stream.of(Role.SOURCE, Role.MIGRATED, Role.TARGET).limit(Sample.count(1, 3));
  }

  @ParameterizedTest
  @MethodSource("roles")
  void aCrashOfADurableServerNeedsNoVerification(Role role) {
    try (FaultScenario scenario = scenario(role);
        TestRunner run = startAndHold(scenario)) {
      server.restart();
      assertThat(finish(run, scenario)).isEmpty();
      assertThat(run.events(JobEvent.Kind.Resumed)).isNotEmpty();
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void aNewProcessResumesAfterTwoNormalShutdowns(Role role) {
    server.execute("SET PERSIST sync_binlog = 0");
    try (FaultScenario scenario = scenario(role)) {
      JobStatus stored;
      try (TestRunner first = startAndHold(scenario)) {
        stored = first.status();
      }
      for (int i = 0; i < 2; i++) {
        server.shutDown();
        server.restart();
        scenario.writer().awaitCommits(20);
      }
      try (TestRunner run = resume(scenario, stored)) {
        assertThat(finish(run, scenario)).isEmpty();
        assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
      }
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(strings = {"sync_binlog = 0", "innodb_flush_log_at_trx_commit = 2"})
  void aCrashOfAServerThatDoesNotFlushIsVerified(String setting) {
    server.execute("SET GLOBAL " + setting);
    try (FaultScenario scenario = scenario(Role.MIGRATED);
        TestRunner run = startAndHold(scenario)) {
      server.restart();
      assertThat(finish(run, scenario))
          .singleElement()
          .asString()
          .contains("may have crashed while");
    }
  }

  @Tag("slow")
  @Test
  void aCrashLongAfterTheCheckpointIsVerified() {
    try (FaultScenario scenario = scenario(Role.MIGRATED)) {
      JobStatus stored;
      try (TestRunner first = startAndHold(scenario)) {
        stored = first.status();
      }
      server.restart();
      String old =
          stored
              .checkpoint()
              .replaceAll(
                  "(\"readAt\":)\\d+", "$1" + Instant.now().minusSeconds(3600).getEpochSecond());
      try (TestRunner run = resume(scenario, withCheckpoint(stored, old))) {
        assertThat(finish(run, scenario))
            .singleElement()
            .asString()
            .contains("may have crashed while");
      }
    }
  }

  private static JobStatus withCheckpoint(JobStatus status, String checkpoint) {
    return new JobStatus(
        status.phase(),
        status.message(),
        null,
        false,
        status.copied(),
        status.caughtUp(),
        status.verified(),
        status.plan(),
        status.progress(),
        status.cutover(),
        checkpoint,
        null,
        status.shards(),
        status.tables(),
        status.result());
  }

  /** The stored checkpoint is older than the snapshot, so the source has all the GTIDs in it. */
  @Tag("slow")
  @Test
  void aSourceThatLostCommitsAfterTheStoredCheckpointIsVerified() {
    try (FaultScenario scenario = scenario(Role.SOURCE)) {
      JobStatus stored;
      Runnable restore;
      try (TestRunner first = startAndHold(scenario)) {
        stored = first.status();
        server.kill();
        restore = server.snapshot();
        server.restart();
        scenario.writer().awaitCommits(50);
        awaitRestartPoint(first);
      }
      goBackInTime(scenario, restore);
      try (TestRunner run = resume(scenario, stored)) {
        assertThat(finish(run, scenario))
            .singleElement()
            .asString()
            .contains("lost commits that the target already has");
      }
    }
  }

  @ParameterizedTest
  @MethodSource("roles")
  void aServerThatGaveTheLostGtidsToNewTransactionsIsVerified(Role role) {
    try (FaultScenario scenario = scenario(role);
        TestRunner run = startAndHold(scenario)) {
      server.shutDown();
      Runnable restore = server.snapshot();
      server.restart();
      scenario.writer().awaitCommits(20);
      server.execute("FLUSH BINARY LOGS");
      awaitRestartPoint(run);
      assertThat(run.events(JobEvent.Kind.Resync)).isEmpty();
      String lostGtids = server.query("SELECT @@gtid_executed").get(0).get(0);
      network.crash();
      goBackInTime(scenario, restore);
      server.execute(
          "FLUSH BINARY LOGS", "CREATE DATABASE filler", "CREATE TABLE filler.t (v TEXT)");
      await()
          .pollDelay(Duration.ZERO)
          .until(
              () -> {
                server.execute(
                    Collections.nCopies(100, "INSERT INTO filler.t VALUES (REPEAT('x', 5000))")
                        .toArray(String[]::new));
                return server
                    .query("SELECT GTID_SUBSET('" + lostGtids + "', @@gtid_executed)")
                    .equals(List.of(List.of("1")));
              });
      network.restore();
      assertThat(finish(run, scenario))
          .singleElement()
          .asString()
          .contains("no longer has the transactions");
    }
  }

  private void goBackInTime(FaultScenario scenario, Runnable restore) {
    scenario.writer().stop();
    server.kill();
    restore.run();
    server.restart();
    scenario.writer().resetExpectedRows();
    scenario.writer().start();
  }
}
