package io.tablewright.cases;

import static java.util.stream.Collectors.joining;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Dumps a database's definitions, triggers and rows as lines that can be compared. It shares no
 * code with the product.
 */
public final class Dump {
  private Dump() {}

  public static List<String> of(TestDatabase database) {
    List<String> lines = new ArrayList<>();
    try (Reader reader = new Reader(database)) {
      for (String table : tables(database)) {
        reader
            .rows("SHOW CREATE TABLE " + quote(table))
            .get(0)
            .get(1)
            .lines()
            .map(line -> line.replace(database.name(), ""))
            .forEach(lines::add);
      }
      reader
          .rows(
              """
              SELECT EVENT_OBJECT_TABLE, TRIGGER_NAME, ACTION_TIMING, EVENT_MANIPULATION, ACTION_ORDER,
                ACTION_STATEMENT, DEFINER, SQL_MODE, CHARACTER_SET_CLIENT, COLLATION_CONNECTION
              FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() ORDER BY 1, 2\
              """)
          .forEach(trigger -> lines.add(trigger.toString()));
    }
    lines.addAll(rows(database));
    return lines;
  }

  /** The rows alone, which read the same on every version of MySQL. */
  public static List<String> rows(TestDatabase database) {
    List<String> lines = new ArrayList<>();
    try (Reader reader = new Reader(database)) {
      for (String table : tables(database)) {
        String values =
            reader.rows("SHOW COLUMNS FROM " + quote(table)).stream()
                .map(column -> bytes(quote(column.get(0)), column.get(1)))
                .collect(joining(", "));
        reader.rows("SELECT " + values + " FROM " + quote(table)).stream()
            .map(row -> table + row)
            .sorted()
            .forEach(lines::add);
      }
    }
    return lines;
  }

  public static List<String> tables(TestDatabase database) {
    return database.tables().stream().filter(table -> !table.startsWith("_tw_")).sorted().toList();
  }

  private static String bytes(String column, String type) {
    if (type.matches("(float|double).*")) {
      return "HEX(ST_AsBinary(POINT(" + column + ", 1)))";
    }
    if (type.matches("(tiny|small|medium|big)?int.*|(decimal|date|time|year).*")) {
      return "CONCAT(" + column + ")";
    }
    String shown =
        "IF(LENGTH(%1$s) > 300, SHA2(%1$s, 256), HEX(CAST(%1$s AS BINARY)))".formatted(column);
    if (type.equals("json")) {
      String types =
          Stream.of("$", "$.a", "$.d", "$.f", "$.i", "$.t", "$.u", "$[0]", "$[1]", "$[2]")
              .map(path -> "JSON_TYPE(JSON_EXTRACT(%s, '%s'))".formatted(column, path))
              .collect(joining(", "));
      return "CONCAT_WS(' ', %s, %s)".formatted(shown, types);
    }
    return type.matches("(?s)(enum|set).*")
        ? "CONCAT(%s + 0, ' ', %s)".formatted(column, shown)
        : shown;
  }

  static String quote(String name) {
    return "`" + name.replace("`", "``") + "`";
  }

  /** Reads in UTC, so that no two instants print alike when daylight saving time ends. */
  private record Reader(Connection connection) implements AutoCloseable {
    Reader(TestDatabase database) {
      this(database.connect());
      Jdbc.execute(connection, "SET time_zone = '+00:00', sql_mode = ''");
    }

    List<List<String>> rows(String sql) {
      return Jdbc.query(connection, sql);
    }

    @Override
    public void close() {
      try {
        connection.close();
      } catch (SQLException e) {
        throw new Jdbc.Failure(e);
      }
    }
  }
}
