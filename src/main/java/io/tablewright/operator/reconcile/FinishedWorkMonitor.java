package io.tablewright.operator.reconcile;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.tablewright.api.Condition;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionState;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the status of finished work current: what it retains, and whether its schema still holds.
 */
final class FinishedWorkMonitor {
  static final int POLLS_BETWEEN_LOOKS = 15;

  private static final Logger LOG = LoggerFactory.getLogger(FinishedWorkMonitor.class);
  private static final int MOST_TABLES = 100;
  private static final int MOST_DRIFT = 5;

  private record Look(
      String uid, long generation, @Nullable String change, @Nullable String phase) {}

  private final Duration interval;
  private final Map<ResourceID, Map.Entry<Look, Long>> looks = new ConcurrentHashMap<>();

  FinishedWorkMonitor(Duration poll) {
    interval = poll.multipliedBy(POLLS_BETWEEN_LOOKS);
  }

  /** Whether anything about the work can still change without an edit. */
  static boolean needsPolling(Work work) {
    WorkStatus.Retention retention = work.getStatus().retention();
    boolean tookEffect = tookEffect(work.getStatus());
    return retention == null
        ? tookEffect
        : !retention.tables().isEmpty()
            || !retention.retain().equals(work.getSpec().retain())
            || (tookEffect && work.getSpec().declares());
  }

  /**
   * The status as it is now, which is as it was if the servers are not due to be asked, or silent.
   */
  WorkStatus status(Work work, Supplier<JobInputs> assignment) {
    WorkStatus status = StatusMapper.confirmed(work);
    Look look =
        new Look(
            work.getMetadata().getUid(),
            work.getMetadata().getGeneration(),
            status.change(),
            status.phase());
    ResourceID id = ResourceID.fromResource(work);
    Map.Entry<Look, Long> last = looks.get(id);
    boolean fresh = last != null && last.getKey().equals(look);
    if (fresh
        ? System.nanoTime() - requireNonNull(last).getValue() < interval.toNanos()
        : !needsPolling(work) && !tookEffect(status)) {
      return status;
    }
    looks.put(id, Map.entry(look, System.nanoTime()));
    try {
      return with(
          work, status, RetentionState.of(assignment.get().job(), ControlsMapper.controls(work)));
    } catch (Problem | SqlError e) {
      LOG.debug("What {} has left cannot be seen: {}", ResourceLog.subject(work), e.getMessage());
      return status;
    }
  }

  private static boolean tookEffect(WorkStatus status) {
    return Set.of(Phase.Completed, Phase.Reverted).contains(StatusMapper.phase(status));
  }

  /** The next call asks the servers again. */
  void forget(ResourceID id) {
    looks.remove(id);
  }

  private static WorkStatus with(Work work, WorkStatus status, RetentionState aftermath) {
    Conditions conditions = new Conditions(status.observedGeneration(), status.conditions());
    List<String> drift = aftermath.drift();
    if (drift != null && StatusMapper.phase(status) == Phase.Completed) {
      conditions.set(
          Condition.Type.Drifted,
          !drift.isEmpty(),
          drift.isEmpty() ? "InSync" : "Drifted",
          drift.isEmpty()
              ? ""
              : drift.stream().limit(MOST_DRIFT).collect(joining(" "))
                  + (drift.size() > MOST_DRIFT ? " There are more." : "")
                  + " Raise attempt to make the declared schema hold again.");
    }
    List<RetentionState.Table> tables = aftermath.retained();
    return status.after(
        conditions.build(),
        new WorkStatus.Retention(
            work.getSpec().retain(),
            tables.size(),
            tables.stream().mapToLong(RetentionState.Table::bytes).sum(),
            tables.stream()
                .limit(MOST_TABLES)
                .map(
                    table ->
                        new WorkStatus.RetainedTable(
                            table.name(), table.bytes(), table.until().toString()))
                .toList()));
  }
}
