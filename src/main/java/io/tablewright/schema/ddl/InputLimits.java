package io.tablewright.schema.ddl;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import java.util.Collection;
import java.util.List;

/**
 * Refuses work that is too large to plan. Each limit is far above real use, and is checked in one
 * pass over the input.
 */
public final class InputLimits {
  private static final int MAX_NESTING = 256;
  private static final int MAX_STATEMENTS = 2_000;
  private static final int MAX_TABLES = 5_000;

  /** A dump has about ten statements for each table. */
  private static final int MAX_SCHEMA_STATEMENTS = 10 * MAX_TABLES;

  private InputLimits() {}

  /** Throws a {@link Problem} if a migration has too many statements or nests too deeply. */
  public static void requireStatements(String sql) {
    require(List.of(sql), MAX_STATEMENTS);
  }

  /** Throws a {@link Problem} if a declared schema has too many statements or nests too deeply. */
  public static void requireSchema(Collection<String> files) {
    require(files, MAX_SCHEMA_STATEMENTS);
  }

  /** Like {@link #requireSchema}, for one script, which may be a dump too. */
  public static void requireScript(String sql) {
    requireSchema(List.of(sql));
  }

  public static void requireTables(int count) {
    if (count > MAX_TABLES) {
      throw exceeded("The work covers %d tables, and the limit is %d.".formatted(count, MAX_TABLES))
          .withRemedy("Split it.");
    }
  }

  private static void require(Collection<String> texts, int maxStatements) {
    int statements = 0;
    for (String text : texts) {
      int depth = 0;
      boolean atStatementStart = true;
      for (Token token : tokens(text)) {
        depth = Math.max(0, depth + (token.is("(") ? 1 : token.is(")") ? -1 : 0));
        if (depth > MAX_NESTING) {
          throw exceeded("The SQL nests parentheses more than %d deep.".formatted(MAX_NESTING))
              .withRemedy("Simplify it.");
        }
        statements += atStatementStart && !token.is(";") ? 1 : 0;
        atStatementStart = token.is(";");
      }
    }
    if (statements > maxStatements) {
      throw exceeded(
              "The SQL has %d statements, and the limit is %d."
                  .formatted(statements, maxStatements))
          .withRemedy("Split it.");
    }
  }

  /**
   * Returns no tokens for text with an unclosed quote. Whether a quote is closed depends on the
   * server's SQL mode, so the planner reports that.
   */
  private static List<Token> tokens(String text) {
    try {
      return Lexer.tokenize(text);
    } catch (Problem _unbalanced) {
      return List.of();
    }
  }

  private static Problem exceeded(String cause) {
    return Problem.failure(Reason.LimitExceeded, cause);
  }
}
