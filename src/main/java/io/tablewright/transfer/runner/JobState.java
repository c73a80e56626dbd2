package io.tablewright.transfer.runner;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.MonotonicClock;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.runner.Transitions.Fact;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a runner remembers about one job from attempt to attempt. A runner takes jobs in turn:
 * superseded jobs, the work's own job or the steps of its script, then its revert. Only the
 * runner's thread uses this class.
 */
final class JobState {
  private final Job job;
  private final boolean reverting;
  private final OwnershipGuard ownership = new OwnershipGuard(MonotonicClock.INSTANCE);

  /** The first fatal error, which is reported once what the job created has been removed. */
  private @Nullable Problem failure;

  /** The value of the control {@code attempt} when the job stalled on {@link #failure}. */
  private @Nullable Integer stalledAtAttempt;

  /** Why the last attempt could not read the binlog from its checkpoint. */
  private @Nullable String binlogLoss;

  private boolean skipsReported;
  private String loggedPlanHash = "";

  JobState(Job job, boolean reverting) {
    this.job = job;
    this.reverting = reverting;
  }

  Job job() {
    return job;
  }

  boolean isReverting() {
    return reverting;
  }

  OwnershipGuard ownership() {
    return ownership;
  }

  /** The facts that are known without asking a server. The caller may add to the set. */
  Set<Fact> facts(Controls controls) {
    Set<Fact> facts = EnumSet.noneOf(Fact.class);
    if (reverting) {
      facts.add(Fact.REVERTING);
    }
    if (job.isSuperseded()) {
      facts.add(Fact.SUPERSEDED);
    }
    if (failure != null) {
      facts.add(Fact.FAILED);
    }
    if (stalledAtAttempt != null && stalledAtAttempt < controls.lifecycle().attempt()) {
      facts.add(Fact.ATTEMPT_RAISED);
    }
    return facts;
  }

  Problem failure() {
    return requireNonNull(failure);
  }

  void recordFailure(Problem problem) {
    failure = problem;
  }

  void clearFailure() {
    failure = null;
    stalledAtAttempt = null;
  }

  /**
   * Notes that the job waits for {@code attempt} to be raised, and returns the problem to show. It
   * takes only the failure's cause and remedy, because "Nothing was changed" would be untrue.
   */
  Problem stallOnFailure(Controls controls, boolean mayBeLeftUnfinished) {
    stalledAtAttempt = requireNonNullElse(stalledAtAttempt, controls.lifecycle().attempt());
    String retry =
        "Raise attempt to try the rest again"
            + (mayBeLeftUnfinished ? ", or cancel to leave it undone." : ".");
    String remedy = failure().remedy();
    return Problem.needsAction(failure().reason(), failure().cause())
        .withContext("Part of the change is in effect, and the rest has failed.")
        .withRemedy(remedy.isEmpty() ? retry : remedy + " " + retry);
  }

  @Nullable String binlogLoss() {
    return binlogLoss;
  }

  void binlogLoss(@Nullable String cause) {
    binlogLoss = cause;
  }

  /** True only on the first call, so that a retry does not repeat the skipped statements. */
  boolean shouldReportSkips() {
    boolean first = !skipsReported;
    skipsReported = true;
    return first;
  }

  /** True unless the last call had this plan, so that a retry does not log the plan again. */
  boolean shouldLog(Plan plan) {
    boolean changed = !plan.hash().equals(loggedPlanHash);
    loggedPlanHash = plan.hash();
    return changed;
  }

  /**
   * Stalls unless these are the databases on which the checkpoint was made. A new address is
   * accepted if the ledger row of the job or of the checkpoint is there, as it is after a failover.
   * The two differ between the parts of a script.
   */
  void requireSameDatabases(Checkpoint checkpoint, List<OwnedDatabase> databases) {
    Set<String> addresses =
        checkpoint.databases().stream().map(Checkpoint.DatabaseIdentity::address).collect(toSet());
    Predicate<OwnedDatabase> known =
        database ->
            addresses.contains(database.toString())
                || database.ledger().find().isPresent()
                || database.ledger().hasWork(checkpoint.work());
    boolean same =
        checkpoint.work().equals(job.id().id())
            ? databases.stream().allMatch(known)
            : job.mayReplaceCheckpointOf(checkpoint.work()) && databases.stream().anyMatch(known);
    if (!same) {
      throw Problem.needsAction(
              Reason.KeyspaceChanged,
              "This work was started on %s, and the Keyspace has been changed to something else."
                  .formatted(String.join(", ", new TreeSet<>(addresses))))
          .withRemedy("Restore the Keyspace.");
    }
  }

  /** Tells the user what state the cancelled job leaves. */
  String cancellationMessage(Controls controls, JobSteps steps) {
    if (reverting) {
      return "The revert was called off, and the change stays.";
    }
    if (!steps.earlierChanges().isEmpty()) {
      return "Cancelled. " + steps.earlierChanges();
    }
    List<String> changed =
        steps.shardStates().stream()
            .filter(JobSteps.ShardState::cutOver)
            .map(JobSteps.ShardState::name)
            .toList();
    if (!changed.isEmpty()) {
      return "Cancelled. The change stays on the shards that had it before: "
          + String.join(", ", changed)
          + ".";
    }
    return controls.lifecycle().cancel()
        ? "Cancelled. The source is as it was."
        : "Cancelled, because revert is set and this change had not been cut over. Earlier changes"
            + " stay.";
  }
}
