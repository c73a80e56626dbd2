package io.tablewright.binding.status;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.Backup;
import io.tablewright.api.Condition;
import io.tablewright.api.Durations;
import io.tablewright.api.Names;
import io.tablewright.api.ShardMove;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.Conditions.Health;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.job.BackupSummary;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Converts between the engine's {@link JobStatus} and a resource's {@link WorkStatus}, and answers
 * questions about a stored status. The stored status holds all that a new runner needs to resume.
 */
public final class StatusMapper {
  /** The reason of the conditions of suspended work. */
  static final String SUSPENDED_REASON = "Suspended";

  private StatusMapper() {}

  /** Whether the runner has stopped for good and holds nothing on any server. */
  public static boolean hasEnded(JobStatus jobStatus) {
    return jobStatus.phase().isFinal() || jobStatus.awaitsApproval();
  }

  /**
   * Whether the stored status is that of a runner that has stopped for good, or of work that has
   * not started.
   */
  public static boolean hasEnded(WorkStatus status) {
    return !status.frozen() || phase(status).isFinal();
  }

  /**
   * Whether the phase is final. False for a newer version's status, whose phase may be unknown
   * here.
   */
  public static boolean isFinal(WorkStatus status) {
    return !isFromNewerVersion(status) && phase(status).isFinal();
  }

  /** Whether the status describes the current generation of the spec. */
  public static boolean isCurrent(Work work) {
    return work.getStatus().observedGeneration() == work.getMetadata().getGeneration();
  }

  public static boolean isFromNewerVersion(WorkStatus status) {
    return (status.checkpoint() != null && status.checkpoint().version() > Checkpoint.FORMAT)
        || (status.phase() != null
            && Stream.of(Phase.values()).noneMatch(phase -> phase.name().equals(status.phase())));
  }

  /**
   * Whether the work has stopped before creating anything, to wait for {@code allowUnsafe} or an
   * approval.
   */
  public static boolean awaitsApproval(WorkStatus status) {
    return !status.frozen()
        && Condition.Type.Stalled.in(status.conditions())
            .filter(
                stalled ->
                    Set.of(Reason.UnsafeChange.name(), Reason.ApprovalRequired.name())
                        .contains(stalled.reason()))
            .isPresent();
  }

  public static Phase phase(WorkStatus status) {
    return status.phase() == null ? Phase.Pending : Phase.valueOf(status.phase());
  }

  /**
   * Returns the number that orders work created within the same second. It is the resource version
   * at creation, which is still the current one when the first status is written.
   */
  public static long ticket(Work work) {
    String version = requireNonNullElse(work.getMetadata().getResourceVersion(), "");
    return work.getStatus().ticket() != 0
        ? work.getStatus().ticket()
        : version.matches("\\d{1,18}") ? Long.parseLong(version) : 1;
  }

  /** Returns the status of work that cannot start yet and has created nothing. */
  public static WorkStatus waiting(Work work, String changeDigest, Problem problem) {
    return of(work, changeDigest, false, JobStatus.NEW, problem);
  }

  /** Returns the status of work that was cancelled before it started. */
  public static WorkStatus abandoned(Work work, String changeDigest) {
    return of(
        work,
        changeDigest,
        false,
        JobStatus.NEW.withPhase(Phase.Cancelled, "Cancelled before anything was created."),
        null);
  }

  /**
   * Returns the status of work that has started.
   *
   * @param obstacle a problem found outside the engine, such as a missing Secret, which is shown
   *     instead of the runner's own
   */
  public static WorkStatus started(
      Work work, String changeDigest, JobStatus jobStatus, @Nullable Problem obstacle) {
    return of(
        work,
        changeDigest,
        !hasEnded(jobStatus)
            || jobStatus.phase() == Phase.Completed
            || jobStatus.phase() == Phase.Reverted,
        jobStatus,
        obstacle);
  }

  private static WorkStatus of(
      Work work,
      String changeDigest,
      boolean specFrozen,
      JobStatus jobStatus,
      @Nullable Problem obstacle) {
    Problem problem = obstacle != null ? obstacle : jobStatus.problem();
    String reason =
        problem != null
            ? problem.reason().name()
            : isSuspended(jobStatus) ? SUSPENDED_REASON : jobStatus.phase().name();
    String message =
        problem == null
            ? jobStatus.message()
            : problem.getMessage() + finalizerHint(work, jobStatus);
    Conditions conditions =
        conditions(work)
            .health(health(work, jobStatus, problem), reason, message)
            .without(Condition.Type.Drifted);
    milestone(conditions, Condition.Type.Copied, jobStatus.copied(), "Every row has been copied.");
    milestone(
        conditions,
        Condition.Type.CaughtUp,
        jobStatus.caughtUp(),
        "The target has the latest writes.");
    milestone(
        conditions,
        Condition.Type.Verified,
        jobStatus.verified() || isFollowing(work, jobStatus),
        "Every row has been verified.");
    ThrottleState throttling = jobStatus.throttling();
    conditions.set(
        Condition.Type.Throttled,
        throttling != null,
        throttling == null ? "NotThrottled" : throttling.cause().name(),
        throttling == null ? "" : throttling.message());
    return new WorkStatus(
        work.getMetadata().getGeneration(),
        jobStatus.phase().name(),
        Conditions.shorten(message),
        work.getSpec().attempt(),
        changeDigest,
        specFrozen,
        ticket(work),
        conditions.build(),
        jobStatus.plan() == null ? null : PlanMapper.status(jobStatus.plan()),
        jobStatus.progress().equals(JobStatus.NEW.progress()) && jobStatus.plan() == null
            ? null
            : ProgressMapper.status(jobStatus.progress()),
        jobStatus.shards().isEmpty()
            ? null
            : jobStatus.shards().stream()
                .map(
                    shard ->
                        new WorkStatus.ShardStatus(
                            shard.name(),
                            shard.phase().name(),
                            shard.rowsCopied(),
                            shard.rowsVerified(),
                            ProgressMapper.text(shard.lag())))
                .toList(),
        jobStatus.tables().isEmpty()
            ? null
            : jobStatus.tables().stream()
                .map(
                    table ->
                        new WorkStatus.TableStatus(
                            table.name(), table.phase().name(), table.percent()))
                .toList(),
        work.getStatus().retention(),
        cutover(work, jobStatus),
        JobResultMapper.comparison(jobStatus.result()),
        JobResultMapper.positions(jobStatus.result()),
        jobStatus.checkpoint().isEmpty()
            ? null
            : new WorkStatus.StoredCheckpoint(Checkpoint.FORMAT, jobStatus.checkpoint()),
        Optional.ofNullable(jobStatus.result().history())
            .map(HistoryMapper::status)
            .orElse(work.getStatus().versions()),
        JobResultMapper.backup(jobStatus.result()));
  }

  private static WorkStatus.@Nullable CutoverStatus cutover(Work work, JobStatus jobStatus) {
    String nextWindow =
        jobStatus.phase().isFinal()
            ? null
            : Optional.ofNullable(ControlsMapper.controls(work).cutover().window())
                .flatMap(window -> window.nextOpening(Instant.now()))
                .map(Instant::toString)
                .orElse(null);
    JobStatus.CutoverRecord cutover = jobStatus.cutover();
    return cutover.equals(JobStatus.NEW.cutover()) && nextWindow == null
        ? null
        : new WorkStatus.CutoverStatus(
            cutover.attempts(),
            ProgressMapper.text(cutover.stall()),
            cutover.blockers().isEmpty() ? null : cutover.blockers(),
            nextWindow,
            cutover.overruns());
  }

  private static boolean isSuspended(JobStatus jobStatus) {
    return jobStatus.suspended() && !jobStatus.phase().isFinal();
  }

  /**
   * Maps the job's state to a health. Cancelled work is Stalled too, since it never becomes Ready
   * unless a person acts.
   */
  private static Health health(Work work, JobStatus jobStatus, @Nullable Problem problem) {
    boolean reverts = work.getSpec().reverts();
    if (jobStatus.phase() == Phase.Completed && problem == null) {
      return reverts && !NextAction.isCancelling(work) ? Health.RECONCILING : Health.READY;
    }
    if (jobStatus.phase().isFinal()) {
      return jobStatus.phase() == Phase.Reverted && reverts ? Health.READY : Health.STALLED;
    }
    if (jobStatus.awaitsApproval()
        || (problem != null && problem.severity() == Problem.Severity.NEEDS_ACTION)) {
      return Health.STALLED;
    }
    if (isSuspended(jobStatus)) {
      return Health.SUSPENDED;
    }
    return problem == null && isFollowing(work, jobStatus) ? Health.READY : Health.RECONCILING;
  }

  /**
   * A backup that follows its source never completes, and is Ready from its first restore point.
   */
  private static boolean isFollowing(Work work, JobStatus jobStatus) {
    BackupSummary files = jobStatus.result().backup();
    return work instanceof Backup backup
        && backup.getSpec().follow() != null
        && files != null
        && files.restorePoints() > 0;
  }

  private static String finalizerHint(Work work, JobStatus jobStatus) {
    if (!work.isMarkedForDeletion() || hasEnded(jobStatus)) {
      return "";
    }
    return " The deletion waits for this. To let go without cleaning up, remove the finalizer %s."
        .formatted(Names.FINALIZER);
  }

  private static void milestone(
      Conditions conditions, Condition.Type type, boolean reached, String message) {
    conditions.set(type, reached, (reached ? "" : "Not") + type, reached ? message : "");
  }

  private static Conditions conditions(Work work) {
    return new Conditions(work.getMetadata().getGeneration(), work.getStatus().conditions());
  }

  /**
   * Returns the stored status of finished work, confirmed for the current generation. Its health is
   * judged again, since {@code revert} may have been set or unset.
   */
  public static WorkStatus confirmed(Work work) {
    WorkStatus status = work.getStatus();
    Conditions conditions = conditions(work);
    String message = status.message();
    boolean reverts = work.getSpec().reverts();
    if (phase(status) == Phase.Reverted) {
      message =
          reverts
              ? (work instanceof ShardMove ? "The rows are" : "The old definition is")
                  + " back, with every write made since."
              : "The change has been reverted. To make it again, "
                  + (work.getSpec().declares() ? "raise attempt." : "apply it under a new name.");
      conditions.health(reverts ? Health.READY : Health.STALLED, Phase.Reverted.name(), message);
    } else if (phase(status) == Phase.Completed
        && !reverts
        && !Condition.Type.Ready.holdsIn(status.conditions())) {
      message = "The cutover is complete.";
      conditions.health(Health.READY, Phase.Completed.name(), message);
    }
    return status.restated(work.getMetadata().getGeneration(), message, conditions.build());
  }

  /** Returns the conditions for work whose status was written by a newer version. */
  public static List<Condition> newerVersionConditions(Work work) {
    return conditions(work)
        .health(
            Health.STALLED,
            Reason.NewerFormat.name(),
            "This status was written by a newer Tablewright. Upgrade the operator.")
        .build();
  }

  /**
   * Restores the job's status from which a new runner resumes. Rates and lag are left out, since
   * they are out of date.
   */
  public static JobStatus jobStatus(WorkStatus status) {
    WorkStatus.CutoverStatus cutover = status.cutover();
    return new JobStatus(
        phase(status),
        "Resuming.",
        null,
        false,
        Condition.Type.Copied.holdsIn(status.conditions()),
        false,
        Condition.Type.Verified.holdsIn(status.conditions()),
        status.plan() == null ? null : PlanMapper.plan(status.plan()),
        ProgressMapper.progress(status.progress()),
        cutover == null
            ? JobStatus.NEW.cutover()
            : new JobStatus.CutoverRecord(
                cutover.attempts(),
                cutover.stall() == null ? null : Durations.parse(cutover.stall()),
                cutover.overruns(),
                requireNonNullElse(cutover.blockers(), List.of())),
        status.checkpoint() == null ? "" : status.checkpoint().data(),
        null,
        requireNonNullElse(status.shards(), List.<WorkStatus.ShardStatus>of()).stream()
            .map(
                shard ->
                    new JobStatus.ShardProgress(
                        shard.name(),
                        Phase.valueOf(shard.phase()),
                        shard.rowsCopied(),
                        shard.rowsVerified(),
                        null))
            .toList(),
        List.of(),
        JobResultMapper.jobResult(status));
  }
}
