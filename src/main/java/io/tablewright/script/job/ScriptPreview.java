package io.tablewright.script.job;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.plan.ScriptPlanner;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.SessionState;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.plan.ServerNotes;
import io.tablewright.transfer.runner.PlanPreview;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Plans the scripts that are due, for {@code tablewright plan}, and leaves nothing behind. */
public final class ScriptPreview {
  /**
   * One script's plan, or the problem that would stop it.
   *
   * @param file empty for a migration's {@code sql}
   */
  public record Planned(String file, @Nullable Plan plan, @Nullable Problem problem) {}

  private ScriptPreview() {}

  /** Plans on the shard that has most to do, and stops after the first script that would fail. */
  public static List<Planned> of(ScriptJob job, Controls controls) {
    List<Planned> plans = new ArrayList<>();
    PlanPreview.inspect(
        job.forPreview(),
        controls,
        MigrationJob::leftover,
        (steps, databases) ->
            ((ScriptSteps) steps)
                .onShards(
                    false,
                    shards -> {
                      ShardQueue queue =
                          shards.stream()
                              .map(shard -> new ShardQueue(shard, controls.lifecycle().attempt()))
                              .max(Comparator.comparingInt(ShardQueue::size))
                              .orElseThrow();
                      if (queue.size() > 0) {
                        plan(job, queue, shards, controls, databases, plans);
                      }
                      return 0;
                    }));
    return plans;
  }

  private static void plan(
      ScriptJob job,
      ShardQueue queue,
      List<ScriptShard> shards,
      Controls controls,
      List<OwnedDatabase> databases,
      List<Planned> plans) {
    queue.requireSameBeginning();
    List<ShardHistory.Due> due = queue.backlog().due();
    try (ScriptPlanner planner =
        new ScriptPlanner(
            queue.shard(),
            shards,
            due.stream().map(queue::scriptOf).toList(),
            job.strategy(),
            controls.retention().retain())) {
      ScriptRecord previous = null;
      for (ShardHistory.Due next : due) {
        ScriptRecord record = next.record();
        if (previous != null) {
          record.continueFrom(previous);
        }
        try {
          ScriptPlanner.Result result =
              planner.plan(next.file(), queue.scriptOf(next), record, Set.of());
          plans.add(
              new Planned(
                  record.file,
                  ServerNotes.addTo(result.plan(), databases, controls)
                      .withNotes(previous == null ? queue.backlog().warnings() : List.of()),
                  null));
          record.session =
              record.format.isEmpty()
                  ? SessionState.NONE
                  : result.session().leftFor(VersionFormat.valueOf(record.format));
        } catch (Problem problem) {
          if (problem.severity() == Problem.Severity.WAIT) {
            throw problem;
          }
          plans.add(new Planned(record.file, null, problem));
          return;
        }
        previous = record;
      }
    }
  }
}
