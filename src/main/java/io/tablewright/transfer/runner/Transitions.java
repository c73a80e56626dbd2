package io.tablewright.transfer.runner;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.plan.ApprovalCheck;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * The rules of the runner's state machine, as functions from facts to a {@link Decision}. They
 * change nothing. A fact that costs a query is passed as a supplier, and is asked only where it
 * decides.
 */
final class Transitions {
  private Transitions() {}

  /** What can be true of a job, apart from the user's controls. */
  enum Fact {
    /** The job is the revert of completed work. */
    REVERTING,
    /** The job belongs to an earlier edit of the resource. */
    SUPERSEDED,
    /** The job is one step of a script, and another follows. */
    HAS_SUCCESSOR,
    /** There is a checkpoint, so the job may have created tables. */
    BEGUN,
    /** An earlier attempt met a fatal error. */
    FAILED,
    /** The user has raised {@code attempt} since the job stalled on that error. */
    ATTEMPT_RAISED,
    /** Part of the change is in effect, so the job can only go forward. */
    IRREVOCABLE,
    /** The user may cancel the rest of this irrevocable job once it has failed. */
    MAY_BE_LEFT_UNFINISHED
  }

  /**
   * {@code revert: true} before cutover means cancel. So does {@code revert: false} during a
   * revert, which cancels the revert.
   */
  static boolean isCancelled(Set<Fact> facts, Controls.Lifecycle lifecycle) {
    return lifecycle.cancel()
        || facts.contains(Fact.SUPERSEDED)
        || lifecycle.revert() != facts.contains(Fact.REVERTING);
  }

  /** Connecting showed that the job is invalid, for instance that its source is its target. */
  static Decision afterInvalidJob(Set<Fact> facts, Controls.Lifecycle lifecycle) {
    if (facts.contains(Fact.BEGUN)) {
      // The job was valid once, and failing it now would leave its tables behind.
      return Decision.AWAIT_KEYSPACE;
    }
    if (facts.contains(Fact.SUPERSEDED)) {
      return Decision.NEXT_JOB;
    }
    return lifecycle.cancel() ? Decision.CANCEL_UNSTARTED : Decision.FAIL_UNSTARTED;
  }

  /**
   * A database cannot be used. That does not matter to a job that is complete, unless it is to be
   * reverted. Returns nothing if the error is left to {@link #afterError}.
   */
  static Optional<Decision> afterConnectError(
      Set<Fact> facts, Controls.Lifecycle lifecycle, BooleanSupplier knownComplete) {
    boolean revertIsNext = lifecycle.revert() && !facts.contains(Fact.REVERTING);
    return !revertIsNext && knownComplete.getAsBoolean()
        ? Optional.of(Decision.COMPLETE)
        : Optional.empty();
  }

  /** Recovery found the job incomplete. */
  static Decision afterRecovery(Set<Fact> facts, Controls.Lifecycle lifecycle) {
    boolean failed = facts.contains(Fact.FAILED);
    boolean cancelled = isCancelled(facts, lifecycle);
    if (facts.contains(Fact.IRREVOCABLE)) {
      if (failed && cancelled && facts.contains(Fact.MAY_BE_LEFT_UNFINISHED)) {
        return discarding(facts, Decision.LEAVE_UNFINISHED);
      }
      if (failed && !facts.contains(Fact.ATTEMPT_RAISED)) {
        return Decision.AWAIT_NEW_ATTEMPT;
      }
    } else if (failed || cancelled) {
      return discarding(facts, failed ? Decision.FAIL : Decision.CANCEL);
    }
    return lifecycle.suspend() ? Decision.SUSPEND : Decision.RUN;
  }

  /** The end of a superseded job is not reported, because it is not the end of the work. */
  private static Decision discarding(Set<Fact> facts, Decision end) {
    return facts.contains(Fact.SUPERSEDED) ? Decision.DISCARD_SUPERSEDED : end;
  }

  /**
   * The job is complete. A revert that was ever started runs next even if it is no longer wanted,
   * so that it finishes or cleans up.
   *
   * @param revertible whether the job has a revert
   * @param revertStarted whether any ledger has a row for that revert
   */
  static Decision afterCompletion(
      Set<Fact> facts,
      Controls.Lifecycle lifecycle,
      boolean revertible,
      BooleanSupplier revertStarted) {
    if (facts.contains(Fact.SUPERSEDED) || facts.contains(Fact.HAS_SUCCESSOR)) {
      return Decision.NEXT_JOB;
    }
    boolean revertWanted = lifecycle.revert() && !lifecycle.cancel();
    return revertible && (revertWanted || revertStarted.getAsBoolean())
        ? Decision.START_REVERT
        : Decision.COMPLETE;
  }

  /**
   * Planning or the pipeline threw a problem. A job that has begun keeps its progress while it
   * waits for an approval. Returns nothing if the problem is left to {@link #afterError}.
   */
  static Optional<Decision> afterProblemWhileRunning(Set<Fact> facts, Reason reason) {
    return ApprovalCheck.isApprovalReason(reason) && !facts.contains(Fact.BEGUN)
        ? Optional.of(Decision.AWAIT_APPROVAL)
        : Optional.empty();
  }

  /**
   * Any state threw an error. A second fatal error comes from the clean-up after the first, which
   * must be retried until it succeeds.
   */
  static Decision afterError(Set<Fact> facts, Problem.Severity severity) {
    return severity == Problem.Severity.FAIL && !facts.contains(Fact.FAILED)
        ? Decision.RECORD_FAILURE
        : Decision.RETRY;
  }
}
