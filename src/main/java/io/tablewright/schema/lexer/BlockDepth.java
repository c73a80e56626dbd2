package io.tablewright.schema.lexer;

import java.util.List;

/**
 * Follows the nesting of compound statements in a stored program's body, to tell which semicolon
 * ends the program. A keyword counts only at the start of a statement, because BEGIN and END may
 * also be column names, IF is also a function, and CASE is also an expression.
 */
final class BlockDepth {
  private int depth;

  /**
   * Takes the body's tokens up to its next semicolon, and returns whether a block is still open.
   */
  boolean isOpenAfter(List<Token> tokens) {
    TokenCursor cursor = new TokenCursor(tokens);
    while (!cursor.atEnd()) {
      Token first = cursor.next();
      if ((first.isName() && cursor.accept(":")) || first.is("ELSE")) {
        continue;
      }
      if (first.is("BEGIN", "LOOP", "REPEAT", "IF", "CASE", "WHILE")) {
        depth++;
      }
      if (first.is("IF", "CASE", "WHILE", "ELSEIF", "WHEN")) {
        skipCondition(cursor);
      } else if (first.is("DECLARE") && cursor.next().isName() && cursor.accept("HANDLER", "FOR")) {
        skipHandlerConditions(cursor);
      } else if (!first.is("BEGIN", "LOOP", "REPEAT")) {
        depth -= first.is("END", "UNTIL") ? 1 : 0;
        break;
      }
    }
    return depth > 0;
  }

  /** Skips through the THEN or DO that ends a condition, which may hold CASE expressions. */
  private static void skipCondition(TokenCursor cursor) {
    for (int cases = 0; !cursor.atEnd(); ) {
      Token token = cursor.group().get(0);
      if (token.is(".")) {
        cursor.next();
      } else if (token.is("CASE")) {
        cases++;
      } else if (token.is("END") && cases > 0) {
        cases--;
      } else if (token.is("THEN", "DO") && cases == 0) {
        return;
      }
    }
  }

  private static void skipHandlerConditions(TokenCursor cursor) {
    do {
      if (cursor.accept("SQLSTATE")) {
        cursor.accept("VALUE");
      }
      cursor.accept("NOT");
      cursor.next();
    } while (cursor.accept(","));
  }
}
