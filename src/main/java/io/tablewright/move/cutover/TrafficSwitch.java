package io.tablewright.move.cutover;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.move.Mode;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.programs.EventSwitch;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.transfer.job.StallListener;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a move from its decision to the published routing, while the fences refuse the
 * application's writes: steps 7 to 9 of {@link MoveCutover}. The cutover runs it right after the
 * decision, and recovery runs it again if it was interrupted. Each step can be repeated.
 */
public final class TrafficSwitch {
  private static final Logger LOG = LoggerFactory.getLogger(TrafficSwitch.class);

  private final List<MoveShard> sources;
  private final List<MoveShard> targets;
  private final ResolvedMove move;
  private final Routing routing;
  private volatile boolean published;

  public TrafficSwitch(
      List<MoveShard> sources, List<MoveShard> targets, ResolvedMove move, Routing routing) {
    this.sources = sources;
    this.targets = targets;
    this.move = move;
    this.routing = routing;
  }

  /**
   * Whether this instance has published the routing. After a restart it is false, so the routing is
   * published again.
   */
  public boolean isPublished() {
    return published;
  }

  /** Runs the steps. {@code ddl} gives a target's connection for DDL, which is closed after use. */
  public void run(Function<MoveShard, Session> ddl, StallListener stall) {
    CutoverDecision cutoverDecision = new CutoverDecision(sources, targets);
    MoveShard coordinator = cutoverDecision.coordinator();
    CutoverState.Decision decision = requireNonNull(coordinator.cutoverState().decision());
    if (move.mode() == Mode.Move) {
      cutoverDecision.recordOnParticipants();
    }
    try {
      TaskScope.inParallel(
          TargetSessions.groups(MoveShard.unfinished(targets)),
          group -> activate(group, ddl, decision));
      publish();
      published = true;
      stall.writesAccepted(coordinator.database());
      coordinator.recordCutoverState(coordinator.stage(), coordinator.cutoverState().asPublished());
    } finally {
      // Last, because it would lengthen the stall. The fence refuses the events' writes meanwhile.
      new EventSwitch(sources, targets).tryToStopOnSources();
    }
  }

  /** Opens the targets of one of the {@link TargetSessions#groups}. */
  private static void activate(
      List<MoveShard> group, Function<MoveShard, Session> ddl, CutoverState.Decision decision) {
    try (Session session = ddl.apply(group.get(0))) {
      for (MoveShard target : group) {
        if (group.size() > 1) {
          session.execute("USE " + Sql.name(target.database().name()));
        }
        target.withLogContext(() -> new TargetActivation(target).alterTables(session, decision));
      }
      session.execute("UNLOCK TABLES");
      group.forEach(
          target -> target.withLogContext(() -> new TargetActivation(target).open(session)));
    }
  }

  /**
   * Publishes the routing. A revert publishes nothing if it takes no table away, which happens when
   * all its tables are reference tables that its source had before the move.
   */
  private void publish() {
    Map<String, String> targetNames = sources.get(0).journal().sourcePlan().targetNames();
    if (move.selection().isEveryTable()) {
      routing.publish(Map.of());
      logPublished("every table");
    } else if (!targetNames.isEmpty()) {
      routing.publish(targetNames);
      logPublished(targetNames.size() + " tables");
    }
  }

  private void logPublished(String tables) {
    if (move.mode() == Mode.Move) {
      LOG.info(
          "Published the routing: keyspace {} now serves the moved rows of {}",
          move.targetKeyspace(),
          tables);
    }
  }
}
