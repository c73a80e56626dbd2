package io.tablewright.testing;

import static io.tablewright.testing.ControlsBuilder.edited;

import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.job.BackupJob;
import io.tablewright.backup.job.BackupRequest;
import io.tablewright.backup.job.RestoreJob;
import io.tablewright.backup.restore.RestoreRequest;
import io.tablewright.backup.storage.FolderStorage;
import io.tablewright.backup.storage.Storage;
import io.tablewright.common.Reason;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.BackupSummary;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Builds and runs the jobs of backups and restores on one storage. */
public record TestBackups(Storage.Location storage) {
  public static final Controls UNSAFE = edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true);

  public static TestBackups in(Path folder) {
    return new TestBackups(new FolderStorage(folder, null));
  }

  public BackupRequest request(Topology shards, Duration follow) {
    return new BackupRequest("shop", shards, MoveSelection.ALL, storage, follow, false, false, "");
  }

  public Job backup(String name, TestDatabase source) {
    return new BackupJob("test", name, request(Topology.single(source.endpoint()), null));
  }

  /** A backup that adds a restore point about five times a second. */
  public Job following(String name, TestDatabase source) {
    return new BackupJob(
        "test", name, request(Topology.single(source.endpoint()), Duration.ofMillis(200)));
  }

  public Job restore(String backup, Instant at, Topology to, MoveSelection selection) {
    return new RestoreJob(
        "test", "restore", "", new RestoreRequest(storage, backup, at, to, selection, false));
  }

  /** A restore of the newest restore point in the storage. */
  public Job restore(TestDatabase target) {
    return restore(Instant.MAX, target);
  }

  public Job restore(Instant at, TestDatabase target) {
    return restore("", at, Topology.single(target.endpoint()), MoveSelection.ALL);
  }

  public static JobStatus finish(Job job) {
    return finish(job, TestRunner.NO_HOLD);
  }

  public static JobStatus finish(Job job, Controls controls) {
    try (TestRunner run = TestRunner.start(job, controls)) {
      return run.await(Phase.Completed);
    }
  }

  /** Runs the job until it reports a problem with this reason, and returns the message. */
  public static String refusal(Job job, Reason reason) {
    try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
      return run.await(reason).message();
    }
  }

  /** Waits for a restore point whose snapshot was taken after this call, and returns its time. */
  public static Instant nextRestorePoint(TestRunner run) {
    Instant now = Instant.now().plusMillis(20);
    Function<JobStatus, Optional<Instant>> newest =
        status ->
            Optional.ofNullable(status.result().backup())
                .map(BackupSummary::newest)
                .map(Instant::parse);
    Instant first =
        newest
            .apply(
                run.await(
                    "a restore point",
                    status -> newest.apply(status).filter(now::isBefore).isPresent()))
            .orElseThrow();
    // The time is read after the snapshot, so only the next snapshot is certain to be later.
    return newest
        .apply(
            run.await(
                "a restore point",
                status -> newest.apply(status).filter(first::isBefore).isPresent()))
        .orElseThrow();
  }

  /** The times of all restore points of a backup. */
  public List<Instant> restorePoints(String name) {
    try (Storage open = storage.open()) {
      BackupFolder folder = new BackupFolder(open, storage.describe(), name);
      return IntStream.rangeClosed(1, folder.lastSequence())
          .mapToObj(sequence -> folder.readManifest(sequence).manifest())
          .filter(Manifest::restorePoint)
          .map(manifest -> Instant.parse(manifest.time()))
          .toList();
    }
  }
}
