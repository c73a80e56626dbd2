package io.tablewright.schema.diff.definition;

import static java.util.stream.Collectors.joining;

import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A table's options as SHOW CREATE TABLE prints them, without partitioning. AUTO_INCREMENT is
 * present only if {@link #withAutoIncrement} adds it.
 */
public record TableOptions(Map<String, String> values) {
  private static final String CHARSET = "DEFAULT CHARSET";
  private static final String COLLATE = "COLLATE";

  /** The options that ALTER TABLE ignores. */
  private static final Set<String> NOT_ALTERABLE =
      Set.of("DATA DIRECTORY", "INDEX DIRECTORY", "STORAGE");

  static TableOptions parse(List<Token> tokens) {
    Map<String, String> values = new LinkedHashMap<>();
    TokenCursor cursor = new TokenCursor(tokens);
    while (!cursor.atEnd()) {
      String name = cursor.next().text();
      if (cursor.peek().is("CHARSET", "DIRECTORY")) {
        name += " " + cursor.next().text();
      }
      cursor.accept("=");
      values.put(name, TokenText.text(cursor.group()));
    }
    return new TableOptions(values);
  }

  /** The value that removes an option. */
  private static String unset(String name) {
    return switch (name) {
      case "COMMENT",
          "COMPRESSION",
          "CONNECTION",
          "ENGINE_ATTRIBUTE",
          "SECONDARY_ENGINE_ATTRIBUTE" ->
          "''";
      case "ROW_FORMAT",
          "PACK_KEYS",
          "STATS_PERSISTENT",
          "STATS_AUTO_RECALC",
          "STATS_SAMPLE_PAGES" ->
          "DEFAULT";
      case "ENCRYPTION" -> "'N'";
      case "TABLESPACE" -> "`innodb_file_per_table`";
      case "SECONDARY_ENGINE" -> "NULL";
      case "INSERT_METHOD" -> "NO";
      case "UNION" -> "()";
      default -> "0";
    };
  }

  public String value(String name) {
    String value = values.getOrDefault(name, unset(name));
    return name.equals("COMPRESSION") && value.equalsIgnoreCase("'none'") ? unset(name) : value;
  }

  String collation() {
    return values.getOrDefault(COLLATE, Collations.defaultOf(value(CHARSET)));
  }

  TableOptions withAutoIncrement(String counter) {
    Map<String, String> more = new LinkedHashMap<>(values);
    more.put("AUTO_INCREMENT", counter);
    return new TableOptions(more);
  }

  /** The ALTER TABLE clauses that change these options into {@code to}. */
  public List<String> clausesTo(TableOptions to) {
    Set<String> names = new LinkedHashSet<>(to.values.keySet());
    names.addAll(values.keySet());
    names.removeAll(NOT_ALTERABLE);
    names.removeAll(Set.of(CHARSET, COLLATE));
    List<String> clauses = new ArrayList<>();
    if (!Collations.canonical(collation()).equals(Collations.canonical(to.collation()))) {
      clauses.add(clause(CHARSET, to.value(CHARSET)) + " " + clause(COLLATE, to.collation()));
    }
    names.stream()
        .filter(name -> !value(name).equals(to.value(name)))
        .forEach(name -> clauses.add(clause(name, to.value(name))));
    return clauses;
  }

  String sql() {
    return values.entrySet().stream()
        .map(option -> clause(option.getKey(), option.getValue()))
        .collect(joining(" "));
  }

  private static String clause(String name, String value) {
    return name + (name.equals("STORAGE") ? " " : "=") + value;
  }
}
