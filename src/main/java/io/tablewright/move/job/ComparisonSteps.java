package io.tablewright.move.job;

import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.copy.ComparisonOverrides;
import io.tablewright.move.copy.RemoteTransfer;
import io.tablewright.move.layout.DefinitionComparison;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.plan.MovePlanWriter;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.verify.ReplicationWait;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The steps of mode Verify, which compares two existing copies. It never writes to the targets,
 * which may be replicas. It deletes its rows from the sources' ledgers at the end, so it can be
 * repeated.
 */
final class ComparisonSteps implements JobSteps {
  private static final Duration REPLICA_TIMEOUT = Duration.ofSeconds(5);

  private final List<OwnedDatabase> sources;
  private final List<OwnedDatabase> targets;
  private final ResolvedMove move;
  private boolean compared;

  ComparisonSteps(List<OwnedDatabase> sources, List<OwnedDatabase> targets, ResolvedMove move) {
    this.sources = sources;
    this.targets = targets;
    this.move = move;
  }

  /**
   * Reports the work complete on the call that follows {@link #prepare}, which the runner makes
   * only if the comparison found the copies equal.
   */
  @Override
  public boolean recover(StallListener stall) {
    if (compared) {
      sources.forEach(database -> database.ledger().deleteUnfinished());
    }
    return compared;
  }

  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> approval) {
    OwnedDatabase first = sources.get(0);
    InputLimits.requireTables(MoveLayout.namesOn(first, move).size());
    MoveLayout layout = MoveLayout.read(sources, move, targets.get(0).server()::fold, Map.of());
    targets.forEach(target -> requireAlikeOnceCaughtUp(layout, target));
    Plan plan = new MovePlanWriter(layout, move).writeForComparison();
    approval.accept(plan);
    new ReferenceTables(sources, layout).requireEqual();
    // A checkpoint refers to tables by index. If the plan has changed, passing through PLANNING
    // invalidates the checkpoint.
    String journal =
        plan.hash()
            + (layout.rowIndexes().isEmpty()
                ? ""
                : Digests.mapText(layout.rowIndexes(), index -> index));
    for (OwnedDatabase database : sources) {
      if (!database.ledger().entry().journal().equals(Json.write(journal))) {
        database.ledger().record(Ledger.Stage.PLANNING, "");
        database.ledger().record(Ledger.Stage.PREPARED, journal);
      }
    }
    compared = true;
    return Optional.of(
        PreparedTransfer.comparing(
            sources,
            layout.movedTables().stream()
                .<TableTransfer>map(
                    movedTable ->
                        new RemoteTransfer(movedTable, sources, targets, false)
                            .comparingWith(
                                new ComparisonOverrides(
                                    movedTable.definition(),
                                    move.selection()
                                        .comparisonRulesFor(
                                            movedTable.name(), first.server()::fold))))
                .toList()));
  }

  /** A replica's tables may differ only because it has yet to apply some DDL. */
  private void requireAlikeOnceCaughtUp(MoveLayout layout, OwnedDatabase target) {
    try {
      requireAlike(layout, target);
    } catch (Problem difference) {
      for (ReplicationWait replica : ReplicationWait.between(sources, List.of(target))) {
        replica.await(
            REPLICA_TIMEOUT,
            message -> {
              throw Problem.waiting(Reason.ServerBusy, message + " " + difference.cause());
            });
      }
      requireAlike(layout, target);
    }
  }

  private void requireAlike(MoveLayout layout, OwnedDatabase target) {
    List<Table> expected =
        layout.movedTables().stream()
            .map(movedTable -> withoutForeignKeys(layout.definitionOn(target, movedTable)))
            .toList();
    DefinitionComparison.requireAlike(
        sources.get(0),
        expected,
        target,
        target.read(
            session ->
                expected.stream()
                    .map(table -> withoutForeignKeys(new Catalog(session).table(table.name())))
                    .toList()));
  }

  private static Table withoutForeignKeys(Table table) {
    return table.as(table.name(), List.of(), table.create());
  }

  @Override
  public void discard() {
    compared = false;
  }
}
