package io.tablewright.operator.reconcile;

import static java.util.Objects.requireNonNull;

import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.tablewright.api.Condition;
import io.tablewright.api.RoutingSpec;
import io.tablewright.api.ShardMove;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.routing.RoutingChange;
import io.tablewright.binding.spec.MoveSelectionMapper;
import io.tablewright.binding.spec.TopologyResolver;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.Mode;
import io.tablewright.move.fence.FenceProbe;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.operator.kube.EventRecorder;
import io.tablewright.operator.kube.ResourceLog;
import io.tablewright.operator.routing.PublishedRouting;
import io.tablewright.operator.schedule.ResourceSource;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Notices when the routing of a completed move leads to its fenced source again, as after a sync by
 * Argo CD or Flux, and reports that in the condition Drifted. It does not publish again, since the
 * two controllers would then overwrite each other without end.
 */
final class RoutingMonitor {
  private static final Logger LOG = LoggerFactory.getLogger(RoutingMonitor.class);
  private static final String DRIFTED = "RoutingDrifted";
  private static final String IN_SYNC = "InSync";

  /** What the last check found, and the versions of the spec and the routing that it saw. */
  private record Finding(List<Object> versions, List<String> drifted) {}

  private final LeaderContext context;
  private final Duration interval;
  private final Map<ResourceID, Finding> findings = new ConcurrentHashMap<>();

  RoutingMonitor(LeaderContext context) {
    this.context = context;
    interval = context.cache().checkInterval();
  }

  private static Optional<RoutingSpec> publishedBy(Work work) {
    return work instanceof ShardMove move
            && move.getSpec().mode() == Mode.Move
            && StatusMapper.phase(work.getStatus()) == Phase.Completed
        ? Optional.ofNullable(move.getSpec().routing())
            .filter(spec -> spec.configMapName() != null || spec.serviceName() != null)
        : Optional.empty();
  }

  Optional<Duration> untilNextCheck(Work work) {
    return publishedBy(work).map(_spec -> interval);
  }

  /** Returns the status with the condition Drifted, if the work is a move that has routing. */
  WorkStatus status(Work work, WorkStatus status) {
    if (!(work instanceof ShardMove move)) {
      return status;
    }
    Conditions conditions = new Conditions(status.observedGeneration(), status.conditions());
    Optional<List<String>> drifted = publishedBy(work).flatMap(spec -> check(move, spec));
    if (drifted.isEmpty()) {
      conditions.without(Condition.Type.Drifted);
    } else if (drifted.get().isEmpty()) {
      conditions.set(Condition.Type.Drifted, false, IN_SYNC, "");
    } else {
      conditions.set(
          Condition.Type.Drifted,
          true,
          DRIFTED,
          "%s no longer leads to Keyspace %s. Applications that follow it reach Keyspace %s, which refuses their writes. No data is lost. Restore the routing, and have Argo CD or Flux ignore it if one of them set it back."
              .formatted(
                  String.join(" and ", drifted.get()),
                  move.getSpec().to().keyspace(),
                  move.getSpec().from().keyspace()));
    }
    return status.restated(status.observedGeneration(), status.message(), conditions.build());
  }

  /** Names the objects that lead to the source. Returns nothing if a Keyspace or Secret is gone. */
  private Optional<List<String>> check(ShardMove move, RoutingSpec spec) {
    String namespace = move.getMetadata().getNamespace();
    ResourceID id = ResourceID.fromResource(move);
    Supplier<PublishedRouting> live =
        () -> PublishedRouting.read(context.cluster().client(), namespace, spec);
    PublishedRouting recent =
        requireNonNull(
            context
                .cache()
                .reads()
                .get(
                    PublishedRouting.class,
                    List.of(
                        namespace,
                        String.valueOf(spec.configMapName()),
                        String.valueOf(spec.serviceName())),
                    interval.dividedBy(2),
                    live));
    List<Object> versions =
        List.of(move.getMetadata().getUid(), move.getMetadata().getGeneration(), recent.versions());
    Finding last = findings.get(id);
    // A drift also ends when the rows return, which need not change the routing.
    if (last != null && last.versions().equals(versions) && last.drifted().isEmpty()) {
      return Optional.of(last.drifted());
    }
    try {
      ResourceSource source = context.cache().beside(move, interval);
      TopologyResolver keyspaces = context.cluster().topologyResolver(source);
      RoutingChange change =
          context
              .cluster()
              .routing(
                  move,
                  keyspaces.named(move.getSpec().from().keyspace()),
                  keyspaces.named(move.getSpec().to().keyspace()))
              .move();
      MoveSelection selection = MoveSelectionMapper.of(move.getSpec());
      List<String> drifted = recent.leadingToSource(spec, change, selection);
      if (!drifted.isEmpty()) {
        // The shared read may be from before the cutover.
        drifted = live.get().leadingToSource(spec, change, selection);
      }
      if (!drifted.isEmpty()
          && !isFenced(change, context.cluster().jobInputs(move, source).job().id())) {
        drifted = List.of();
      }
      findings.put(id, new Finding(versions, drifted));
      return Optional.of(drifted);
    } catch (Problem problem) {
      LOG.debug(
          "The routing of {} cannot be checked: {}",
          ResourceLog.subject(move),
          problem.getMessage());
      return Optional.empty();
    }
  }

  /**
   * A later move may have brought the rows back. A source that does not answer counts as fenced.
   */
  private static boolean isFenced(RoutingChange change, WorkId move) {
    try {
      return change.from().chosen().shards().stream()
          .anyMatch(shard -> FenceProbe.isUp(shard.endpoint(), move));
    } catch (Problem | SqlError _unreachable) {
      return true;
    }
  }

  /** Records an Event if the stored status is the first to show a drift, or its end. */
  void recordChange(Work work, WorkStatus before) {
    Condition.Type.Drifted.in(work.getStatus().conditions())
        .filter(
            now ->
                work instanceof ShardMove
                    && now.holds() != Condition.Type.Drifted.holdsIn(before.conditions()))
        .ifPresent(
            now ->
                new EventRecorder(context.cluster().client(), work)
                    .add(
                        now.holds(),
                        now.holds() ? DRIFTED : "RoutingRestored",
                        now.holds()
                            ? now.message()
                            : "The routing no longer leads to a fenced source.")
                    .flush());
  }

  void forget(ResourceID id) {
    findings.remove(id);
  }
}
