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
 * Keeps the status of finished work current: which tables it retains, and whether the live schema
 * has drifted from the declared one.
 */
final class FinishedWorkMonitor {
  static final int POLLS_BETWEEN_CHECKS = 15;

  private static final Logger LOG = LoggerFactory.getLogger(FinishedWorkMonitor.class);
  private static final int TABLES_SHOWN = 100;
  private static final int DIFFERENCES_SHOWN = 5;

  /**
   * The state of the work at its last check. If any of it changes, the next check is due at once.
   */
  private record CheckedState(
      String uid, long generation, @Nullable String change, @Nullable String phase) {}

  private final Duration interval;
  private final Map<ResourceID, Map.Entry<CheckedState, Long>> lastChecks =
      new ConcurrentHashMap<>();

  FinishedWorkMonitor(Duration poll) {
    interval = poll.multipliedBy(POLLS_BETWEEN_CHECKS);
  }

  /** Whether the work's status can still change without an edit of its spec. */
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
   * Returns the refreshed status. Retention and drift stay as stored if the next check is not yet
   * due, or if a server cannot be reached.
   */
  WorkStatus status(Work work, Supplier<JobInputs> inputs) {
    WorkStatus status = StatusMapper.confirmed(work);
    CheckedState state =
        new CheckedState(
            work.getMetadata().getUid(),
            work.getMetadata().getGeneration(),
            status.change(),
            status.phase());
    ResourceID id = ResourceID.fromResource(work);
    Map.Entry<CheckedState, Long> last = lastChecks.get(id);
    boolean unchanged = last != null && last.getKey().equals(state);
    if (unchanged
        ? System.nanoTime() - requireNonNull(last).getValue() < interval.toNanos()
        : !needsPolling(work) && !tookEffect(status)) {
      return status;
    }
    lastChecks.put(id, Map.entry(state, System.nanoTime()));
    try {
      return withRetention(
          work, status, RetentionState.of(inputs.get().job(), ControlsMapper.controls(work)));
    } catch (Problem | SqlError e) {
      LOG.debug("What {} has left cannot be seen: {}", ResourceLog.subject(work), e.getMessage());
      return status;
    }
  }

  private static boolean tookEffect(WorkStatus status) {
    return Set.of(Phase.Completed, Phase.Reverted).contains(StatusMapper.phase(status));
  }

  /** Makes the next call of {@link #status} for this work ask the servers again. */
  void forget(ResourceID id) {
    lastChecks.remove(id);
  }

  private static WorkStatus withRetention(Work work, WorkStatus status, RetentionState retention) {
    Conditions conditions = new Conditions(status.observedGeneration(), status.conditions());
    List<String> drift = retention.drift();
    if (drift != null && StatusMapper.phase(status) == Phase.Completed) {
      conditions.set(
          Condition.Type.Drifted,
          !drift.isEmpty(),
          drift.isEmpty() ? "InSync" : "Drifted",
          drift.isEmpty()
              ? ""
              : drift.stream().limit(DIFFERENCES_SHOWN).collect(joining(" "))
                  + (drift.size() > DIFFERENCES_SHOWN ? " There are more." : "")
                  + " Raise attempt to make the declared schema hold again.");
    }
    List<RetentionState.Table> tables = retention.retained();
    return status.after(
        conditions.build(),
        new WorkStatus.Retention(
            work.getSpec().retain(),
            tables.size(),
            tables.stream().mapToLong(RetentionState.Table::bytes).sum(),
            tables.stream()
                .limit(TABLES_SHOWN)
                .map(
                    table ->
                        new WorkStatus.RetainedTable(
                            table.name(), table.bytes(), table.until().toString()))
                .toList()));
  }
}
