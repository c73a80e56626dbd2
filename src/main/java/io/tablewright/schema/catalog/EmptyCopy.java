package io.tablewright.schema.catalog;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Does what CREATE TABLE LIKE does, with statements that name only the new table. A replica that
 * filters the original out can apply those, while LIKE would stop it.
 *
 * <ol>
 *   <li>Find the indexes that MySQL made for foreign keys, because it drops those by itself when a
 *       wider index is added. SHOW CREATE TABLE does not mark them.
 *   <li>Create the table from its printed definition, with a foreign key in place of each such
 *       index, and drop those keys.
 *   <li>Compare the two definitions, because not every definition survives being printed.
 * </ol>
 *
 * <p>The session must have foreign key checks off, and the new table's database as its default.
 */
public record EmptyCopy(Session session, TableName original, TableName copy) {
  private static final Logger LOG = LoggerFactory.getLogger(EmptyCopy.class);
  private static final String PROBE = TableName.OWN_PREFIX + "probe";

  /**
   * Creates the copy without constraints. Where only LIKE is exact, it is used unless a replica is
   * known to stop on it.
   */
  public void create(FilterCheck filters) {
    Table table = new Catalog(session).table(original);
    if (!table.indexNames().contains("PRIMARY")) {
      filters.requireCreatableWithoutPrimaryKey(copy, original);
    }
    if (!tryCreate(table, false)) {
      filters.requireAvailable(
          copy, List.of(original), "this definition can only be copied with CREATE TABLE LIKE");
      session.execute("CREATE TABLE %s LIKE %s".formatted(copy.sql(), original.sql()));
    }
  }

  /**
   * Creates the copy as RENAME TABLE would leave it, with the checks and the auto-increment
   * counter. The original must have no foreign keys. Returns false, and leaves nothing, if the copy
   * would not be exact.
   */
  public boolean tryCreateAsRenamed() {
    Catalog catalog = new Catalog(session);
    Table table = catalog.table(original);
    if (table.columns().stream().anyMatch(this::hasRoundedDefault) || !tryCreate(table, true)) {
      return false;
    }
    catalog
        .autoIncrement(original)
        .filter(next -> next.compareTo(BigInteger.ONE) > 0)
        .ifPresent(
            next ->
                session.execute("ALTER TABLE %s AUTO_INCREMENT = %s".formatted(copy.sql(), next)));
    return true;
  }

  private boolean tryCreate(Table table, boolean withChecks) {
    Catalog catalog = new Catalog(session);
    if (table.create().hasOption("DIRECTORY")
        || table.columns().stream().anyMatch(EmptyCopy::mayHideCharacters)) {
      return false;
    }
    List<String> expected =
        new ArrayList<>(
            table.create().elements().stream()
                .filter(line -> !line.startsWith("CONSTRAINT "))
                .toList());
    if (withChecks) {
      table.create().checks().forEach((name, line) -> expected.add(renamedCheck(name, line)));
    }
    boolean created = false;
    try {
      List<Index> implicit = implicitIndexes(table);
      session.execute(
          new CreateTable(
                  expected.stream().map(line -> asWritten(line, implicit)).toList(),
                  table.create().options())
              .sql(copy));
      created = true;
      if (!implicit.isEmpty()) {
        session.execute(
            "ALTER TABLE %s %s"
                .formatted(
                    copy.sql(), Sql.list(catalog.foreignKeysOf(copy), ForeignKey::dropClause)));
      }
      if (isExact(table, expected, catalog.table(copy).create())) {
        return true;
      }
      LOG.debug("The printed definition of {} is not exact", original);
    } catch (SqlError e) {
      // A printed option such as TABLESPACE may need a privilege that LIKE does not.
      if (!e.isDenied()) {
        e.throwIfEnvironmental();
      }
      LOG.debug("MySQL refused the printed definition of {} with error {}", original, e.code());
    }
    if (created) {
      session.execute("DROP TABLE " + copy.sql());
    }
    return false;
  }

  /** Older servers print a question mark for a character such as an emoji in a default. */
  private static boolean mayHideCharacters(Column column) {
    List<Token> tokens = Lexer.tokenize(column.definition());
    return IntStream.range(1, tokens.size())
        .anyMatch(at -> tokens.get(at - 1).is("DEFAULT") && tokens.get(at).text().contains("?"));
  }

  private String renamedCheck(String name, String line) {
    return name.startsWith(original.table() + "_chk_")
        ? "CONSTRAINT "
            + Sql.name(copy.table() + name.substring(original.table().length()))
            + line.substring(("CONSTRAINT " + Sql.name(name)).length())
        : line;
  }

  /** Adds a twin of each candidate to a temporary copy, which is not logged, and sees which go. */
  private List<Index> implicitIndexes(Table table) {
    List<Index> candidates =
        table.indexes().stream()
            .filter(
                index -> !index.unique() && table.create().elements().contains(plainLine(index)))
            .toList();
    if (candidates.isEmpty() || !table.partitions().isEmpty()) {
      return List.of();
    }
    TableName probe = copy.sibling(PROBE);
    try {
      session.recreateTemporary(probe, "LIKE " + original.sql());
      session.execute(
          "ALTER TABLE %s %s"
              .formatted(
                  probe.sql(),
                  Sql.list(
                      candidates,
                      index ->
                          "ADD INDEX %s_%d (%s)"
                              .formatted(PROBE, candidates.indexOf(index), columns(index)))));
      List<String> left = CreateTable.read(session, probe).elements();
      return candidates.stream().filter(index -> !left.contains(plainLine(index))).toList();
    } catch (SqlError e) {
      // A temporary table cannot have every feature, such as a FULLTEXT index.
      if (e.isEnvironmental() || !table.foreignKeys().isEmpty()) {
        throw e;
      }
      return List.of();
    } finally {
      session.execute("DROP TEMPORARY TABLE IF EXISTS " + probe.sql());
    }
  }

  private static String columns(Index index) {
    return index.columns().stream().map(Column::sql).collect(joining(","));
  }

  private static String plainLine(Index index) {
    return "KEY %s (%s)".formatted(Sql.name(index.name()), columns(index));
  }

  /** Turns a printed line into the one that makes MySQL print it again. */
  private static String asWritten(String line, List<Index> implicit) {
    for (Index index : implicit) {
      if (line.equals(plainLine(index))) {
        return "FOREIGN %s REFERENCES %s (%s)"
            .formatted(line, Sql.name(TableName.OWN_PREFIX + "none"), columns(index));
      }
    }
    // A column that inherits the table's collation is printed with COLLATE alone. If it were
    // created so, it would be printed with CHARACTER SET too.
    List<Token> tokens = Lexer.tokenize(line);
    int afterType = 2;
    if (tokens.size() > afterType && tokens.get(afterType).is("(")) {
      while (!tokens.get(afterType).is(")")) {
        afterType++;
      }
      afterType++;
    }
    return tokens.get(0).kind() == Token.Kind.QUOTED_NAME
            && tokens.size() > afterType + 1
            && tokens.get(afterType).is("COLLATE")
        ? line.substring(0, tokens.get(afterType).start())
            + line.substring(tokens.get(afterType + 1).end())
        : line;
  }

  private boolean isExact(Table table, List<String> expected, CreateTable actual) {
    // Checks are printed in the order of their names, which may have changed.
    Comparator<String> checksByName =
        Comparator.comparing(line -> line.startsWith("CONSTRAINT ") ? line : "");
    return actual.options().equals(table.create().options())
        && actual.elements().stream()
            .sorted(checksByName)
            .toList()
            .equals(expected.stream().sorted(checksByName).toList());
  }

  /**
   * Whether a FLOAT's default has more digits than the six that are printed. LIKE and ALTER TABLE
   * round it too, so only a default that the last statement has set can have them.
   */
  private boolean hasRoundedDefault(Column column) {
    if (!column.type().name().equals("float")
        || column.valueSource() != Column.ValueSource.CONSTANT) {
      return false;
    }
    BigDecimal printed =
        new BigDecimal(
            session.text(
                "SELECT COLUMN_DEFAULT FROM information_schema.COLUMNS WHERE %s AND COLUMN_NAME = %s"
                    .formatted(Catalog.whereTable(original), Sql.text(column.name()))));
    String stored =
        session.text(
            "SELECT DEFAULT(t.%s) + 0e0 FROM (SELECT 1) AS one LEFT JOIN %s AS t ON FALSE"
                .formatted(column.sql(), original.sql()));
    // Without a row, MySQL does not give the default of a NOT NULL column.
    return stored.isEmpty()
        ? printed.stripTrailingZeros().precision() >= 6
        : Float.parseFloat(stored) != printed.floatValue();
  }
}
