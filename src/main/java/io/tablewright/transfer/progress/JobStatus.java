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
 * An immutable picture of work. Given back to a new {@code Runner}, it is where that one starts.
 *
 * @param message what the work is doing or waiting for, as a sentence
 * @param problem why it has failed, is stalled or is retrying
 * @param suspended whether it has let go of its connections because it was told to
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
    JobResult findings) {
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

  /** One table on all shards together. {@code percent} is of its copy or its verification. */
  public record TableProgress(String name, Phase phase, int percent) {}

  /** {@code lag} is that of its stream. */
  public record ShardProgress(
      String name, Phase phase, long rowsCopied, long rowsVerified, @Nullable Duration lag) {
    ShardProgress at(Phase now) {
      return new ShardProgress(name, now, rowsCopied, rowsVerified, null);
    }
  }

  /**
   * Counts, which carry on across restarts.
   *
   * @param percent of the copy, the verification and the deferred indexes together
   * @param eta until the copy and the verification are done, where it can be told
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
      int resyncs) {}

  /**
   * The attempts to cut over.
   *
   * @param stall the longest time in which any of them kept the application from committing
   * @param overruns how many of them exceeded {@code cutover.maxStall}
   * @param blockers the connections that stood in the way of the last one
   */
  public record CutoverRecord(
      int attempts, @Nullable Duration stall, int overruns, List<String> blockers) {}

  /**
   * Whether the runner has ended to wait for allowUnsafe or an approval, having created nothing.
   */
  public boolean awaitsConsent() {
    return problem != null
        && ApprovalCheck.isAskedBy(problem.reason())
        && checkpoint.isEmpty()
        && phase == Phase.Pending
        && plan != null;
  }

  /** The same in another phase, for work that no runner has. */
  public JobStatus in(Phase next, String said) {
    return new JobStatus(
        next,
        said,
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
        findings);
  }

  /** Where the revert of this completed work starts. */
  public JobStatus turnedBack() {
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
