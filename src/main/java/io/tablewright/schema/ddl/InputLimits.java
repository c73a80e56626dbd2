package io.tablewright.schema.ddl;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import java.util.Collection;
import java.util.List;

/**
 * How large one piece of work may be. Each bound is far above real use, and is checked in one pass.
 */
public final class InputLimits {
  private static final int NESTING = 256;
  private static final int STATEMENTS = 2_000;
  private static final int TABLES = 5_000;

  /** A dump has about ten statements for each table. */
  private static final int SCHEMA_STATEMENTS = 10 * TABLES;

  private InputLimits() {}

  /** Throws a {@link Problem} for a migration's text that is too long or too deep. */
  public static void requireStatements(String sql) {
    require(List.of(sql), STATEMENTS);
  }

  /** The same for the files of a declared schema. */
  public static void requireSchema(Collection<String> files) {
    require(files, SCHEMA_STATEMENTS);
  }

  public static void requireTables(int count) {
    if (count > TABLES) {
      throw exceeded("The work covers %d tables, and the limit is %d.".formatted(count, TABLES))
          .withRemedy("Split it.");
    }
  }

  private static void require(Collection<String> texts, int most) {
    int statements = 0;
    for (String text : texts) {
      int depth = 0;
      boolean between = true;
      for (Token token : tokens(text)) {
        depth = Math.max(0, depth + (token.is("(") ? 1 : token.is(")") ? -1 : 0));
        if (depth > NESTING) {
          throw exceeded("The SQL nests parentheses more than %d deep.".formatted(NESTING))
              .withRemedy("Simplify it.");
        }
        statements += between && !token.is(";") ? 1 : 0;
        between = token.is(";");
      }
    }
    if (statements > most) {
      throw exceeded("The SQL has %d statements, and the limit is %d.".formatted(statements, most))
          .withRemedy("Split it.");
    }
  }

  /** Whether a quote is closed depends on the server's SQL mode, so that is left to the planner. */
  private static List<Token> tokens(String text) {
    try {
      return Lexer.tokenize(text);
    } catch (Problem _unbalanced) {
      return List.of();
    }
  }

  private static Problem exceeded(String message) {
    return Problem.failure(Reason.LimitExceeded, message);
  }
}
