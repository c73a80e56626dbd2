package io.tablewright.backup.source;

import static java.util.stream.Collectors.joining;

import io.tablewright.backup.format.BackupSchema;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import io.tablewright.sharding.Topology;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * What one shard holds at one moment. It is read as a clone would read it.
 *
 * @param fences the tenant fences that are up, whose rows are left out
 */
public record SourceSchema(
    SourceShard from,
    List<SourceTable> tables,
    List<BackupSchema.StoredView> views,
    List<StoredProgram> programs,
    List<FenceTable.FenceRow> fences,
    List<String> notes) {
  /**
   * Reads the shard's definitions.
   *
   * @param earlier the tables as they were backed up so far, whose row indexes stay while they
   *     exist
   */
  public static SourceSchema read(
      SourceShard from,
      MoveSelection selection,
      List<BackupSchema.StoredTable> earlier,
      boolean allowUnsafe) {
    OwnedDatabase database = from.database();
    Topology alone = Topology.single(database.endpoint());
    ResolvedMove clone =
        new ResolvedMove(
            alone, alone, selection.withPrograms(), Mode.Clone, "", null, "", Map.of(), "");
    List<String> names = MoveLayout.namesOn(database, clone);
    if (names.isEmpty()) {
      throw Problem.failure(
              Reason.TableNotFound, "%s has no tables to back up.".formatted(database))
          .withRemedy("Check the Keyspace, and tables.include.");
    }
    InputLimits.requireTables(names.size());
    List<FenceTable.FenceRow> fences = database.read(session -> fencesUp(session, database));
    MoveLayout layout =
        MoveLayout.read(
            List.of(database),
            clone,
            database.server()::fold,
            rowIndexes(database, earlier, names));
    MovedObjects objects = MovedObjects.read(List.of(database), layout, clone);
    List<String> notes = new ArrayList<>();
    List<SourceTable> tables = new ArrayList<>();
    for (MoveLayout.MovedTable moved : layout.movedTables()) {
      String filter = fences.isEmpty() ? "" : withoutFencedRows(database, moved.definition());
      List<Trigger> triggers =
          objects.triggers().of(moved).stream()
              .filter(trigger -> !trigger.name().startsWith(TableName.OWN_PREFIX))
              .toList();
      tables.add(SourceTable.of(from, moved.definition(), filter, triggers, allowUnsafe));
      if (moved.definition().create().hasOption("DATA", "DIRECTORY")) {
        notes.add("Table %s is backed up without its DATA DIRECTORY.".formatted(moved.name()));
      }
    }
    if (!fences.isEmpty()) {
      notes.add(
          "The old rows of the tenants that have moved away from %s are left out."
              .formatted(database));
    }
    List<BackupSchema.StoredView> views = new ArrayList<>();
    try (Session session = database.session()) {
      for (Map.Entry<String, String> view : objects.views().statements().entrySet()) {
        if (!isBroken(session, database.table(view.getKey()))) {
          views.add(new BackupSchema.StoredView(view.getKey(), view.getValue()));
        }
      }
      new Catalog(session)
          .views(database.name()).stream()
              .filter(name -> views.stream().noneMatch(view -> view.name().equals(name)))
              .forEach(
                  name ->
                      notes.add(
                          "View %s is left out, because it is excluded, or selects from something that the backup lacks."
                              .formatted(name)));
    }
    return new SourceSchema(
        from, tables, views, List.copyOf(objects.programs().definitions().values()), fences, notes);
  }

  /** MySQL cannot create a view again if one of its tables or columns has gone. */
  private static boolean isBroken(Session session, TableName view) {
    return session
        .text(
            "SELECT TABLE_COMMENT FROM information_schema.TABLES WHERE "
                + view.informationSchemaCondition("TABLE_SCHEMA", "TABLE_NAME"))
        .contains("references invalid");
  }

  private static Map<String, String> rowIndexes(
      OwnedDatabase database, List<BackupSchema.StoredTable> earlier, List<String> names) {
    Map<String, String> indexes = new HashMap<>();
    for (BackupSchema.StoredTable table : earlier) {
      if (table.rowIndex() != null
          && names.contains(table.name())
          && database
              .read(session -> new Catalog(session).table(database.table(table.name())))
              .create()
              .elements()
              .equals(table.elements())) {
        indexes.put(table.name(), table.rowIndex());
      }
    }
    return indexes;
  }

  /** The tenant fences that are up, as this session sees them. */
  public static List<FenceTable.FenceRow> fencesUp(Session session, OwnedDatabase database) {
    return new FenceTable(database.name())
        .read(session).stream().filter(fence -> fence.up() && !fence.tenant().isEmpty()).toList();
  }

  private static String withoutFencedRows(OwnedDatabase database, Table table) {
    return new FenceTriggers(database)
        .fencedTenantColumns(table).entrySet().stream()
            .map(
                fence ->
                    "(%s = %s) IS NOT TRUE"
                        .formatted(
                            fence.getValue().sql(),
                            TenantFilterBuilder.literal(
                                table, fence.getValue(), fence.getKey().tenant())))
            .sorted()
            .collect(joining(" AND "));
  }

  public List<BackupSchema.StoredTable> storedTables() {
    return tables.stream().map(SourceTable::stored).toList();
  }

  /** Whether the other schema has the same tables, so that the same rows and keys are read. */
  public boolean hasTablesOf(SourceSchema other) {
    Function<SourceSchema, List<String>> digests =
        schema ->
            schema.storedTables().stream()
                .map(table -> table.name() + " " + table.digest())
                .toList();
    return digests.apply(this).equals(digests.apply(other)) && fences.equals(other.fences);
  }
}
