package io.tablewright.transfer.runner;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.stream.BinlogStream;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One of the jobs that a runner takes in turn: superseded work, the work itself, then its revert.
 * It belongs to the runner's thread.
 */
final class JobState {
  final Job job;
  final boolean reverts;
  final OwnershipGuard tenure = new OwnershipGuard();

  /** Why it must be given up, once what it has created is removed. */
  @Nullable Problem failure;

  private @Nullable Controls failedUnder;

  /** Why the last attempt could not read the log. */
  @Nullable String lostLog;

  /** Whether the job's skipped statements have been reported, which a retry need not repeat. */
  boolean reportedSkips;

  JobState(Job job, boolean reverts) {
    this.job = job;
    this.reverts = reverts;
  }

  /** Asking for the way back from work that has not arrived is asking to cancel it. */
  boolean isCancelled(Controls controls) {
    return controls.lifecycle().cancel()
        || job.isSuperseded()
        || controls.lifecycle().revert() != reverts;
  }

  /**
   * For work that is partly in effect, a failure waits for a person, since trying may be costly.
   */
  void stallIfFailed(Controls obeyed, boolean mayBeLeft) {
    if (failure != null
        && failedUnder != null
        && failedUnder.lifecycle().attempt() < obeyed.lifecycle().attempt()) {
      failure = null;
      failedUnder = null;
    }
    if (failure != null) {
      failedUnder = requireNonNullElse(failedUnder, obeyed);
      throw Problem.stall(
          failure.reason(),
          "Part of the change is in effect, and the rest has failed. "
              + failure
                  .getMessage()
                  .replace(" Nothing was changed.", "")
                  .replace(", then raise attempt", "")
              + " Raise attempt to try the rest again"
              + (mayBeLeft ? ", or cancel to leave it undone." : "."));
    }
  }

  /** Returns what to report and wait for, or nothing if the next attempt can start at once. */
  Optional<Problem> diagnose(RuntimeException error) {
    if (error instanceof BinlogStream.LogLost) {
      lostLog = error.getMessage();
      return Optional.of(
          Problem.waiting(
              Reason.ServerError, "Starting the stream anew, because " + lostLog + "."));
    }
    Problem problem = explain(job.id(), error);
    if (problem.severity() != Problem.Severity.FAIL) {
      return Optional.of(problem);
    }
    // The next attempt removes what was created, and then reports the failure.
    boolean first = failure == null;
    failure = first ? problem : failure;
    return first
        ? Optional.empty()
        : Optional.of(Problem.waiting(problem.reason(), problem.getMessage()));
  }

  static Problem explain(WorkId work, RuntimeException error) {
    if (error instanceof Problem problem) {
      return problem;
    }
    Logger log = LoggerFactory.getLogger(Runner.class);
    if (error instanceof SqlError sql) {
      log.debug("{}: MySQL error {}", work, sql.code(), sql.isEnvironmental() ? sql : null);
      return sql.toProblem();
    }
    log.error("{}: unexpected error", work, error);
    return Problem.waiting(
        Reason.InternalError,
        "Unexpected %s; see the operator's log.".formatted(error.getClass().getSimpleName()));
  }

  /** Another address is fine after a failover, where the ledger has come along. */
  void requireSameDatabases(Checkpoint checkpoint, List<OwnedDatabase> databases) {
    Set<String> addresses =
        checkpoint.sites().stream().map(Checkpoint.Site::address).collect(toSet());
    Predicate<OwnedDatabase> known =
        database -> addresses.contains(database.toString()) || database.ledger().find().isPresent();
    boolean same =
        checkpoint.work().equals(job.id().id())
            ? databases.stream().allMatch(known)
            : job.mayFollow(checkpoint.work()) && databases.stream().anyMatch(known);
    if (!same) {
      throw Problem.stall(
          Reason.KeyspaceChanged,
          "This work was started on %s, and the Keyspace has been changed to something else. Restore the Keyspace."
              .formatted(String.join(", ", new TreeSet<>(addresses))));
    }
  }

  /** What there is to say of it once it has been cancelled. */
  String farewell(Controls obeyed, JobSteps work, boolean partly) {
    List<String> changed =
        work.shardStates().stream()
            .filter(JobSteps.ShardState::cutOver)
            .map(JobSteps.ShardState::name)
            .toList();
    if (partly) {
      return "Cancelled. The statements that had run stay in effect.";
    }
    if (reverts) {
      return "The revert was called off, and the change stays.";
    }
    if (!changed.isEmpty()) {
      return "Cancelled. The change stays on the shards that had it before: "
          + String.join(", ", changed)
          + ".";
    }
    return obeyed.lifecycle().cancel()
        ? "Cancelled. The source is as it was."
        : "Cancelled, because revert is set and this change had not been cut over. Earlier changes"
            + " stay.";
  }
}
