package io.tablewright.script.statement;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** The system variables that a SET statement assigns. */
public record SetStatement(List<Assignment> assignments) {
  /** {@code name} is in lower case. */
  public record Assignment(String name, List<Token> value) {}

  /** Variables that a script may set, and that are restored when it resumes. */
  public static final Set<String> RESTORED =
      Set.of(
          "auto_increment_increment",
          "auto_increment_offset",
          "character_set_client",
          "collation_connection",
          "cte_max_recursion_depth",
          "div_precision_increment",
          "foreign_key_checks",
          "group_concat_max_len",
          "lc_time_names",
          "max_execution_time",
          "sort_buffer_size",
          "sql_auto_is_null",
          "sql_big_selects",
          "sql_mode",
          "sql_notes",
          "sql_safe_updates",
          "sql_warnings",
          "time_zone",
          "unique_checks");

  /** Variables that a script may set, but whose values are Tablewright's to decide. */
  private static final Set<String> OVERRIDDEN =
      Set.of(
          "autocommit", "character_set_results", "innodb_lock_wait_timeout", "lock_wait_timeout");

  /** Throws a {@link Problem} for a variable that a script may not set. */
  public static SetStatement read(SqlStatement statement) {
    List<Assignment> assignments = new ArrayList<>();
    if (!statement.tokens().get(0).is("SET")) {
      return new SetStatement(assignments);
    }
    for (List<Token> item :
        Lexer.split(statement.tokens().subList(1, statement.tokens().size()), ",")) {
      TokenCursor cursor = new TokenCursor(item);
      if (cursor.accept("NAMES") || cursor.accept("CHARSET") || cursor.accept("CHARACTER", "SET")) {
        assignments.add(new Assignment("character_set_client", cursor.rest()));
        assignments.add(new Assignment("collation_connection", cursor.rest()));
      } else if (cursor.accept("@", "@") || !cursor.peek().is("@")) {
        assignments.add(systemVariable(cursor));
      }
    }
    return new SetStatement(assignments);
  }

  private static Assignment systemVariable(TokenCursor cursor) {
    if (cursor.accept("SESSION") || cursor.accept("LOCAL")) {
      cursor.accept(".");
    }
    String name = cursor.next().name().toLowerCase(Locale.ROOT);
    cursor.accept(":");
    cursor.accept("=");
    boolean isInnoDb =
        name.equals("default_storage_engine") && cursor.peek().name().equalsIgnoreCase("InnoDB");
    String stored = name.equals("character_set_connection") ? "collation_connection" : name;
    if (!RESTORED.contains(stored) && !OVERRIDDEN.contains(stored) && !isInnoDb) {
      throw Problem.failure(
              Reason.UnsupportedStatement,
              "A migration cannot run SET %s."
                  .formatted(
                      name.matches("global|persist.*") ? name.toUpperCase(Locale.ROOT) : name))
          .withRemedy(
              name.equals("sql_log_bin")
                  ? "Remove it. Replicas must get every change."
                  : "Remove it.");
    }
    return new Assignment(stored, cursor.rest());
  }

  /**
   * Whether the statement turns autocommit on or off, if it sets it. A variable is taken to restore
   * it.
   */
  Optional<Boolean> autocommit() {
    return assignments.stream()
        .filter(assignment -> assignment.name().equals("autocommit"))
        .reduce((_earlier, later) -> later)
        .map(
            assignment ->
                !new TokenCursor(assignment.value()).peek().name().matches("(?i)0|off|false"));
  }
}
