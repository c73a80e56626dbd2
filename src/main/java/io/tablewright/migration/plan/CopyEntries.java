package io.tablewright.migration.plan;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnLineage;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.RowIndexChooser;
import java.util.Optional;

/**
 * Builds the journal's entry for each copied table, which says how its rows are found and what they
 * become.
 */
record CopyEntries(OwnedDatabase database, Session session, PlanRequest request) {
  MigrationJournal.Copy of(PlannedTableChange change, TableName shadow) {
    Optional<MigrationJournal.Copy> reverted = request.copyToRevert(change.from());
    ColumnLineage lineage =
        reverted
            .map(copy -> copy.lineage().inverse())
            .orElse(
                request.revertedJournal() == null
                    ? change.lineage()
                    : change.lineage().keepingAllRows());
    ColumnMapping.Direction direction =
        request.copyToRefill(change.from()).isPresent()
            ? ColumnMapping.Direction.REFILL
            : request.revertedJournal() == null
                ? ColumnMapping.Direction.FORWARD
                : ColumnMapping.Direction.BACK;
    // A key that the reverted migration has added does not lead to the rows of the retained table.
    boolean byKey =
        change.live().hasKey() && reverted.map(MigrationJournal.Copy::rowIndex).isEmpty();
    Catalog catalog = new Catalog(session);
    return new MigrationJournal.Copy(
        change.from(),
        change.to(),
        shadow,
        catalog.definition(shadow),
        lineage,
        direction,
        database.server().sqlMode().isStrict(),
        byKey
            ? null
            : rowIndex(
                new ColumnMapping(
                    change.live(), catalog.table(shadow), lineage, database.server(), direction)),
        change.data == null ? null : change.data.steps(),
        reverted.filter(copy -> copy.data() != null).orElse(null));
  }

  private String rowIndex(ColumnMapping mapping) {
    return new RowIndexChooser(session, mapping.source())
        .choose(
            index ->
                mapping
                    .identicalTargetColumns(index.columns())
                    .flatMap(mapping.target()::indexOn)
                    .isPresent());
  }
}
