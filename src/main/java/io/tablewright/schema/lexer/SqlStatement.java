package io.tablewright.schema.lexer;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import java.util.List;

/**
 * One statement of a script, without its delimiter.
 *
 * @param file the script's name for messages, or empty
 * @param source the whole script, in which the tokens have their offsets
 * @param start where the statement begins, which may be at the opening of a versioned comment
 */
public record SqlStatement(String file, String source, int start, int end, List<Token> tokens) {
  /** The statement as it is sent to the server. */
  public String text() {
    return source.substring(start, end);
  }

  public TokenCursor cursor() {
    return new TokenCursor(tokens);
  }

  public int line() {
    return Lexer.line(source, tokens.get(0).start());
  }

  /** The statement's place for a message, such as {@code line 7 of V2__users.sql}. */
  public String place() {
    return "line " + line() + (file.isEmpty() ? "" : " of " + file);
  }

  /**
   * Puts this statement's file and line before the problem's text, unless they are there already.
   */
  public Problem locate(Problem problem) {
    String context = "At " + place() + ":";
    return problem.cause().startsWith(context)
        ? problem
        : problem.withContext(context).atLine(line());
  }

  /** Whether any token is one of the keywords or symbols. */
  public boolean has(String... keywords) {
    return tokens.stream().anyMatch(token -> token.is(keywords));
  }

  /** A digest that ignores comments and spacing. The ledger stores it, so it must not change. */
  public String digest() {
    return Digests.of(tokens.stream().map(Token::text).toList());
  }

  /** The statement on one line, without comments. */
  public String oneLine() {
    StringBuilder line = new StringBuilder();
    int previousEnd = tokens.get(0).start();
    for (Token token : tokens) {
      line.append(token.start() == previousEnd ? "" : " ").append(token.text());
      previousEnd = token.end();
    }
    return line.toString();
  }

  @Override
  public String toString() {
    return place();
  }
}
