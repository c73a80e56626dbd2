package io.tablewright.move.cutover;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.move.Mode;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.connection.Session;
import io.tablewright.transfer.job.StallListener;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Takes a move from its decision to the published routing, while the fences refuse the
 * application's writes. The cutover runs it at once, and recovery repeats it if it did not end.
 * Each step can be repeated.
 */
public final class TrafficSwitch {
  private final List<MoveShard> sources;
  private final List<MoveShard> targets;
  private final ResolvedMove course;
  private final Routing routing;
  private volatile boolean published;

  public TrafficSwitch(
      List<MoveShard> sources, List<MoveShard> targets, ResolvedMove course, Routing routing) {
    this.sources = sources;
    this.targets = targets;
    this.course = course;
    this.routing = routing;
  }

  public boolean isPublished() {
    return published;
  }

  /** {@code ddl} gives each target's connection for DDL, which is closed after use. */
  public void run(Function<MoveShard, Session> ddl, StallListener stall) {
    CutoverDecision verdict = new CutoverDecision(sources, targets);
    MoveShard decider = verdict.coordinator();
    CutoverState.Decision decision = requireNonNull(decider.cutoverState().decision());
    if (course.mode() == Mode.Move) {
      verdict.recordOnParticipants();
    }
    TaskScope.inParallel(
        targets.stream().filter(MoveShard::isUnfinished).toList(),
        target -> {
          try (Session session = ddl.apply(target)) {
            new TargetActivation(target).activate(session, decision);
          }
        });
    publish();
    published = true;
    stall.writesAccepted(decider.database());
    decider.cutoverState(decider.stage(), decider.cutoverState().asPublished());
  }

  /** A revert gives up no table at all if its source has served each of them all along. */
  private void publish() {
    Map<String, String> leaving = sources.get(0).journal().sourcePlan().targetNames();
    if (course.selection().isEveryTable()) {
      routing.publish(Map.of());
    } else if (!leaving.isEmpty()) {
      routing.publish(leaving);
    }
  }
}
