package io.tablewright.move.job;

import io.tablewright.common.Json;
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
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A comparison of two copies. It leaves nothing behind, not even in the ledgers, so it can be
 * repeated.
 */
final class ComparisonSteps implements JobSteps {
  private final List<OwnedDatabase> sources;
  private final List<OwnedDatabase> targets;
  private final ResolvedMove course;
  private boolean compared;

  ComparisonSteps(List<OwnedDatabase> sources, List<OwnedDatabase> targets, ResolvedMove course) {
    this.sources = sources;
    this.targets = targets;
    this.course = course;
  }

  private Stream<OwnedDatabase> all() {
    return Stream.concat(sources.stream(), targets.stream());
  }

  /** It is asked again only when the audit has found the copies equal. */
  @Override
  public boolean recover(StallListener stall) {
    if (compared) {
      all().forEach(database -> database.ledger().forget());
    }
    return compared;
  }

  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> consent) {
    OwnedDatabase first = sources.get(0);
    InputLimits.requireTables(MoveLayout.namesOn(first, course).size());
    MoveLayout layout = MoveLayout.read(sources, course, targets.get(0).server()::fold);
    for (OwnedDatabase target : targets) {
      List<Table> expected =
          layout.movedTables().stream()
              .map(item -> withoutForeignKeys(layout.definitionOn(target, item)))
              .toList();
      DefinitionComparison.requireAlike(
          first,
          expected,
          target,
          target.read(
              session ->
                  expected.stream()
                      .map(table -> withoutForeignKeys(new Catalog(session).table(table.name())))
                      .toList()));
    }
    Plan plan = new MovePlanWriter(layout, course).writeForComparison();
    consent.accept(plan);
    new ReferenceTables(sources, layout).requireEqual();
    // A checkpoint counts the tables, so it is void once they are others.
    for (OwnedDatabase database : all().toList()) {
      if (!database.ledger().entry().journal().equals(Json.write(plan.hash()))) {
        database.ledger().record(Ledger.Stage.PLANNING, "");
        database.ledger().record(Ledger.Stage.PREPARED, plan.hash());
      }
    }
    compared = true;
    return Optional.of(
        PreparedTransfer.comparing(
            sources,
            layout.movedTables().stream()
                .<TableTransfer>map(
                    item ->
                        new RemoteTransfer(item, sources, targets, false)
                            .comparingWith(
                                new ComparisonOverrides(
                                    item.definition(),
                                    course
                                        .selection()
                                        .comparisonRulesFor(item.name(), first.server()::fold))))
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
