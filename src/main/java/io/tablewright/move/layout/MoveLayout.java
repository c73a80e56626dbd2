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
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The tables of a move, as its sources define them and its targets will hold them.
 *
 * @param foreignKeysBySource each source's foreign keys from and to the tables, which may lead to
 *     other databases than the first's do
 * @param splitForeignKeys those whose two rows may end up apart, once for all sources
 */
public record MoveLayout(
    List<MovedTable> movedTables,
    Map<OwnedDatabase, List<ForeignKey>> foreignKeysBySource,
    List<ForeignKey> splitForeignKeys,
    long rows,
    long bytes) {
  /** One table, as the first source has it. */
  public record MovedTable(
      Table definition,
      String nameDuringCopy,
      String finalName,
      RowPlacement placement,
      RowFilter rowFilter) {
    public String name() {
      return definition.name().table();
    }
  }

  /** Reads the sources. Throws a {@link Problem} if they cannot be moved. */
  public static MoveLayout read(
      List<OwnedDatabase> sources, ResolvedMove course, UnaryOperator<String> targetFold) {
    OwnedDatabase first = sources.get(0);
    UnaryOperator<String> fold = first.server()::fold;
    Map<OwnedDatabase, List<Table>> all = new ConcurrentHashMap<>();
    TaskScope.inParallel(sources, source -> all.put(source, tablesOf(source, course)));
    List<Table> tables = requireNonNull(all.get(first));
    requireNamedTablesExist(first, tables, course);
    Map<String, Table> byName =
        tables.stream().collect(toMap(table -> table.name().table(), table -> table));
    Tenant tenant = course.selection().tenant();
    List<MovedTable> items = new ArrayList<>();
    for (Table table : tables) {
      table.requireKey();
      String arrivesAs = targetFold.apply(course.finalName(table.name().table(), fold));
      RowFilter share =
          tenant == null
              ? RowFilter.WHOLE
              : new TenantFilterBuilder(tenant, byName, fold).build(table);
      RowPlacement placement =
          RowPlacement.of(
              table,
              arrivesAs,
              share.isShared(),
              course.from().sharding().folded(fold),
              course.to(),
              course.to().sharding().folded(targetFold));
      items.add(
          new MovedTable(
              tenant == null
                  ? table
                  : first.read(session -> withEstimatedSize(session, table, share)),
              course.nameDuringCopy(arrivesAs),
              arrivesAs,
              placement,
              share));
    }
    if (items.stream().map(MovedTable::finalName).distinct().count() < items.size()) {
      throw Problem.failure(
          Reason.UnsupportedTable,
          "Two tables would have one name on the target. Correct tables.rename.");
    }
    List<Table.Size> sizes =
        new ArrayList<>(items.stream().map(item -> item.definition().size()).toList());
    for (OwnedDatabase other : sources.subList(1, sources.size())) {
      List<Table> theirs = requireNonNull(all.get(other));
      DefinitionComparison.requireAlike(first, tables, other, theirs);
      for (int i = 0; i < items.size(); i++) {

        if (!items.get(i).placement().reference()) {
          sizes.add(theirs.get(i).size());
        }
      }
    }
    Map<OwnedDatabase, List<ForeignKey>> keys = new ConcurrentHashMap<>();
    TaskScope.inParallel(
        sources,
        source -> keys.put(source, readForeignKeys(source, requireNonNull(all.get(source)))));
    return new MoveLayout(
        items,
        keys,
        splitForeignKeys(sources, keys, items),
        sizes.stream().mapToLong(Table.Size::rows).sum(),
        sizes.stream().mapToLong(Table.Size::bytes).sum());
  }

  public static List<String> namesOn(OwnedDatabase source, ResolvedMove course) {
    return source.read(session -> new Catalog(session).tables(source.name())).stream()
        .filter(name -> course.includes(name, source.server()::fold))
        .toList();
  }

  private static List<Table> tablesOf(OwnedDatabase source, ResolvedMove course) {
    List<String> names = namesOn(source, course);
    return source.read(
        session ->
            names.stream().map(name -> new Catalog(session).table(source.table(name))).toList());
  }

  /** A misspelt name would leave a table behind, or move it under rules that were not meant. */
  private static void requireNamedTablesExist(
      OwnedDatabase source, List<Table> tables, ResolvedMove course) {
    if (tables.isEmpty()) {
      throw Problem.failure(
          Reason.TableNotFound,
          "%s has no tables to move. Check the source Keyspace, and tables.include."
              .formatted(source));
    }
    MoveSelection cargo = course.selection();
    MoveJournal undone = course.revertedJournal();
    Stream<String> named =
        undone != null
            ? undone.sourcePlan().targetNames().values().stream()
            : Stream.of(
                    cargo.include().stream().filter(name -> !MoveSelection.isPattern(name)),
                    cargo.renames().keySet().stream(),
                    cargo.comparisonRules().keySet().stream(),
                    cargo.tenant() == null
                        ? Stream.<String>empty()
                        : cargo.tenant().tables().keySet().stream())
                .flatMap(some -> some);
    Set<String> taken = tables.stream().map(table -> table.name().table()).collect(toSet());
    named
        .map(source.server()::fold)
        .filter(name -> !taken.contains(name))
        .findFirst()
        .ifPresent(
            name -> {
              throw Problem.failure(
                  Reason.TableNotFound,
                  "The move names table %s, which is not among those that it takes from %s. Check its name and letter case."
                      .formatted(name, source));
            });
  }

  /** The table, with MySQL's guess at the tenant's part of it. */
  private static Table withEstimatedSize(Session session, Table table, RowFilter share) {
    if (share.condition().isEmpty()) {
      return table;
    }
    long rows =
        Math.min(
            table.size().rows(),
            Math.round(
                session
                    .query(
                        "EXPLAIN FORMAT=TRADITIONAL SELECT 1 FROM %s WHERE %s"
                            .formatted(table.name().sql(), share.condition()),
                        row -> row.number(9) * Double.parseDouble("0" + row.text(10)) / 100)
                    .stream()
                    .mapToDouble(count -> count)
                    .max()
                    .orElse(0)));
    return table.sized(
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

  /** A key that any source loses is cut. A moved table's is given as the first source has it. */
  private static List<ForeignKey> splitForeignKeys(
      List<OwnedDatabase> sources,
      Map<OwnedDatabase, List<ForeignKey>> keys,
      List<MovedTable> items) {
    OwnedDatabase first = sources.get(0);
    Set<ForeignKey> cut = new LinkedHashSet<>();
    for (OwnedDatabase source : sources) {
      Map<TableName, MovedTable> moved =
          items.stream().collect(toMap(item -> source.table(item.name()), item -> item));
      for (ForeignKey key : requireNonNull(keys.get(source))) {
        MovedTable child = moved.get(key.child());
        if (keepsRowsTogether(key, child, moved.get(key.parent()))) {
          continue;
        }
        if (child == null) {
          cut.add(
              key.between(
                  name ->
                      name.equals(source.table(name.table())) ? first.table(name.table()) : name));
        } else {
          child.definition().foreignKeys().stream()
              .filter(same -> same.name().equals(key.name()))
              .forEach(cut::add);
        }
      }
    }
    return List.copyOf(cut);
  }

  private static boolean keepsRowsTogether(
      ForeignKey key, @Nullable MovedTable child, @Nullable MovedTable parent) {
    if (child == null || parent == null) {
      // Shared rows stay on the source too.
      return child == null && parent != null && parent.rowFilter().isShared();
    }
    Column parentColumn = parent.placement().column();
    Column childColumn = child.placement().column();
    return parentColumn == null
        || (childColumn != null
            && IntStream.range(0, key.columns().size())
                .anyMatch(
                    i ->
                        key.columns().get(i).equalsIgnoreCase(childColumn.name())
                            && key.parentColumns().get(i).equalsIgnoreCase(parentColumn.name())));
  }

  public List<String> names() {
    return movedTables.stream().map(MovedTable::name).toList();
  }

  /** The foreign keys of one source's copy of the table. */
  public List<ForeignKey> foreignKeysOf(OwnedDatabase source, MovedTable item) {
    return requireNonNull(foreignKeysBySource.get(source)).stream()
        .filter(
            key ->
                source
                    .server()
                    .fold(key.child().database())
                    .equals(source.server().fold(source.name())))
        .filter(key -> source.server().fold(key.child().table()).equals(item.name()))
        .toList();
  }

  /** One source's foreign keys between a table that is moved and one that is not. */
  public List<ForeignKey> foreignKeysToUnmovedTables(OwnedDatabase source) {
    Set<TableName> moved = names().stream().map(source::table).collect(toSet());
    return requireNonNull(foreignKeysBySource.get(source)).stream()
        .filter(key -> moved.contains(key.child()) != moved.contains(key.parent()))
        .toList();
  }

  public Optional<MovedTable> movedTable(TableName table) {
    return movedTables.stream().filter(item -> item.definition().name().equals(table)).findFirst();
  }

  /**
   * The table as a target should define it: under its name there, and without the keys that are
   * cut.
   */
  public Table definitionOn(OwnedDatabase target, MovedTable item) {
    Table table = item.definition();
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
        kept.add(
            key.between(name -> target.table(movedTable(name).orElseThrow().nameDuringCopy())));
        elements.set(
            line,
            elements
                .get(line)
                .replace(
                    " REFERENCES " + Sql.name(key.parent().table()),
                    " REFERENCES " + Sql.name(kept.get(kept.size() - 1).parent().table())));
      }
    }
    return table.as(
        target.table(item.nameDuringCopy()),
        kept,
        new CreateTable(elements, table.create().options()));
  }
}
