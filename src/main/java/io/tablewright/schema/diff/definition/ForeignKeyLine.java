package io.tablewright.schema.diff.definition;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.List;
import java.util.Map;

/**
 * A foreign key's line of SHOW CREATE TABLE.
 *
 * @param parent unqualified if the parent table is in the child's database
 */
public record ForeignKeyLine(
    String name,
    List<String> columns,
    TableName parent,
    List<String> parentColumns,
    String actions) {
  /** Reads what follows FOREIGN KEY. */
  public static ForeignKeyLine parse(String name, TokenCursor cursor) {
    List<String> columns = names(cursor.group());
    cursor.accept("REFERENCES");
    TableName parent = cursor.tableName("");
    List<String> parentColumns = names(cursor.group());
    return new ForeignKeyLine(name, columns, parent, parentColumns, TokenText.text(cursor.rest()));
  }

  private static List<String> names(List<Token> group) {
    return group.stream().filter(Token::isName).map(Token::name).toList();
  }

  /** The parent table's name, or an empty string if the parent is in another database. */
  public String localParent() {
    return parent.database().isEmpty() ? parent.table() : "";
  }

  public ForeignKeyLine named(String other) {
    return new ForeignKeyLine(other, columns, parent, parentColumns, actions);
  }

  ForeignKeyLine afterRenames(Map<String, String> renamedTables) {
    String table = renamedTables.getOrDefault(localParent(), parent.table());
    return new ForeignKeyLine(name, columns, parent.sibling(table), parentColumns, actions);
  }

  /**
   * Equal for foreign keys that differ at most in name, after the column renames. RESTRICT and NO
   * ACTION count as the default action.
   */
  public String signature(String child, ColumnRenames renames) {
    return TokenText.lower(Sql.list(columns, column -> Sql.name(renames.column(child, column))))
        + parent.sql()
        + TokenText.lower(
            Sql.list(parentColumns, column -> Sql.name(renames.column(localParent(), column))))
        + actions.replaceAll("ON \\w+ (RESTRICT|NO ACTION)", "").strip();
  }

  public String signature() {
    return signature("", ColumnRenames.NONE);
  }

  public String sql() {
    return "CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s) %s"
        .formatted(
            Sql.name(name), Sql.names(columns), parent.sql(), Sql.names(parentColumns), actions)
        .strip();
  }

  public String dropClause() {
    return "DROP FOREIGN KEY " + Sql.name(name);
  }
}
