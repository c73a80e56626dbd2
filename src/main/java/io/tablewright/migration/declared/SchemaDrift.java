package io.tablewright.migration.declared;

import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.program.LivePrograms;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Detects drift: differences between a database and the definitions that it had when its declared
 * schema was last applied. Only reads.
 */
public final class SchemaDrift {
  private SchemaDrift() {}

  /** Reads the current definitions of these tables and views. A missing one has no lines. */
  public static List<MigrationJournal.Definition> readDefinitions(
      Session session, Stream<TableName> names, String database) {
    Catalog catalog = new Catalog(session);
    Set<String> views = Set.copyOf(catalog.views(database));
    Set<String> tables = Set.copyOf(catalog.tables(database));
    return names
        .map(
            name ->
                new MigrationJournal.Definition(
                    name,
                    views.contains(name.table())
                        ? List.of(catalog.viewText(name))
                        : tables.contains(name.table())
                            ? CreateTable.read(session, name).lines()
                            : List.of()))
        .toList();
  }

  /**
   * Returns a sentence for each table, view or program that has changed since {@code work}
   * completed.
   */
  public static List<String> find(Endpoint shard, WorkId work) {
    try (LedgerReader ledger = LedgerReader.open(shard)) {
      MigrationJournal.Declared declared =
          ledger
              .completed(work)
              .map(
                  entry ->
                      MigrationJournal.parse(new LedgerRow(ledger.database(), work), entry)
                          .declared())
              .orElse(null);
      if (declared == null) {
        return List.of();
      }
      List<String> found = new ArrayList<>();
      String database = ledger.database();
      List<MigrationJournal.Definition> now =
          readDefinitions(
              ledger.session(),
              declared.definitions().stream().map(definition -> definition.table().in(database)),
              database);
      for (int i = 0; i < now.size(); i++) {
        List<String> expected = declared.definitions().get(i).lines();
        List<String> actual = now.get(i).lines();
        if (!actual.equals(expected)) {
          found.add(
              "%s on %s has changed: %s."
                  .formatted(
                      now.get(i).table().table(),
                      shard,
                      actual.isEmpty()
                          ? "it is gone"
                          : Catalog.describeDifference(expected, actual)));
        }
      }
      if (declared.prune()) {
        Catalog catalog = new Catalog(ledger.session());
        Set<String> known =
            now.stream().map(definition -> definition.table().table()).collect(toSet());
        Stream.concat(catalog.tables(database).stream(), catalog.views(database).stream())
            .filter(name -> !known.contains(name))
            .forEach(name -> found.add("%s on %s is not declared.".formatted(name, shard)));
      }
      if (declared.programs() != null) {
        found.addAll(
            ProgramDrift.find(
                new LivePrograms(ledger.session(), database),
                declared.programs(),
                declared.prune(),
                shard));
      }
      return found;
    }
  }
}
