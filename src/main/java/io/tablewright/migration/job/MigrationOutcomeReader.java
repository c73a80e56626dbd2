package io.tablewright.migration.job;

import static java.util.stream.Collectors.toMap;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.declared.ProgramDrift;
import io.tablewright.migration.declared.SchemaDrift;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.mysql.connection.BinlogBookmark;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.program.LivePrograms;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads what a finished swap has left on one shard: the new definitions, which a revert and the
 * drift check compare against, and the tables to retain.
 */
final class MigrationOutcomeReader {
  private MigrationOutcomeReader() {}

  /** {@code swappedAt} is the binlog position of the swap, or null if its reply was lost. */
  static MigrationJournal withOutcome(
      OwnedDatabase database,
      Session session,
      MigrationJournal planned,
      @Nullable BinlogBookmark swappedAt) {
    MigrationNames names = MigrationNames.of(database);
    SwapPlan swap = planned.swap();
    Set<TableName> changed = new LinkedHashSet<>();
    swap.altered().forEach(table -> changed.add(table.to()));
    swap.incoming().forEach(incoming -> changed.add(incoming.finalName()));
    swap.triggerChanges().forEach(change -> changed.add(change.to()));
    swap.views().forEach(view -> changed.add(view.name()));
    List<String> retained =
        new ArrayList<>(
            swap.outgoing().stream().map(outgoing -> outgoing.retained().table()).toList());
    if (planned.revertPlan().canRevert()) {
      planned.copies().stream()
          .map(copy -> names.keyMap(copy.from()))
          .filter(new Catalog(session)::exists)
          .forEach(map -> retained.add(map.table()));
      planned.copies().stream()
          .flatMap(copy -> Stream.ofNullable(copy.data()))
          .flatMap(data -> data.steps().stream())
          .forEach(step -> retained.add(step.definition().table()));
    }
    MigrationJournal.Declared declared = planned.declared();
    if (declared != null) {
      Map<TableName, MigrationJournal.Definition> now =
          SchemaDrift.readDefinitions(session, changed.stream(), database.name()).stream()
              .collect(toMap(MigrationJournal.Definition::table, definition -> definition));
      declared =
          new MigrationJournal.Declared(
              declared.definitions().stream()
                  .map(old -> now.getOrDefault(old.table(), old))
                  .toList(),
              declared.prune(),
              declared.programs() == null
                  ? null
                  : ProgramDrift.afterSwap(
                      new LivePrograms(session, database.name()),
                      declared.programs(),
                      changed,
                      swap.programs()));
    }
    return planned
        .withDeclared(declared)
        .withOutcome(
            new MigrationJournal.Outcome(
                changed.stream()
                    .map(table -> MigrationJournal.Definition.read(session, table))
                    .toList(),
                swappedAt,
                retained));
  }
}
