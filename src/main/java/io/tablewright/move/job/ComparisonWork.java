package io.tablewright.move.job;

import io.tablewright.common.Documents;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.copy.Leniencies;
import io.tablewright.move.copy.RemoteTransfer;
import io.tablewright.move.layout.Course;
import io.tablewright.move.layout.Layout;
import io.tablewright.move.layout.Outlines;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.plan.MovePlan;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.Bounds;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.job.Prepared;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.job.Work;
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
final class ComparisonWork implements Work {
  private final List<OwnedDatabase> sources;
  private final List<OwnedDatabase> targets;
  private final Course course;
  private boolean compared;

  ComparisonWork(List<OwnedDatabase> sources, List<OwnedDatabase> targets, Course course) {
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
  public Optional<Prepared> prepare(Consumer<Plan> consent) {
    OwnedDatabase first = sources.get(0);
    Bounds.requireTables(Layout.namesOn(first, course).size());
    Layout layout = Layout.read(sources, course, targets.get(0).server()::fold);
    for (OwnedDatabase target : targets) {
      List<Table> expected =
          layout.items().stream().map(item -> bare(layout.on(target, item))).toList();
      Outlines.requireAlike(
          first,
          expected,
          target,
          target.read(
              session ->
                  expected.stream()
                      .map(table -> bare(new Catalog(session).table(table.name())))
                      .toList()));
    }
    Plan plan = new MovePlan(layout, course).ofComparison();
    consent.accept(plan);
    new ReferenceTables(sources, layout).requireEqual();
    // A checkpoint counts the tables, so it is void once they are others.
    for (OwnedDatabase database : all().toList()) {
      if (!database.ledger().entry().journal().equals(Documents.write(plan.hash()))) {
        database.ledger().record(Ledger.Stage.PLANNING, "");
        database.ledger().record(Ledger.Stage.PREPARED, plan.hash());
      }
    }
    compared = true;
    return Optional.of(
        Prepared.comparing(
            sources,
            layout.items().stream()
                .<TableTransfer>map(
                    item ->
                        new RemoteTransfer(item, sources, targets, false)
                            .lenient(
                                new Leniencies(
                                    item.table(),
                                    course.cargo().leniency(item.name(), first.server()::fold))))
                .toList()));
  }

  private static Table bare(Table table) {
    return table.as(table.name(), List.of(), table.create());
  }

  @Override
  public void discard() {
    compared = false;
  }
}
