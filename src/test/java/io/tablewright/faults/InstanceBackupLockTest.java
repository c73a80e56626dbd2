package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A backup takes the server-wide LOCK INSTANCE FOR BACKUP before or during a cutover. */
class InstanceBackupLockTest {
  private static final Duration MAX_STALL = TestRunner.NO_HOLD.cutover().maxStall();
  private static final Duration BACKUP_TIME = MAX_STALL.plusSeconds(1);

  /** Not a shared server, because a backup lock would block the other tests. */
  @AutoClose
  private static final MySqlServer SERVER = MySqlServer.start(MySqlServer.Version.DEFAULT);

  @AutoClose private final FaultProxy network = new FaultProxy();
  @AutoClose private final Connection backup = SERVER.connect();

  @ParameterizedTest
  @ValueSource(strings = {"migration", "move"})
  void noTableIsLockedWhileABackupRuns(String kind) {
    try (FaultScenario scenario =
            kind.equals("move")
                ? Reshard.oneToOne(FaultServers.main(), SERVER, 20)
                : TriggerAndKeyMigration.on(SERVER, 20);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      Jdbc.execute(backup, "LOCK INSTANCE FOR BACKUP");

      JobEvent deferred = run.release().await(JobEvent.Kind.CutoverDeferred);

      int attempts = run.status().cutover().attempts();
      Jdbc.execute(backup, "UNLOCK INSTANCE");
      assertThat(deferred.message()).contains("LOCK INSTANCE FOR BACKUP", "of connection");
      assertThat(attempts).isZero();
      run.await(Phase.Completed);
      scenario.assertDone();
    }
  }

  /** Each pattern matches the first statement of the swap that the backup lock will block. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "CREATE TRIGGER .*_guard_3`",
        "DROP TRIGGER .*`(placed|amended|removed)`",
        "DROP TRIGGER .*_guard_"
      })
  void writesGoOnUnlessTriggersOrKeysAreHalfMoved(String blocked) {
    try (TriggerAndKeyMigration scenario = TriggerAndKeyMigration.on(SERVER, 20)) {
      JobStatus done = runWithBackupBefore(scenario, blocked).status();

      assertThat(scenario.writer().longestStall()).isLessThan(MAX_STALL);
      assertThat(done.cutover().overruns()).isZero();
    }
  }

  @Test
  void reportsTheOverrunAndItsCauseWhenWritesMustBeRefused() {
    try (TriggerAndKeyMigration scenario = TriggerAndKeyMigration.on(SERVER, 20)) {
      TestRunner run = runWithBackupBefore(scenario, "ALTER TABLE .* DROP FOREIGN KEY");

      assertThat(run.events(JobEvent.Kind.StallExceeded).get(0).message())
          .contains("LOCK INSTANCE FOR BACKUP");
      assertThat(run.status().cutover().overruns()).isEqualTo(1);
      assertThat(run.status().cutover().stall()).isGreaterThan(BACKUP_TIME);
    }
  }

  /** Pauses the swap's batch before the given statement, and takes the backup lock meanwhile. */
  private TestRunner runWithBackupBefore(TriggerAndKeyMigration scenario, String statement) {
    Pattern blocked = Pattern.compile("(?m)^" + statement);
    try (TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      scenario.writer().start();
      Jdbc.execute(backup, "DO GET_LOCK('backup', 0)");
      AtomicBoolean paused = new AtomicBoolean();
      network.rewrite(
          sql -> {
            Matcher match = blocked.matcher(sql);
            return match.find() && !paused.getAndSet(true)
                ? sql.substring(0, match.start())
                    + "DO GET_LOCK('backup', 30), RELEASE_LOCK('backup');\n"
                    + sql.substring(match.start())
                : sql;
          });
      run.release();
      await()
          .atMost(Duration.ofSeconds(60))
          .pollInterval(Duration.ofMillis(10))
          .until(
              () ->
                  Jdbc.query(
                              backup,
                              "SELECT 1 FROM performance_schema.processlist WHERE STATE = 'User"
                                  + " lock'")
                          .size()
                      == 1);
      Jdbc.execute(backup, "LOCK INSTANCE FOR BACKUP; DO RELEASE_LOCK('backup')");
      try {
        Waits.sleep(BACKUP_TIME);
        run.await(Reason.BackupInProgress);
        assertThat(scenario.database().value("SELECT format FROM _tw_work"))
            .as("the format, so that an operator which takes every guard to be on stays away")
            .isEqualTo("2");
      } finally {
        Jdbc.execute(backup, "UNLOCK INSTANCE");
      }
      run.await(Phase.Completed);
      scenario.assertDone();
      return run;
    }
  }
}
