package io.tablewright.operator.reconcile;

import static java.util.stream.Collectors.joining;

import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.tablewright.api.Condition;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.StorageWorkSpec;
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
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the status of finished work current: which tables it retains, and whether the live schema
 * has drifted from the declared one.
 */
final class FinishedWorkMonitor {
  /**
   * Retained tables go when they expire. Until then only a person can remove them, which is rare.
   */
  private static final int POLLS_UNTIL_EXPIRY = 900;

  private static final Logger LOG = LoggerFactory.getLogger(FinishedWorkMonitor.class);
  private static final int TABLES_SHOWN = 100;
  private static final int DIFFERENCES_SHOWN = 5;

  /**
   * The state of the work at its last check. If any of it changes, the next check is due at once.
   */
  private record CheckedState(
      String uid, long generation, @Nullable String change, @Nullable String phase) {}

  /** When the next check is due, and whether the last one reached the ledgers with this state. */
  private record Schedule(@Nullable CheckedState state, boolean applied, long dueNanos) {
    static Schedule after(Duration delay, @Nullable CheckedState state, boolean applied) {
      return new Schedule(state, applied, System.nanoTime() + delay.toNanos());
    }

    Duration remaining() {
      return Duration.ofNanos(Math.max(0, dueNanos - System.nanoTime()));
    }
  }

  private final LeaderContext context;
  private final Duration interval;
  private final Duration longInterval;
  private final Map<ResourceID, Schedule> schedules = new ConcurrentHashMap<>();

  /**
   * One check runs at a time for each Keyspace, so that many cannot use up a server's connections.
   */
  private final Set<List<Object>> busyKeyspaces = ConcurrentHashMap.newKeySet();

  FinishedWorkMonitor(LeaderContext context) {
    this.context = context;
    interval = context.cache().checkInterval();
    longInterval = context.pollInterval().multipliedBy(POLLS_UNTIL_EXPIRY);
  }

  /** Whether the work's status can still change without an edit of its spec. */
  private static boolean needsChecks(Work work, WorkStatus status) {
    WorkStatus.Retention retention = status.retention();
    return retention == null
        ? tookEffect(status)
        : !retention.tables().isEmpty()
            || !retention.retain().equals(work.getSpec().retain())
            || (tookEffect(status) && work.getSpec().declares() && !work.getSpec().listsVersions());
  }

  /**
   * Returns the time until {@link #status} should be called again, or nothing if it need not be.
   */
  Optional<Duration> untilNextCheck(Work work) {
    return Optional.ofNullable(schedules.get(ResourceID.fromResource(work)))
        .filter(schedule -> !schedule.applied() || needsChecks(work, work.getStatus()))
        .map(Schedule::remaining);
  }

  /**
   * Returns the refreshed status. Retention and drift stay as stored if the next check is not yet
   * due, or if a server cannot be reached.
   */
  WorkStatus status(Work work) {
    WorkStatus status = StatusMapper.confirmed(work);
    ResourceID id = ResourceID.fromResource(work);
    if (work.getSpec() instanceof StorageWorkSpec
        || (!needsChecks(work, status) && !tookEffect(status))) {
      schedules.remove(id);
      return status;
    }
    CheckedState state =
        new CheckedState(
            work.getMetadata().getUid(),
            work.getMetadata().getGeneration(),
            status.change(),
            status.phase());
    Schedule last = schedules.computeIfAbsent(id, _id -> firstSchedule(work, state));
    boolean applied = last.applied() && state.equals(last.state());
    if ((applied && !needsChecks(work, status))
        || (state.equals(last.state()) && !last.remaining().isZero())) {
      return status;
    }
    List<Object> keyspaces = List.of(id.getNamespace(), work.getSpec().keyspaces());
    schedules.put(id, Schedule.after(randomPartOf(context.pollInterval()), last.state(), applied));
    if (!busyKeyspaces.add(keyspaces)) {
      // The stored status, since confirming an edit would let a cleanup rely on the ledger.
      return work.getStatus();
    }
    try {
      if (!isLatest(work)) {
        return work.getStatus();
      }
      JobInputs inputs =
          context
              .cluster()
              .jobInputs(work, context.cache().beside(work, applied ? interval : Duration.ZERO));
      status =
          withRetention(
              work, status, RetentionState.of(inputs.job(), ControlsMapper.controls(work)));
      applied = true;
    } catch (Problem | SqlError e) {
      LOG.debug("What {} has left cannot be seen: {}", ResourceLog.subject(work), e.getMessage());
    } finally {
      busyKeyspaces.remove(keyspaces);
    }
    schedules.put(id, Schedule.after(applied ? delay(work, status) : interval, state, applied));
    return status;
  }

  /** A check writes the spec's retention to the ledgers, so the spec must not be an older one. */
  private boolean isLatest(Work work) {
    Work live = context.cluster().live(work).find(work.getClass(), work.getMetadata().getName());
    return live != null
        && live.getMetadata().getResourceVersion().equals(work.getMetadata().getResourceVersion());
  }

  /**
   * Spreads out a new leader's checks of work whose status shows that the ledgers are up to date.
   * The status does not show that for an edit of a tenant's purge, nor whether a schema has
   * drifted.
   */
  private Schedule firstSchedule(Work work, CheckedState state) {
    WorkStatus.Retention retention = work.getStatus().retention();
    boolean upToDate =
        StatusMapper.isCurrent(work)
            && retention != null
            && retention.retain().equals(work.getSpec().retain())
            && !work.getSpec().declares()
            && !(work.getSpec() instanceof ShardMoveSpec move
                && move.tenant() != null
                && state.generation() > 1
                && !retention.tables().isEmpty());
    return Schedule.after(
        upToDate ? randomPartOf(delay(work, work.getStatus())) : Duration.ZERO, state, upToDate);
  }

  /**
   * Waits for the first table to expire. The longer its removal is overdue, the rarer the checks.
   */
  private Duration delay(Work work, WorkStatus status) {
    WorkStatus.Retention retention = status.retention();
    if (retention == null || work.getSpec().declares()) {
      return interval;
    }
    Duration untilExpiry =
        retention.tables().stream()
            .map(table -> Duration.between(Instant.now(), Instant.parse(table.until())))
            .min(Comparator.naturalOrder())
            .orElse(longInterval);
    Duration wanted = untilExpiry.isNegative() ? untilExpiry.abs().dividedBy(4) : untilExpiry;
    return Collections.min(List.of(longInterval, Collections.max(List.of(interval, wanted))));
  }

  private static Duration randomPartOf(Duration whole) {
    return Duration.ofMillis(1 + ThreadLocalRandom.current().nextLong(whole.toMillis()));
  }

  private static boolean tookEffect(WorkStatus status) {
    return Set.of(Phase.Completed, Phase.Reverted).contains(StatusMapper.phase(status));
  }

  /** Makes the next call of {@link #status} for this work ask the servers again. */
  void checkAgain(ResourceID id) {
    schedules.put(id, Schedule.after(Duration.ZERO, null, false));
  }

  void forget(ResourceID id) {
    schedules.remove(id);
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
