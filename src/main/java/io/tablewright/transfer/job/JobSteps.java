package io.tablewright.transfer.job;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.plan.Plan;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The steps that differ between kinds of job, bound to the connections of one attempt. A crash may
 * interrupt any step at any statement, so each must be safe to repeat.
 */
public interface JobSteps {
  /** One shard of the job, and whether it has been cut over. */
  record ShardState(String name, OwnedDatabase database, boolean cutOver) {}

  /**
   * Finishes or undoes a cutover that has begun, so that writes are accepted. It runs at the start
   * of each attempt, and again after a successful cutover to complete the job.
   *
   * @return whether the job is now complete
   */
  boolean recover(StallListener stall);

  /**
   * Whether {@link #recover} found part of the change in effect, so that the job can only go
   * forward.
   */
  default boolean isIrrevocable() {
    return false;
  }

  /** The job's result, once {@link #recover} has found it complete. */
  default JobResult jobResult() {
    return JobResult.NONE;
  }

  /** Whether the user may cancel an irrevocable job once its remaining steps have failed. */
  default boolean mayBeLeftUnfinished() {
    return false;
  }

  /**
   * The state of each shard as {@link #recover} found it. It is empty for a move, whose shards cut
   * over together.
   */
  default List<ShardState> shardStates() {
    return List.of();
  }

  /**
   * Plans the job, and creates the empty targets unless they exist. Returns nothing if only {@link
   * #recover} is left to run, or if the attempt must start again.
   *
   * @param checkPlan is given the plan before it is acted on, and throws if the job may not go on
   */
  Optional<PreparedTransfer> prepare(Consumer<Plan> checkPlan);

  /** What the job runs in place of a transfer, when {@link #prepare} has returned none. */
  default Optional<StatementRun> statements() {
    return Optional.empty();
  }

  /**
   * Whether the work has another job to run, now that {@link #recover} has found this one complete.
   */
  default boolean hasSuccessor() {
    return false;
  }

  /**
   * False for a job that records its progress in other rows, and whose own row only marks its
   * owner.
   */
  default boolean keepsLedgerRow() {
    return true;
  }

  /** Adds to a failure what only the steps know, such as the file that was being run. */
  default Problem explain(Problem failure) {
    return failure;
  }

  /**
   * Sentences on what earlier jobs of the work have left in effect, for a cancellation, or empty.
   */
  default String earlierChanges() {
    return "";
  }

  /** Removes what {@link #prepare} created. */
  void discard();

  /** Frees what the steps hold besides the databases, when the attempt ends. */
  default void close() {}
}
