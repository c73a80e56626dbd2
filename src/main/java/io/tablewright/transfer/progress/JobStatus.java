package io.tablewright.transfer.progress;

import io.tablewright.common.Problem;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.plan.ApprovalCheck;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A job's state at one moment. A new {@code Runner} that is given it resumes from there.
 *
 * @param message what the job is doing or waiting for, as a sentence
 * @param problem why the job has failed, is stalled or is retrying
 * @param suspended whether the runner has closed its connections because {@code suspend} is set
 * @param checkpoint opaque JSON in format {@code Checkpoint#FORMAT}, or empty
 */
public record JobStatus(
    Phase phase,
    String message,
    @Nullable Problem problem,
    boolean suspended,
    boolean copied,
    boolean caughtUp,
    boolean verified,
    @Nullable Plan plan,
    Progress progress,
    CutoverRecord cutover,
    String checkpoint,
    @Nullable ThrottleState throttling,
    List<ShardProgress> shards,
    List<TableProgress> tables,
    JobResult result) {
  public static final JobStatus NEW =
      new JobStatus(
          Phase.Pending,
          "Planning.",
          null,
          false,
          false,
          false,
          false,
          null,
          new Progress(0, 0, 0, 0, null, null, 0, 0, 0, 0),
          new CutoverRecord(0, null, 0, List.of()),
          "",
          null,
          List.of(),
          List.of(),
          JobResult.NONE);

  /**
   * The progress of one table over all shards. {@code percent} is of the copy or of the
   * verification, whichever is running.
   */
  public record TableProgress(String name, Phase phase, int percent) {}

  /** The progress of one shard. {@code lag} is how far its binlog stream is behind. */
  public record ShardProgress(
      String name, Phase phase, long rowsCopied, long rowsVerified, @Nullable Duration lag) {
    ShardProgress at(Phase next) {
      return new ShardProgress(name, next, rowsCopied, rowsVerified, null);
    }
  }

  /**
   * The counts and estimates of the whole job. The counts survive restarts.
   *
   * @param percent of the copy, the verification and the deferred indexes together
   * @param eta until the copy and the verification are done, or null if unknown
   * @param lag the age of the oldest change that the targets may lack
   * @param backlog the changed keys that wait to be synced
   * @param mismatches the rows that verification found different and repaired
   */
  public record Progress(
      long rowsCopied,
      long rowsVerified,
      int percent,
      long rowsPerSecond,
      @Nullable Duration eta,
      @Nullable Duration lag,
      long backlog,
      int indexesToBuild,
      long mismatches,
      int resyncs) {
    Progress plus(long moreMismatches, int moreResyncs) {
      return new Progress(
          rowsCopied,
          rowsVerified,
          percent,
          rowsPerSecond,
          eta,
          lag,
          backlog,
          indexesToBuild,
          mismatches + moreMismatches,
          resyncs + moreResyncs);
    }

    /** At 100 percent, with no time left. */
    Progress finished() {
      return new Progress(
          rowsCopied,
          rowsVerified,
          100,
          rowsPerSecond,
          null,
          lag,
          backlog,
          indexesToBuild,
          mismatches,
          resyncs);
    }

    /** Without the figures that only a running pipeline has. */
    Progress idle() {
      return new Progress(
          rowsCopied, rowsVerified, percent, 0, null, null, 0, indexesToBuild, mismatches, resyncs);
    }
  }

  /**
   * The job's cutover attempts so far.
   *
   * @param stall the longest time for which one attempt kept the application from committing
   * @param overruns how many attempts exceeded {@code cutover.maxStall}
   * @param blockers the connections that blocked the last attempt
   */
  public record CutoverRecord(
      int attempts, @Nullable Duration stall, int overruns, List<String> blockers) {
    CutoverRecord withNextAttempt() {
      return new CutoverRecord(attempts + 1, stall, overruns, List.of());
    }

    /** Keeps the longer of the two stalls. */
    CutoverRecord withStall(Duration latest) {
      return stall == null || latest.compareTo(stall) > 0
          ? new CutoverRecord(attempts, latest, overruns, blockers)
          : this;
    }

    CutoverRecord withOverrun() {
      return new CutoverRecord(attempts, stall, overruns + 1, blockers);
    }

    CutoverRecord withBlockers(List<String> found) {
      return new CutoverRecord(attempts, stall, overruns, found);
    }
  }

  /**
   * Whether the runner has ended to wait for allowUnsafe or an approval, having created nothing.
   */
  public boolean awaitsApproval() {
    return problem != null
        && ApprovalCheck.isApprovalReason(problem.reason())
        && checkpoint.isEmpty()
        && phase == Phase.Pending
        && plan != null;
  }

  /** Returns this status in another phase and without its problem, for work that has no runner. */
  public JobStatus withPhase(Phase next, String nextMessage) {
    return new JobStatus(
        next,
        nextMessage,
        null,
        false,
        copied,
        caughtUp,
        verified,
        plan,
        progress,
        cutover,
        checkpoint,
        null,
        shards,
        List.of(),
        result);
  }

  /** Returns the status from which the revert of this completed work starts. */
  public JobStatus startOfRevert() {
    return new JobStatus(
        Phase.Reverting,
        "Planning the revert.",
        null,
        false,
        false,
        false,
        false,
        plan,
        NEW.progress(),
        NEW.cutover(),
        "",
        null,
        List.of(),
        List.of(),
        JobResult.NONE);
  }
}
