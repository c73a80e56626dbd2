package io.tablewright.schema.catalog;

import static java.util.stream.Collectors.toMap;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.FenceTable;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Reads definitions from a server, through a session in the plain SQL mode. */
public final class Catalog {
  private final Session session;

  public Catalog(Session session) {
    this.session = session;
  }

  /** The database's base tables that are not ours, in the order of their characters. */
  public List<String> tables(String database) {
    return tablesStartingWith(database, "").stream()
        .filter(name -> !name.startsWith(TableName.OWN_PREFIX))
        .toList();
  }

  public List<String> tablesStartingWith(String database, String prefix) {
    return session
        .query(
            "SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_TYPE = 'BASE TABLE' AND"
                + " TABLE_SCHEMA = "
                + Sql.text(database),
            row -> row.text(0))
        .stream()
        .filter(name -> name.startsWith(prefix))
        .sorted()
        .toList();
  }

  public List<String> views(String database) {
    return session.query(
        "SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_TYPE = 'VIEW' AND"
            + " TABLE_SCHEMA = "
            + Sql.text(database),
        row -> row.text(0));
  }

  public boolean isView(TableName name) {
    return session.number(
            "SELECT COUNT(*) FROM information_schema.TABLES WHERE TABLE_TYPE = 'VIEW' AND "
                + whereTable(name))
        > 0;
  }

  /** What SHOW CREATE VIEW prints. */
  public String viewText(TableName view) {
    return session.first("SHOW CREATE VIEW " + view.sql(), row -> row.text(1)).orElseThrow();
  }

  /** The names of the database's stored functions, in lower case. */
  public Set<String> functions(String database) {
    return Set.copyOf(
        session.query(
            "SELECT ROUTINE_NAME FROM information_schema.ROUTINES WHERE ROUTINE_TYPE = 'FUNCTION'"
                + " AND ROUTINE_SCHEMA = "
                + Sql.text(database),
            row -> row.text(0).toLowerCase(Locale.ROOT)));
  }

  public static Problem notFound(TableName name) {
    return Problem.failure(Reason.TableNotFound, "There is no table %s.".formatted(name))
        .withRemedy("Check its name and letter case.");
  }

  public boolean hasDatabase(String name) {
    return session.number(
            "SELECT COUNT(*) FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = "
                + Sql.text(name))
        > 0;
  }

  public boolean exists(TableName name) {
    return session.number(
            "SELECT COUNT(*) FROM information_schema.TABLES WHERE " + whereTable(name))
        > 0;
  }

  /** Throws a {@link Problem} if there is no such base table. */
  public Table table(TableName name) {
    Map.Entry<String, Table.Size> facts =
        session
            .first(
                """
                SELECT ENGINE, TABLE_ROWS, AVG_ROW_LENGTH, DATA_LENGTH + INDEX_LENGTH
                FROM information_schema.TABLES WHERE TABLE_TYPE = 'BASE TABLE' AND \
                """
                    + whereTable(name),
                row ->
                    Map.entry(
                        row.text(0), new Table.Size(row.number(1), row.number(2), row.number(3))))
            .orElseThrow(() -> notFound(name));
    CreateTable printed = CreateTable.read(session, name);
    List<Column> columns = new ColumnReader(session, name).read(printed);
    List<String> elements = new ArrayList<>(printed.elements());
    columns.forEach(column -> elements.set(column.position(), column.definition()));
    return new Table(
        name,
        facts.getKey(),
        columns,
        new IndexReader(session, name).read(columns),
        foreignKeysOf(name),
        printed.hasOption("PARTITION", "BY") ? partitions(name) : List.of(),
        new CreateTable(List.copyOf(elements), printed.options()),
        facts.getValue());
  }

  /** By the columns' names in lower case. Hidden columns leave gaps. */
  public Map<String, Integer> placesInLog(TableName table) {
    return session
        .query(
            "SELECT COLUMN_NAME, ORDINAL_POSITION - 1 FROM information_schema.COLUMNS WHERE "
                + whereTable(table),
            row -> Map.entry(row.text(0).toLowerCase(Locale.ROOT), (int) row.number(1)))
        .stream()
        .collect(toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  private List<Table.Partition> partitions(TableName table) {
    return session.query(
        "SELECT IFNULL(SUBPARTITION_NAME, PARTITION_NAME), PARTITION_NAME FROM"
            + " information_schema.PARTITIONS WHERE "
            + whereTable(table),
        row -> new Table.Partition(row.text(0), row.text(1)));
  }

  public List<ForeignKey> foreignKeysOf(TableName child) {
    return new ForeignKeyReader(session).read(child.matches("CONSTRAINT_SCHEMA", "TABLE_NAME"));
  }

  /** The foreign keys by which other tables refer to this one, as far as the account may see. */
  public List<ForeignKey> foreignKeysTo(TableName parent) {
    return new ForeignKeyReader(session)
        .read(parent.matches("UNIQUE_CONSTRAINT_SCHEMA", "REFERENCED_TABLE_NAME")).stream()
            .filter(key -> !key.child().equals(parent))
            .toList();
  }

  /** The value that the next row would get, if the table has an auto-increment column. */
  public Optional<BigInteger> autoIncrement(TableName table) {
    return session
        .first(
            "SELECT AUTO_INCREMENT FROM information_schema.TABLES WHERE " + whereTable(table),
            row -> row.text(0))
        .filter(value -> !value.isEmpty())
        .map(BigInteger::new);
  }

  /** The tables that the database's triggers, ours too, are on, by the triggers' names. */
  public Map<String, String> triggerTables(String database) {
    return session
        .query(
            "SELECT TRIGGER_NAME, EVENT_OBJECT_TABLE FROM information_schema.TRIGGERS WHERE"
                + " TRIGGER_SCHEMA = "
                + Sql.text(database),
            row -> Map.entry(row.text(0), row.text(1)))
        .stream()
        .collect(toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /** The lines of SHOW CREATE TABLE, or none if there is no such table. */
  public List<String> outline(TableName table) {
    return exists(table) ? CreateTable.read(session, table).lines() : List.of();
  }

  /** Lines that together say all that a copy of the table depends on. */
  public List<String> definition(TableName table) {
    List<String> lines = new ArrayList<>(outline(table));
    if (lines.isEmpty()) {
      return lines;
    }
    for (Trigger trigger : Trigger.of(session, table)) {
      lines.add(DefinitionLines.ofTrigger(trigger));
    }
    for (ForeignKey key : foreignKeysTo(table)) {
      lines.add(DefinitionLines.ofChildKey(key));
    }
    return lines;
  }

  /** The same for many tables of one database, with one statement for each that has no ties. */
  public Map<String, List<String>> definitions(String database, Collection<String> tables) {
    Set<String> present = Set.copyOf(tablesStartingWith(database, ""));
    Set<String> tied = new HashSet<>(referencedTables(database));
    Map<String, List<String>> fences = new HashMap<>();
    new TreeMap<>(triggerTables(database))
        .forEach(
            (trigger, table) -> {
              if (FenceTable.workOf(trigger).isPresent()) {
                fences
                    .computeIfAbsent(table, _table -> new ArrayList<>())
                    .add(DefinitionLines.ofFenceTrigger(trigger));
              } else {
                tied.add(table);
              }
            });
    Map<String, List<String>> definitions = new TreeMap<>();
    for (String table : tables) {
      TableName name = new TableName(database, table);
      definitions.put(
          table,
          !present.contains(table)
              ? List.of()
              : tied.contains(table)
                  ? definition(name)
                  : Stream.concat(
                          CreateTable.read(session, name).lines().stream(),
                          fences.getOrDefault(table, List.of()).stream())
                      .toList());
    }
    return definitions;
  }

  /** The database's tables that a foreign key refers to. */
  public Set<String> referencedTables(String database) {
    return Set.copyOf(
        session.query(
            "SELECT REFERENCED_TABLE_NAME FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE"
                + " UNIQUE_CONSTRAINT_SCHEMA = "
                + Sql.text(database),
            row -> row.text(0)));
  }

  /** The value that the next row would get, for each table that has an auto-increment column. */
  public Map<String, BigInteger> counters(String database) {
    return session
        .query(
            "SELECT TABLE_NAME, AUTO_INCREMENT FROM information_schema.TABLES WHERE TABLE_SCHEMA = "
                + Sql.text(database),
            row -> Map.entry(row.text(0), row.text(1)))
        .stream()
        .filter(table -> !table.getValue().isEmpty())
        .collect(toMap(Map.Entry::getKey, table -> new BigInteger(table.getValue())));
  }

  /** Stalls the work, naming the difference, unless the table's definition is as it was. */
  public void requireDefinition(TableName table, List<String> expected) {
    requireDefinition(table, expected, _line -> false);
  }

  /** The same, for a table that may lack some of its lines for now. */
  public void requireDefinition(TableName table, List<String> whole, Predicate<String> optional) {
    requireAlike(table, whole, definition(table), optional);
  }

  public static void requireAlike(
      TableName table, List<String> whole, List<String> actual, Predicate<String> optional) {
    requireAlike(
        table,
        whole.stream().filter(line -> actual.contains(line) || !optional.test(line)).toList(),
        actual);
  }

  public static void requireAlike(TableName table, List<String> expected, List<String> actual) {
    if (actual.equals(expected)) {
      return;
    }
    throw Problem.stall(
            Reason.DefinitionChanged,
            "Someone else changed %s: %s."
                .formatted(table, actual.isEmpty() ? "it is gone" : difference(expected, actual)))
        .withRemedy("Undo that to go on, or cancel the work and raise attempt.");
  }

  /** Says how the second list of lines differs from the first. */
  public static String difference(List<String> before, List<String> after) {
    List<String> changes = new ArrayList<>();
    after.stream()
        .filter(line -> !before.contains(line))
        .limit(3)
        .forEach(line -> changes.add("it has " + line));
    before.stream()
        .filter(line -> !after.contains(line))
        .limit(3)
        .forEach(line -> changes.add("it lacks " + line));
    return changes.isEmpty() ? "its parts are in another order" : String.join("; ", changes);
  }

  static String whereTable(TableName table) {
    return table.matches("TABLE_SCHEMA", "TABLE_NAME");
  }
}
