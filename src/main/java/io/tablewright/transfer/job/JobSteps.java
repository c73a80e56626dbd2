package io.tablewright.transfer.job;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.plan.Plan;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * What a kind of work adds to the engine. Any step may be cut short at any statement, and repeated.
 */
public interface JobSteps {
  /** One shard of the work, and whether its cutover is behind it. */
  record ShardState(String name, OwnedDatabase database, boolean cutOver) {}

  /**
   * Brings a cutover that was begun to a state in which writes are accepted.
   *
   * @return whether the work is now complete
   */
  boolean recover(StallListener stall);

  /** Whether {@link #recover} found part of the change in effect, so that it can only go on. */
  default boolean isIrrevocable() {
    return false;
  }

  /** What there is to tell once {@link #recover} has found it complete. */
  default JobResult findings() {
    return JobResult.NONE;
  }

  /** Whether a person may give it up all the same, once the rest has proved impossible. */
  default boolean mayBeLeftUnfinished() {
    return false;
  }

  /** As {@link #recover} found them, if each is worked on by itself. */
  default List<ShardState> shardStates() {
    return List.of();
  }

  /**
   * Plans the work, and creates the empty targets unless they exist. Returns nothing if there is
   * nothing to do but to recover.
   *
   * @param consent is given the plan before it counts, and throws if the work may not go on
   */
  Optional<PreparedTransfer> prepare(Consumer<Plan> consent);

  /** Removes what {@link #prepare} created. */
  void discard();
}
