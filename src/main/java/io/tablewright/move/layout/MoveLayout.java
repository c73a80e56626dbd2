package io.tablewright.move.layout;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Tenant;
import io.tablewright.move.rows.RowRules;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The tables of a move, as its sources define them and its targets will hold them.
 *
 * @param foreignKeysBySource each source's foreign keys from and to the moved tables; they are kept
 *     per source because each source's keys may lead to different databases
 * @param splitForeignKeys the foreign keys whose child and parent rows may end up on different
 *     servers, or that a clone's rules may break, listed once for all sources; the targets do not
 *     get them
 * @param rows the estimated number of rows to move
 * @param bytes the estimated size of those rows
 * @param otherDatabases see {@link ResolvedMove}
 */
public record MoveLayout(
    List<MovedTable> movedTables,
    Map<OwnedDatabase, List<ForeignKey>> foreignKeysBySource,
    List<ForeignKey> splitForeignKeys,
    long rows,
    long bytes,
    Map<String, String> otherDatabases) {
  /**
   * One moved table.
   *
   * @param definition the table as the first source defines it
   * @param nameDuringCopy its name on the targets until the cutover
   * @param finalName its name on the targets after the cutover
   */
  public record MovedTable(
      Table definition,
      String nameDuringCopy,
      String finalName,
      RowPlacement placement,
      RowFilter rowFilter,
      RowRules rowRules) {
    public String name() {
      return definition.name().table();
    }
  }

  /**
   * Reads the sources' definitions. Throws a {@link Problem} if the tables cannot be moved.
   *
   * @param rowIndexes the {@link #rowIndexes} of an earlier attempt, to which its checkpoint refers
   */
  public static MoveLayout read(
      List<OwnedDatabase> sources,
      ResolvedMove move,
      UnaryOperator<String> targetFold,
      Map<String, String> rowIndexes) {
    OwnedDatabase first = sources.get(0);
    UnaryOperator<String> fold = first.server()::fold;
    Map<OwnedDatabase, List<Table>> tablesBySource = new ConcurrentHashMap<>();
    TaskScope.inParallel(sources, source -> tablesBySource.put(source, tablesOf(source, move)));
    List<Table> tables = requireNonNull(tablesBySource.get(first));
    requireNamedTablesExist(first, tables, move);
    Map<String, Table> byName =
        tables.stream().collect(toMap(table -> table.name().table(), table -> table));
    Tenant tenant = move.selection().tenant();
    List<MovedTable> movedTables = new ArrayList<>();
    for (Table defined : tables) {
      Table table = new KeylessTables(sources, move.selection(), rowIndexes).withRowIndex(defined);
      String finalName = targetFold.apply(move.finalName(table.name().table(), fold));
      RowFilter rowFilter =
          tenant == null
              ? RowFilter.WHOLE
              : new TenantFilterBuilder(tenant, byName, fold).build(table);
      RowPlacement placement =
          RowPlacement.of(
              table,
              finalName,
              rowFilter.isShared(),
              move.from().sharding().folded(fold),
              move.to(),
              move.to().sharding().folded(targetFold));
      RowRules rules =
          MoveSelection.find(move.selection().rowRules(), table.name().table(), fold)
              .map(
                  rule ->
                      first.read(
                          session ->
                              RowRules.check(session, table, rule, first.server().version())))
              .orElse(RowRules.none(table));
      String condition = tenant == null ? rules.filter() : rowFilter.condition();
      movedTables.add(
          new MovedTable(
              condition.isEmpty()
                  ? table
                  : first.read(session -> withEstimatedSize(session, table, condition)),
              move.nameDuringCopy(finalName),
              finalName,
              placement,
              rowFilter,
              rules));
    }
    if (movedTables.stream().map(MovedTable::finalName).distinct().count() < movedTables.size()) {
      throw Problem.failure(
              Reason.UnsupportedTable, "Two tables would have the same name on the target.")
          .withRemedy("Correct tables.rename.");
    }
    List<Table.Size> sizes =
        new ArrayList<>(
            movedTables.stream().map(movedTable -> movedTable.definition().size()).toList());
    for (OwnedDatabase other : sources.subList(1, sources.size())) {
      List<Table> otherTables = requireNonNull(tablesBySource.get(other));
      DefinitionComparison.requireAlike(first, tables, other, otherTables);
      for (int i = 0; i < movedTables.size(); i++) {

        if (!movedTables.get(i).placement().reference()) {
          sizes.add(otherTables.get(i).size());
        }
      }
    }
    Map<OwnedDatabase, List<ForeignKey>> foreignKeysBySource = new ConcurrentHashMap<>();
    TaskScope.inParallel(
        sources,
        source ->
            foreignKeysBySource.put(
                source, readForeignKeys(source, requireNonNull(tablesBySource.get(source)))));
    return new MoveLayout(
        movedTables,
        foreignKeysBySource,
        SplitForeignKeys.of(sources, foreignKeysBySource, movedTables).stream()
            .filter(key -> !joinsAny(key, move.otherDatabases().keySet()))
            .toList(),
        sizes.stream().mapToLong(Table.Size::rows).sum(),
        sizes.stream().mapToLong(Table.Size::bytes).sum(),
        move.otherDatabases());
  }

  /** Whether either end of the foreign key is in one of the databases. */
  public static boolean joinsAny(ForeignKey key, Set<String> databases) {
    return databases.contains(key.child().database())
        || databases.contains(key.parent().database());
  }

  /** The names of the tables that the move selects on this source now. */
  public static List<String> namesOn(OwnedDatabase source, ResolvedMove move) {
    return source.read(session -> new Catalog(session).tables(source.name())).stream()
        .filter(name -> move.includes(name, source.server()::fold))
        .toList();
  }

  private static List<Table> tablesOf(OwnedDatabase source, ResolvedMove move) {
    List<String> names = namesOn(source, move);
    return source.read(
        session ->
            names.stream().map(name -> new Catalog(session).table(source.table(name))).toList());
  }

  /**
   * Throws unless every table that the manifest names is moved. A misspelt name would leave a table
   * behind, or move it under the wrong rules.
   */
  private static void requireNamedTablesExist(
      OwnedDatabase source, List<Table> tables, ResolvedMove move) {
    if (move.isFurther() && !move.isRevert()) {
      return; // The manifest names tables of the Keyspace's database only.
    }
    if (tables.isEmpty() && !move.isFurther()) {
      throw Problem.failure(Reason.TableNotFound, "%s has no tables to move.".formatted(source))
          .withRemedy("Check the source Keyspace, and tables.include.");
    }
    MoveSelection selection = move.selection();
    MoveJournal revertedJournal = move.revertedJournal();
    Stream<String> named =
        revertedJournal != null
            ? revertedJournal.sourcePlan().targetNames().values().stream()
            : Stream.of(
                    selection.include().stream().filter(name -> !MoveSelection.isPattern(name)),
                    selection.renames().keySet().stream(),
                    selection.comparisonRules().keySet().stream(),
                    selection.rowRules().keySet().stream(),
                    selection.tenant() == null
                        ? Stream.<String>empty()
                        : selection.tenant().tables().keySet().stream())
                .flatMap(names -> names);
    Set<String> selected = tables.stream().map(table -> table.name().table()).collect(toSet());
    named
        .map(source.server()::fold)
        .filter(name -> !selected.contains(name))
        .findFirst()
        .ifPresent(
            name -> {
              throw Problem.failure(
                      Reason.TableNotFound,
                      "The move names table %s, which is not among the tables that it selects from %s."
                          .formatted(name, source))
                  .withRemedy("Check its name and letter case.");
            });
  }

  /** The table, with its size reduced to the optimizer's estimate of the selected rows. */
  private static Table withEstimatedSize(Session session, Table table, String condition) {
    long rows =
        Math.min(
            table.size().rows(),
            Math.round(
                session
                    .query(
                        "EXPLAIN FORMAT=TRADITIONAL SELECT 1 FROM %s WHERE %s"
                            .formatted(table.name().sql(), condition),
                        row -> row.number(9) * Double.parseDouble("0" + row.text(10)) / 100)
                    .stream()
                    .mapToDouble(count -> count)
                    .max()
                    .orElse(0)));
    return table.withSize(
        new Table.Size(
            rows,
            table.size().rowBytes(),
            table.size().bytes() / Math.max(1, table.size().rows()) * rows));
  }

  private static List<ForeignKey> readForeignKeys(OwnedDatabase source, List<Table> tables) {
    try (Session session = source.session()) {
      Catalog catalog = new Catalog(session);
      Set<String> parents = catalog.referencedTables(source.name());
      return tables.stream()
          .flatMap(
              table ->
                  Stream.concat(
                      table.foreignKeys().stream(),
                      parents.contains(table.name().table())
                          ? catalog.foreignKeysTo(table.name()).stream()
                          : Stream.empty()))
          .distinct()
          .toList();
    }
  }

  public List<String> names() {
    return movedTables.stream().map(MovedTable::name).toList();
  }

  /** The name of the index by which each table without a key is copied. */
  public Map<String, String> rowIndexes() {
    return movedTables.stream()
        .filter(movedTable -> !movedTable.definition().hasKey())
        .collect(
            toMap(MovedTable::name, movedTable -> movedTable.definition().requireKey().name()));
  }

  /** The foreign keys of one source's copy of the table. */
  public List<ForeignKey> foreignKeysOf(OwnedDatabase source, MovedTable movedTable) {
    return requireNonNull(foreignKeysBySource.get(source)).stream()
        .filter(
            key ->
                source
                    .server()
                    .fold(key.child().database())
                    .equals(source.server().fold(source.name())))
        .filter(key -> source.server().fold(key.child().table()).equals(movedTable.name()))
        .toList();
  }

  /** One source's foreign keys between a table that is moved and one that is not. */
  public List<ForeignKey> foreignKeysToUnmovedTables(OwnedDatabase source) {
    Set<TableName> moved = names().stream().map(source::table).collect(toSet());
    return requireNonNull(foreignKeysBySource.get(source)).stream()
        .filter(key -> moved.contains(key.child()) != moved.contains(key.parent()))
        .filter(key -> !joinsAny(key, otherDatabases.keySet()))
        .toList();
  }

  public Optional<MovedTable> movedTable(TableName table) {
    return movedTables.stream()
        .filter(movedTable -> movedTable.definition().name().equals(table))
        .findFirst();
  }

  private TableName nameOn(OwnedDatabase target, TableName table) {
    String other = otherDatabases.get(table.database());
    return other == null
        ? target.table(movedTable(table).orElseThrow().nameDuringCopy())
        : target.table(table.table()).in(other);
  }

  /**
   * The table as a target should define it: under its name during the copy, and without the split
   * foreign keys.
   */
  public Table definitionOn(OwnedDatabase target, MovedTable movedTable) {
    Table table = movedTable.definition();
    List<String> elements = new ArrayList<>(table.create().elements());
    List<ForeignKey> kept = new ArrayList<>();
    for (ForeignKey key : table.foreignKeys()) {
      int line =
          IntStream.range(0, elements.size())
              .filter(
                  i ->
                      elements
                          .get(i)
                          .startsWith("CONSTRAINT " + Sql.name(key.name()) + " FOREIGN KEY"))
              .findFirst()
              .orElseThrow();
      if (splitForeignKeys.contains(key)) {
        elements.remove(line);
      } else {
        ForeignKey moved = key.withTables(name -> nameOn(target, name));
        kept.add(moved);
        // MySQL prints the parent's database only if it is not the child's.
        Function<TableName, String> printed =
            otherDatabases.containsKey(key.parent().database())
                ? TableName::sql
                : name -> Sql.name(name.table());
        elements.set(
            line,
            elements
                .get(line)
                .replace(
                    " REFERENCES " + printed.apply(key.parent()),
                    " REFERENCES " + printed.apply(moved.parent())));
      }
    }
    return table.as(
        target.table(movedTable.nameDuringCopy()),
        kept,
        new CreateTable(elements, table.create().options()));
  }
}
