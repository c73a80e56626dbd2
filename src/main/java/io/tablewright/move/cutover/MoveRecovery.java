package io.tablewright.move.cutover;

import static java.util.stream.Collectors.toSet;

import io.tablewright.move.fence.Fence;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.programs.EventSwitch;
import io.tablewright.move.request.Routing;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.hook.HookCalls;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.retention.Retention;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Undoes an interrupted cutover that was not decided, or finishes a decided one. It is also the
 * normal last step of every cutover; see {@link MoveCutover}.
 *
 * <ol>
 *   <li>Read every ledger. If a fence is up and the routing is not published, report that writes
 *       are being refused.
 *   <li>If a participant knows of a decision that the coordinator lost in a failover, put the
 *       fences up and record the decision again.
 *   <li>Without a decision: take the fences down, call the afterAbort hook, and return false.
 *   <li>With a decision: unless this process has published the routing, put up any missing fence
 *       and run the {@link TrafficSwitch}.
 *   <li>Call the afterSwitch hook, start the targets' events, retain the sources' tables, and clean
 *       up the targets. Meanwhile, disconnect the application from the sources.
 *   <li>Mark the ledgers completed, the coordinator's last.
 * </ol>
 *
 * <p>Step 3 is safe because no target is opened before the decision is in every ledger. Steps 4 to
 * 6 are idempotent, and the coordinator stays unfinished until the end, so a crash during recovery
 * only makes the next recovery repeat them.
 */
public record MoveRecovery(
    List<MoveShard> sources,
    List<MoveShard> targets,
    Routing routing,
    TrafficSwitch trafficSwitch,
    Supplier<Controls> controls) {
  private static final Logger LOG = LoggerFactory.getLogger(MoveRecovery.class);

  /** Returns whether the move is complete. */
  public boolean run(StallListener stall) {
    MoveShard.inParallel(all(), MoveShard::load);
    CutoverDecision cutoverDecision = new CutoverDecision(sources, targets);
    MoveShard coordinator = cutoverDecision.coordinator();
    HookCalls hookCalls = new HookCalls(coordinator, routing.hooks());
    long stalledSince = coordinator.cutoverState().stalledSince();
    boolean interrupted =
        coordinator.isUnfinished()
            && !coordinator.cutoverState().published()
            && sources.stream()
                .anyMatch(source -> source.isUnfinished() && new Fence(source).isUp());
    if (interrupted) {
      LOG.info(
          "Recovery found an interrupted cutover: a fence is up, and the routing is not recorded as"
              + " published");
      stall.writesRefused(
          coordinator.database(),
          stalledSince == 0 ? Instant.now() : Instant.ofEpochMilli(stalledSince));
    }
    if (cutoverDecision.wasLost()) {
      LOG.warn(
          "Recovery found that {} has lost the cutover decision, which another ledger knows of;"
              + " recording it again",
          coordinator.database());
      ensureFences(true);
      cutoverDecision.record(List.of());
    }
    if (coordinator.cutoverState().decision() == null) {
      if (interrupted) {
        LOG.info("Recovery found no cutover decision; taking the fences down");
      }
      ensureFences(false);
      stall.writesAccepted(coordinator.database());
      hookCalls.afterAbort();
      return false;
    }
    boolean finishing = coordinator.isUnfinished();
    if (finishing) {
      if (!trafficSwitch.isPublished()) {
        LOG.info(
            "Recovery found the cutover decision; opening the targets and publishing the routing");
        // A failover may have lost a fence.
        ensureFences(true);
        trafficSwitch.run(target -> target.database().shortLockWaitDdlSession(), stall);
      }
      new ClientDisconnector(sources, routing.disconnection())
          .disconnectWhile(
              () -> {
                // The hook may be what resumes the application's writers, so nothing comes before
                // it.
                try {
                  hookCalls.afterSwitch();
                } finally {
                  new EventSwitch(sources, targets).run();
                }
                MoveShard.forEachRunningDdl(
                    MoveShard.unfinished(sources),
                    source -> new Fence(source).retainTables(otherDatabases(source)));
                MoveShard.forEachRunningDdl(
                    MoveShard.unfinished(targets),
                    target ->
                        new TargetActivation(target)
                            .cleanUp(
                                MoveShard.named(target.furtherName(), sources).get(0).database()));
              });
    }
    MoveShard.inParallel(
        all().stream().filter(shard -> !shard.equals(coordinator)).toList(),
        shard -> shard.complete(retentionOf(shard)));
    coordinator.complete(null);
    if (finishing) {
      LOG.info("Recorded the work as completed in all {} ledgers", all().size());
    }
    return true;
  }

  private Set<String> otherDatabases(MoveShard source) {
    return sources.stream()
        .filter(other -> !other.furtherName().equals(source.furtherName()))
        .map(other -> other.database().name())
        .collect(toSet());
  }

  private @Nullable Retention retentionOf(MoveShard shard) {
    Retention retention = new Fence(shard).retention(controls.get());
    return retention == null || shard.isFurther()
        ? retention
        : retention.withDatabases(otherDatabases(shard).stream().sorted().toList());
  }

  private void ensureFences(boolean up) {
    MoveShard.forEachUnfinished(sources, source -> new Fence(source).ensureState(up));
  }

  private List<MoveShard> all() {
    return Stream.concat(sources.stream(), targets.stream()).toList();
  }
}
