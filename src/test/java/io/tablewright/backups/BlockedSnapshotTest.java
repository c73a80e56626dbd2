package io.tablewright.backups;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.backup.job.BackupJob;
import io.tablewright.backup.job.BackupRequest;
import io.tablewright.cases.Dump;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** A backup with positions, whose lock an open transaction blocks. */
class BlockedSnapshotTest extends BackupFixture {
  private Job followingWithPositions() {
    return new BackupJob(
        "test",
        "shop",
        new BackupRequest(
            "shop",
            Topology.single(source.endpoint()),
            MoveSelection.ALL,
            backups().storage(),
            Duration.ofMillis(200),
            false,
            true,
            ""));
  }

  /** The id of the backup's connection that waits for its lock. Each attempt has a new one. */
  private Optional<String> lockRequest(Connection root) {
    return Jdbc.query(root, "SHOW PROCESSLIST").stream()
        .filter(row -> source.name().equals(row.get(1)))
        .filter(row -> "Waiting for table metadata lock".equals(row.get(6)))
        .map(row -> row.get(0))
        .findFirst();
  }

  /** The time between two lock requests. A slow poll can only make it seem longer. */
  private Duration pauseBetweenLockRequests(Connection root) {
    AtomicLong lastSeen = new AtomicLong();
    List<String> requests = new ArrayList<>();
    await()
        .atMost(Duration.ofMinutes(1))
        .pollInterval(Duration.ofMillis(10))
        .pollInSameThread()
        .until(
            () -> {
              long asked = System.nanoTime();
              Optional<String> request = lockRequest(root);
              request.filter(id -> !requests.contains(id)).ifPresent(requests::add);
              if (request.isPresent() && requests.size() == 1) {
                lastSeen.set(asked);
              }
              return requests.size() == 2;
            });
    return Duration.ofNanos(System.nanoTime() - lastSeen.get());
  }

  @Test
  void writersGetAFullPauseAfterEachBlockedAttempt() throws SQLException {
    source.execute(ITEM);
    try (TestRunner run = TestRunner.start(followingWithPositions(), TestRunner.NO_HOLD);
        Connection application = source.connect();
        Connection root = source.server().connect()) {
      TestBackups.nextRestorePoint(run);
      Jdbc.execute(application, "BEGIN; UPDATE item SET name = 'z' WHERE id = 2");

      assertThat(pauseBetweenLockRequests(root))
          .isGreaterThanOrEqualTo(TestRunner.TUNING.gracePeriod());

      Jdbc.execute(application, "COMMIT");
      TestBackups.nextRestorePoint(run);
    }
    TestBackups.finish(backups().restore(target));
    assertThat(Dump.rows(target)).isEqualTo(Dump.rows(source));
  }

  @Test
  void theProblemEndsWithTheTransactionWhileTheCopyGoesOn() throws SQLException {
    source.execute(ITEM);
    Tuning endlessCopy = TestRunner.tuning(100, () -> Waits.sleep(Duration.ofHours(1)));
    try (TestRunner run =
            TestRunner.start(
                followingWithPositions(), TestRunner.NO_HOLD, JobStatus.NEW, endlessCopy);
        Connection application = source.connect()) {
      run.await(Phase.Copying);
      Jdbc.execute(application, "BEGIN; UPDATE item SET name = 'z' WHERE id = 2");
      run.await(Reason.TableBusy);

      Jdbc.execute(application, "COMMIT");

      JobStatus status = run.await("the end of the problem", now -> now.problem() == null);
      assertThat(status.phase()).isEqualTo(Phase.Copying);
      assertThat(status.message()).startsWith("Copying rows.");
    }
  }
}
