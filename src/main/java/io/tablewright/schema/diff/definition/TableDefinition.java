package io.tablewright.schema.diff.definition;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.CreateTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * A table as SHOW CREATE TABLE prints it, parsed into parts that can be compared without a server.
 */
public record TableDefinition(
    String name,
    List<ColumnLine> columns,
    List<IndexLine> indexes,
    List<ForeignKeyLine> foreignKeys,
    List<CheckLine> checks,
    TableOptions options,
    Partitioning partitioning) {

  public static TableDefinition of(String name, CreateTable printed) {
    TokenCursor tail = new TokenCursor(Lexer.tokenize(printed.options()));
    TableOptions options = TableOptions.parse(tail.until("PARTITION"));
    List<ColumnLine> columns = new ArrayList<>();
    List<IndexLine> indexes = new ArrayList<>();
    List<ForeignKeyLine> foreignKeys = new ArrayList<>();
    List<CheckLine> checks = new ArrayList<>();
    for (String element : printed.elements()) {
      List<Token> tokens = Lexer.tokenize(element);
      TokenCursor cursor = new TokenCursor(tokens);
      if (cursor.peek().kind() == Token.Kind.QUOTED_NAME) {
        columns.add(ColumnLine.parse(tokens, options.collation()));
      } else if (cursor.accept("CONSTRAINT")) {
        String constraint = cursor.next().name();
        if (cursor.accept("FOREIGN", "KEY")) {
          foreignKeys.add(ForeignKeyLine.parse(constraint, cursor));
        } else {
          cursor.accept("CHECK");
          checks.add(CheckLine.parse(constraint, cursor));
        }
      } else {
        indexes.add(IndexLine.parse(tokens));
      }
    }
    return new TableDefinition(
        name, columns, indexes, foreignKeys, checks, options, Partitioning.parse(tail.rest()));
  }

  /**
   * Runs SHOW CREATE TABLE, and restores ENUM and SET labels that MySQL prints as question marks.
   */
  public static CreateTable showCreateTable(Session session, TableName table) {
    CreateTable printed = CreateTable.read(session, table);
    return mayHideLabels(printed) ? new Catalog(session).table(table).create() : printed;
  }

  /**
   * The server's SQL mode, changed so that it reads quotes and escapes as SHOW CREATE prints them.
   */
  public static SqlMode dialect(ServerInfo server) {
    return server.sqlMode().without("ANSI", "ANSI_QUOTES", "NO_BACKSLASH_ESCAPES");
  }

  /**
   * Whether a question mark may stand for a character, such as an emoji, in an ENUM or SET label.
   */
  public static boolean mayHideLabels(CreateTable printed) {
    return printed.elements().stream()
        .anyMatch(
            line -> line.contains("?") && (line.contains("` enum(") || line.contains("` set(")));
  }

  public Optional<ColumnLine> column(String wanted) {
    return columns.stream().filter(column -> column.name().equalsIgnoreCase(wanted)).findFirst();
  }

  public List<String> columnNames() {
    return columns.stream().map(ColumnLine::name).toList();
  }

  /** The parent table of each foreign key, as {@link ForeignKeyLine#localParent} gives it. */
  public List<String> parents() {
    return foreignKeys.stream().map(ForeignKeyLine::localParent).toList();
  }

  /**
   * The definition after RENAME TABLE. Foreign keys follow a renamed parent, and generated
   * constraint names follow the table's new name.
   */
  public TableDefinition afterRenames(Map<String, String> renamedTables) {
    String newName = renamedTables.getOrDefault(name, name);
    UnaryOperator<String> renameGenerated =
        constraint ->
            constraint.startsWith(name + "_ibfk_") || constraint.startsWith(name + "_chk_")
                ? newName + constraint.substring(name.length())
                : constraint;
    return new TableDefinition(
        newName,
        columns,
        indexes,
        foreignKeys.stream()
            .map(key -> key.afterRenames(renamedTables).named(renameGenerated.apply(key.name())))
            .toList(),
        checks.stream().map(check -> check.named(renameGenerated.apply(check.name()))).toList(),
        options,
        partitioning);
  }

  public TableDefinition withAutoIncrement(String counter) {
    return new TableDefinition(
        name,
        columns,
        indexes,
        foreignKeys,
        checks,
        options.withAutoIncrement(counter),
        partitioning);
  }

  /** The CREATE TABLE statement, with only the given foreign keys. */
  public String createStatement(List<ForeignKeyLine> keys) {
    List<String> lines = new ArrayList<>();
    columns.forEach(column -> lines.add(column.sql()));
    indexes.forEach(index -> lines.add(index.sql()));
    keys.forEach(key -> lines.add(key.sql()));
    checks.forEach(check -> lines.add(check.sql()));
    return "CREATE TABLE %s (\n  %s\n) %s%s"
        .formatted(
            Sql.name(name),
            String.join(",\n  ", lines),
            options.sql(),
            partitioning.exists() ? "\n" + partitioning.sql() : "");
  }

  public String alterStatement(String clauses) {
    return "ALTER TABLE " + Sql.name(name) + " " + clauses;
  }
}
