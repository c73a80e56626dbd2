package io.tablewright.mysql.sql;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Digests;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** The name of a table, with its database. */
public record TableName(
    @JsonProperty("database") String database, @JsonProperty("table") String table) {
  /** Every table, trigger and database that Tablewright creates starts with this. */
  public static final String OWN_PREFIX = "_tw_";

  private static final int READABLE_LENGTH = 24;
  private static final Set<String> SYSTEM_DATABASES =
      Set.of("information_schema", "performance_schema", "mysql", "sys", "ndbinfo");

  /** Whether the database is one of MySQL's own or of Tablewright's. */
  public static boolean isReservedDatabase(String database) {
    return database.startsWith(OWN_PREFIX)
        || database.startsWith("mysql_innodb_cluster_metadata")
        || SYSTEM_DATABASES.contains(database.toLowerCase(Locale.ROOT));
  }

  /** A table in the connection's default database. */
  public static TableName unqualified(String table) {
    return new TableName("", table);
  }

  public String sql() {
    return database.isEmpty() ? Sql.name(table) : Sql.name(database) + "." + Sql.name(table);
  }

  public TableName sibling(String name) {
    return new TableName(database, name);
  }

  public TableName inLowerCase() {
    return new TableName(database.toLowerCase(Locale.ROOT), table.toLowerCase(Locale.ROOT));
  }

  public TableName in(String otherDatabase) {
    return new TableName(otherDatabase, table);
  }

  /**
   * The name of a table or trigger that Tablewright creates for this table, such as {@code
   * _tw_<work>_new_orders}. A long table name is shortened, to leave room for the suffixes of the
   * constraint names that MySQL derives from it.
   */
  public TableName internalName(String work, String role) {
    String readable =
        table.length() <= READABLE_LENGTH
            ? table
            : table.substring(0, READABLE_LENGTH - 7)
                + "_"
                + Digests.of(List.of(table)).substring(6);
    return sibling(OWN_PREFIX + work + "_" + role + "_" + readable);
  }

  /** Whether the table's name matches a pattern with the wildcards {@code *} and {@code ?}. */
  public static boolean matchesGlob(String pattern, String table) {
    return table.matches(
        pattern
            .codePoints()
            .mapToObj(c -> c == '*' ? ".*" : c == '?' ? "." : Pattern.quote(Character.toString(c)))
            .collect(joining("", "(?s)", "")));
  }

  /** A WHERE condition that selects this table's rows in an information_schema view. */
  public String informationSchemaCondition(String databaseColumn, String tableColumn) {
    return "%s = %s AND %s = %s"
        .formatted(databaseColumn, Sql.text(database), tableColumn, Sql.text(table));
  }

  @Override
  public String toString() {
    return database + "." + table;
  }
}
