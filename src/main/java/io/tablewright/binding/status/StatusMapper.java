package io.tablewright.binding.status;

import static java.util.Objects.requireNonNullElse;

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
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Translates between the engine's snapshots and the status of work. */
public final class StatusMapper {
  private StatusMapper() {}

  /** Whether a runner that shows this snapshot has stopped for good, and holds nothing. */
  public static boolean hasEnded(JobStatus snapshot) {
    return snapshot.phase().isFinal() || snapshot.awaitsConsent();
  }

  /** The same, for the status that was made of such a snapshot. */
  public static boolean hasEnded(WorkStatus status) {
    return !status.frozen() || phase(status).isFinal();
  }

  /** False for a newer operator's status, whose phase may be unknown. */
  public static boolean isFinal(WorkStatus status) {
    return !isFromNewerVersion(status) && phase(status).isFinal();
  }

  /** Whether the status is about the present spec. */
  public static boolean isCurrent(Work work) {
    return work.getStatus().observedGeneration() == work.getMetadata().getGeneration();
  }

  public static boolean isFromNewerVersion(WorkStatus status) {
    return (status.checkpoint() != null && status.checkpoint().version() > Checkpoint.FORMAT)
        || (status.phase() != null
            && Stream.of(Phase.values()).noneMatch(phase -> phase.name().equals(status.phase())));
  }

  public static boolean awaitsConsent(WorkStatus status) {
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

  /** Until the work has one, the version of the resource is still that of its creation. */
  public static long ticket(Work work) {
    String version = requireNonNullElse(work.getMetadata().getResourceVersion(), "");
    return work.getStatus().ticket() != 0
        ? work.getStatus().ticket()
        : version.matches("\\d{1,18}") ? Long.parseLong(version) : 1;
  }

  /** The status of work that has no runner, and is known to hold nothing. */
  public static WorkStatus waiting(Work work, String change, Problem problem) {
    return of(work, change, false, JobStatus.NEW, problem);
  }

  public static WorkStatus abandoned(Work work, String change) {
    return of(
        work,
        change,
        false,
        JobStatus.NEW.in(Phase.Cancelled, "Cancelled before anything was created."),
        null);
  }

  /**
   * The status of work that has started.
   *
   * @param obstacle what the operator itself waits for, which takes the place of the runner's
   *     problem
   */
  public static WorkStatus started(
      Work work, String change, JobStatus snapshot, @Nullable Problem obstacle) {
    return of(
        work,
        change,
        !hasEnded(snapshot)
            || snapshot.phase() == Phase.Completed
            || snapshot.phase() == Phase.Reverted,
        snapshot,
        obstacle);
  }

  private static WorkStatus of(
      Work work, String change, boolean frozen, JobStatus snapshot, @Nullable Problem obstacle) {
    Problem problem = obstacle != null ? obstacle : snapshot.problem();
    String reason =
        problem != null
            ? problem.reason().name()
            : isSuspended(snapshot) ? "Suspended" : snapshot.phase().name();
    String message =
        problem == null ? snapshot.message() : problem.getMessage() + wayOut(work, snapshot);
    Conditions conditions =
        conditions(work)
            .health(health(work, snapshot, problem), reason, message)
            .without(Condition.Type.Drifted);
    milestone(conditions, Condition.Type.Copied, snapshot.copied(), "Every row has been copied.");
    milestone(
        conditions,
        Condition.Type.CaughtUp,
        snapshot.caughtUp(),
        "The target has the latest writes.");
    milestone(
        conditions, Condition.Type.Verified, snapshot.verified(), "Every row has been verified.");
    ThrottleState throttling = snapshot.throttling();
    conditions.set(
        Condition.Type.Throttled,
        throttling != null,
        throttling == null ? "NotThrottled" : throttling.cause().name(),
        throttling == null ? "" : throttling.message());
    String nextWindow =
        snapshot.phase().isFinal()
            ? null
            : Optional.ofNullable(ControlsMapper.controls(work).cutover().window())
                .flatMap(window -> window.nextOpening(Instant.now()))
                .map(Instant::toString)
                .orElse(null);
    JobStatus.CutoverRecord cutover = snapshot.cutover();
    return new WorkStatus(
        work.getMetadata().getGeneration(),
        snapshot.phase().name(),
        Conditions.shorten(message),
        work.getSpec().attempt(),
        change,
        frozen,
        ticket(work),
        conditions.build(),
        snapshot.plan() == null ? null : PlanMapper.status(snapshot.plan()),
        snapshot.progress().equals(JobStatus.NEW.progress()) && snapshot.plan() == null
            ? null
            : progress(snapshot.progress()),
        snapshot.shards().isEmpty()
            ? null
            : snapshot.shards().stream()
                .map(
                    shard ->
                        new WorkStatus.ShardStatus(
                            shard.name(),
                            shard.phase().name(),
                            shard.rowsCopied(),
                            shard.rowsVerified(),
                            text(shard.lag())))
                .toList(),
        snapshot.tables().isEmpty()
            ? null
            : snapshot.tables().stream()
                .map(
                    table ->
                        new WorkStatus.TableStatus(
                            table.name(), table.phase().name(), table.percent()))
                .toList(),
        work.getStatus().retention(),
        cutover.equals(JobStatus.NEW.cutover()) && nextWindow == null
            ? null
            : new WorkStatus.CutoverStatus(
                cutover.attempts(),
                text(cutover.stall()),
                cutover.blockers().isEmpty() ? null : cutover.blockers(),
                nextWindow,
                cutover.overruns()),
        JobResultMapper.comparison(snapshot.findings()),
        JobResultMapper.positions(snapshot.findings()),
        snapshot.checkpoint().isEmpty()
            ? null
            : new WorkStatus.StoredCheckpoint(Checkpoint.FORMAT, snapshot.checkpoint()));
  }

  private static boolean isSuspended(JobStatus snapshot) {
    return snapshot.suspended() && !snapshot.phase().isFinal();
  }

  /** Cancelled work is Stalled too: it will never be Ready unless a person acts. */
  private static Health health(Work work, JobStatus snapshot, @Nullable Problem problem) {
    boolean reverts = work.getSpec().reverts();
    if (snapshot.phase() == Phase.Completed && problem == null) {
      return reverts && !NextAction.isCancelling(work) ? Health.RECONCILING : Health.READY;
    }
    if (snapshot.phase().isFinal()) {
      return snapshot.phase() == Phase.Reverted && reverts ? Health.READY : Health.STALLED;
    }
    if (snapshot.awaitsConsent()
        || (problem != null && problem.severity() == Problem.Severity.STALL)) {
      return Health.STALLED;
    }
    return isSuspended(snapshot) ? Health.SUSPENDED : Health.RECONCILING;
  }

  private static String wayOut(Work work, JobStatus snapshot) {
    if (!work.isMarkedForDeletion() || hasEnded(snapshot)) {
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

  private static WorkStatus.Progress progress(JobStatus.Progress progress) {
    return new WorkStatus.Progress(
        progress.rowsCopied(),
        progress.rowsVerified(),
        progress.percent(),
        progress.rowsPerSecond(),
        progress.eta() == null
            ? null
            : Durations.format(progress.eta().plusMillis(999).truncatedTo(ChronoUnit.SECONDS)),
        text(progress.lag()),
        progress.backlog(),
        progress.indexesToBuild(),
        progress.mismatches(),
        progress.resyncs());
  }

  /**
   * The stored status, confirmed for the present generation. Whether it is as wished may have
   * changed.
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

  /** The conditions of work whose status this version cannot go on from. */
  public static List<Condition> newerVersionConditions(Work work) {
    return conditions(work)
        .health(
            Health.STALLED,
            Reason.NewerFormat.name(),
            "This status was written by a newer Tablewright. Upgrade the operator.")
        .build();
  }

  /**
   * Where a new runner starts. Rates and lag are left out, since they are true only for a moment.
   */
  public static JobStatus jobStatus(WorkStatus status) {
    WorkStatus.Progress progress = status.progress();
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
        progress == null
            ? JobStatus.NEW.progress()
            : new JobStatus.Progress(
                progress.rowsCopied(),
                progress.rowsVerified(),
                progress.percent(),
                0,
                null,
                null,
                0,
                progress.indexesToBuild(),
                progress.mismatches(),
                progress.resyncs()),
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

  private static @Nullable String text(@Nullable Duration duration) {
    return duration == null ? null : Durations.format(duration);
  }
}
