package io.tablewright.mysql.sql;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Digests;
import java.util.List;
import java.util.regex.Pattern;

/** A table in a database. */
public record TableName(
    @JsonProperty("database") String database, @JsonProperty("table") String table) {
  /** Every table, trigger and database that Tablewright creates starts with this. */
  public static final String OWN_PREFIX = "_tw_";

  private static final int READABLE_LENGTH = 24;

  /** A table of whichever database a connection has as its default. */
  public static TableName unqualified(String table) {
    return new TableName("", table);
  }

  public String sql() {
    return database.isEmpty() ? Sql.name(table) : Sql.name(database) + "." + Sql.name(table);
  }

  public TableName sibling(String name) {
    return new TableName(database, name);
  }

  public TableName in(String otherDatabase) {
    return new TableName(otherDatabase, table);
  }

  /**
   * A name of ours beside this table. It leaves room for the suffixes of the constraint names that
   * MySQL derives from it.
   */
  public TableName own(String work, String role) {
    String readable =
        table.length() <= READABLE_LENGTH
            ? table
            : table.substring(0, READABLE_LENGTH - 7)
                + "_"
                + Digests.of(List.of(table)).substring(6);
    return sibling(OWN_PREFIX + work + "_" + role + "_" + readable);
  }

  /** Whether the name fits a pattern with {@code *} and {@code ?}. */
  public static boolean fits(String pattern, String table) {
    return table.matches(
        pattern
            .codePoints()
            .mapToObj(c -> c == '*' ? ".*" : c == '?' ? "." : Pattern.quote(Character.toString(c)))
            .collect(joining("", "(?s)", "")));
  }

  /** A condition on the two columns of an information_schema view that name a table. */
  public String matches(String databaseColumn, String tableColumn) {
    return "%s = %s AND %s = %s"
        .formatted(databaseColumn, Sql.text(database), tableColumn, Sql.text(table));
  }

  @Override
  public String toString() {
    return database + "." + table;
  }
}
