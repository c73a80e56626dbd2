package io.tablewright.migration.plan;

import static java.util.Objects.requireNonNull;

import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.journal.DefinitionFingerprint;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.CreateTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Builds the part of a {@link SwapPlan} that alters live tables in place.
 *
 * @param changes the changes of the tables that are altered in place
 */
record InPlaceAlterations(Session session, PlanRequest request, List<PlannedTableChange> changes) {

  /** Each table with its fingerprints, by which recovery tells how many statements have run. */
  List<SwapPlan.AlteredTable> tables() {
    return changes.stream().map(this::table).toList();
  }

  private SwapPlan.AlteredTable table(PlannedTableChange change) {
    List<String> fingerprints =
        new ArrayList<>(
            List.of(DefinitionFingerprint.of(CreateTable.read(session, change.from()))));
    change.alters.forEach(alter -> fingerprints.add(alter.fingerprint()));
    return new SwapPlan.AlteredTable(
        change.from(),
        change.to(),
        new Catalog(session).createTableLines(change.from()),
        fingerprints,
        request.revertedJournal() == null
            ? List.of()
            : List.copyOf(change.lineage().discardedPartitions()));
  }

  /**
   * The statements in the order in which the user gave them, each with an ALGORITHM clause that
   * keeps MySQL from rebuilding the table. Strategy Direct keeps the user's own clauses instead.
   *
   * @param nameBeforeSwap gives the name that a table has while the statements run
   */
  List<SwapPlan.Alteration> statements(Function<PlannedTableChange, TableName> nameBeforeSwap) {
    Map<Integer, SwapPlan.Alteration> ordered = new TreeMap<>();
    for (PlannedTableChange change : changes) {
      for (int step = 0; step < change.alters.size(); step++) {
        PlannedTableChange.Alter alter = change.alters.get(step);
        List<String> hints =
            change.method == ChangeMethod.Direct
                ? alter.statement().clauses().ignoredHints()
                : List.of(
                    alter.method() == ChangeMethod.Instant
                        ? "ALGORITHM=INSTANT"
                        : "ALGORITHM=INPLACE");
        ordered.put(
            alter.position(),
            new SwapPlan.Alteration(
                change.from(),
                step,
                alter
                    .statement()
                    .withHints(hints)
                    .render(
                        name -> nameBeforeSwap.apply(requireNonNull(alter.tables().get(name))))));
      }
    }
    return List.copyOf(ordered.values());
  }
}
