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

/**
 * Reads the definitions of tables, views and routines from a server. Nothing is cached. The session
 * must be in {@code SqlMode.PLAIN}, because the SQL mode changes what SHOW CREATE prints.
 */
public final class Catalog {
  private final Session session;

  public Catalog(Session session) {
    this.session = session;
  }

  /** The names of the database's base tables, sorted, without Tablewright's own tables. */
  public List<String> tables(String database) {
    return tablesStartingWith(database, "").stream()
        .filter(name -> !name.startsWith(TableName.OWN_PREFIX))
        .toList();
  }

  /** The names of the base tables with this prefix, sorted. Tablewright's own tables count too. */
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

  /** The statement that SHOW CREATE VIEW prints. */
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

  /** Whether a table or a view has this name. */
  public boolean exists(TableName name) {
    return session.number(
            "SELECT COUNT(*) FROM information_schema.TABLES WHERE " + whereTable(name))
        > 0;
  }

  /**
   * Reads a table's definition and size. Throws a {@link Problem} if there is no such base table.
   */
  public Table table(TableName name) {
    Map.Entry<String, Table.Size> engineAndSize =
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
    // ColumnReader may have corrected ENUM and SET labels that SHOW CREATE TABLE garbles.
    columns.forEach(column -> elements.set(column.position(), column.definition()));
    return new Table(
        name,
        engineAndSize.getKey(),
        columns,
        new IndexReader(session, name).read(columns),
        foreignKeysOf(name),
        printed.hasOption("PARTITION", "BY") ? partitions(name) : List.of(),
        new CreateTable(List.copyOf(elements), printed.options()),
        engineAndSize.getValue());
  }

  /**
   * The position of each column in a binlog row event, from zero, by the column's name in lower
   * case. The hidden columns behind functional indexes leave gaps.
   */
  public Map<String, Integer> binlogColumnPositions(TableName table) {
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

  /** The foreign keys that the table declares. */
  public List<ForeignKey> foreignKeysOf(TableName child) {
    return new ForeignKeyReader(session)
        .read(child.informationSchemaCondition("CONSTRAINT_SCHEMA", "TABLE_NAME"));
  }

  /**
   * The foreign keys by which other tables refer to {@code parent}. MySQL hides those of tables on
   * which the account has no privilege.
   */
  public List<ForeignKey> foreignKeysTo(TableName parent) {
    return new ForeignKeyReader(session)
            .read(
                parent.informationSchemaCondition(
                    "UNIQUE_CONSTRAINT_SCHEMA", "REFERENCED_TABLE_NAME"))
            .stream()
            .filter(key -> !key.child().equals(parent))
            .toList();
  }

  /** The table's next auto-increment value, if it has an auto-increment column. */
  public Optional<BigInteger> autoIncrement(TableName table) {
    return session
        .first(
            "SELECT AUTO_INCREMENT FROM information_schema.TABLES WHERE " + whereTable(table),
            row -> row.text(0))
        .filter(value -> !value.isEmpty())
        .map(BigInteger::new);
  }

  /**
   * The table of each trigger in the database, by trigger name. Includes Tablewright's triggers.
   */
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
  public List<String> createTableLines(TableName table) {
    return exists(table) ? CreateTable.read(session, table).lines() : List.of();
  }

  /**
   * Everything that must stay unchanged while the table is copied, as lines of text: the lines of
   * SHOW CREATE TABLE, one for each trigger, and one for each foreign key that refers to the table.
   * Empty if the table does not exist. The ledger stores these lines.
   */
  public List<String> definition(TableName table) {
    List<String> lines = new ArrayList<>(createTableLines(table));
    if (lines.isEmpty()) {
      return lines;
    }
    for (Trigger trigger : Trigger.of(session, table)) {
      lines.add(DefinitionLines.ofTrigger(trigger));
    }
    for (ForeignKey key : foreignKeysTo(table)) {
      lines.add(DefinitionLines.ofChildForeignKey(key));
    }
    return lines;
  }

  /**
   * {@link #definition} for many tables of one database. A table costs only one query unless a
   * foreign key refers to it or it has a trigger other than a fence. On that fast path, fence
   * triggers are listed by name alone.
   */
  public Map<String, List<String>> definitions(String database, Collection<String> tables) {
    Set<String> present = Set.copyOf(tablesStartingWith(database, ""));
    Set<String> needFullRead = new HashSet<>(referencedTables(database));
    Map<String, List<String>> fences = new HashMap<>();
    new TreeMap<>(triggerTables(database))
        .forEach(
            (trigger, table) -> {
              if (FenceTable.workOf(trigger).isPresent()) {
                fences
                    .computeIfAbsent(table, _table -> new ArrayList<>())
                    .add(DefinitionLines.ofFenceTrigger(trigger));
              } else {
                needFullRead.add(table);
              }
            });
    Map<String, List<String>> definitions = new TreeMap<>();
    for (String table : tables) {
      TableName name = new TableName(database, table);
      definitions.put(
          table,
          !present.contains(table)
              ? List.of()
              : needFullRead.contains(table)
                  ? definition(name)
                  : Stream.concat(
                          CreateTable.read(session, name).lines().stream(),
                          fences.getOrDefault(table, List.of()).stream())
                      .toList());
    }
    return definitions;
  }

  /** The names of the database's tables that are the parent of a foreign key. */
  public Set<String> referencedTables(String database) {
    return Set.copyOf(
        session.query(
            "SELECT REFERENCED_TABLE_NAME FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE"
                + " UNIQUE_CONSTRAINT_SCHEMA = "
                + Sql.text(database),
            row -> row.text(0)));
  }

  /** The next auto-increment value of each table in the database that has one, by table name. */
  public Map<String, BigInteger> autoIncrements(String database) {
    return session
        .query(
            "SELECT TABLE_NAME, AUTO_INCREMENT FROM information_schema.TABLES WHERE TABLE_SCHEMA = "
                + Sql.text(database),
            row -> Map.entry(row.text(0), row.text(1)))
        .stream()
        .filter(table -> !table.getValue().isEmpty())
        .collect(toMap(Map.Entry::getKey, table -> new BigInteger(table.getValue())));
  }

  /** Stalls the work, naming the difference, unless {@link #definition} is as expected. */
  public void requireDefinition(TableName table, List<String> expected) {
    requireDefinition(table, expected, _line -> false);
  }

  /** Like {@link #requireDefinition(TableName, List)}, but optional lines may be missing. */
  public void requireDefinition(
      TableName table, List<String> expected, Predicate<String> optional) {
    requireSameDefinition(table, expected, definition(table), optional);
  }

  public static void requireSameDefinition(
      TableName table, List<String> expected, List<String> actual, Predicate<String> optional) {
    requireSameDefinition(
        table,
        expected.stream().filter(line -> actual.contains(line) || !optional.test(line)).toList(),
        actual);
  }

  public static void requireSameDefinition(
      TableName table, List<String> expected, List<String> actual) {
    if (actual.equals(expected)) {
      return;
    }
    throw Problem.needsAction(
            Reason.DefinitionChanged,
            "Someone else changed %s: %s."
                .formatted(
                    table,
                    actual.isEmpty() && expected.size() > 1
                        ? "it is gone"
                        : describeDifference(expected, actual)))
        .withRemedy("Undo that to go on, or cancel the work and raise attempt.");
  }

  /** Describes to the user how a definition has changed, in at most three lines each way. */
  public static String describeDifference(List<String> before, List<String> after) {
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

  /** The condition that selects a table's rows in information_schema. */
  static String whereTable(TableName table) {
    return table.informationSchemaCondition("TABLE_SCHEMA", "TABLE_NAME");
  }
}
