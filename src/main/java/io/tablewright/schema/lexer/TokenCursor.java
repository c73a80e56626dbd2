package io.tablewright.schema.lexer;

import io.tablewright.mysql.sql.TableName;
import java.util.List;

/**
 * A position in a list of tokens, for parsing by hand. Past the end it yields an empty symbol, so
 * callers need no bounds checks.
 */
public final class TokenCursor {
  private final List<Token> tokens;
  private int at;

  public TokenCursor(List<Token> tokens) {
    this.tokens = tokens;
  }

  public Token peek() {
    return at < tokens.size()
        ? tokens.get(at)
        : new Token(Token.Kind.SYMBOL, "", tokens.isEmpty() ? 0 : tokens.get(at - 1).end());
  }

  public Token next() {
    Token token = peek();
    at = Math.min(at + 1, tokens.size());
    return token;
  }

  public boolean atEnd() {
    return at >= tokens.size();
  }

  /** Steps over the keywords if they all come next, in this order. */
  public boolean accept(String... keywords) {
    for (int i = 0; i < keywords.length; i++) {
      if (at + i >= tokens.size() || !tokens.get(at + i).is(keywords[i])) {
        return false;
      }
    }
    at += keywords.length;
    return true;
  }

  /** Reads one token or, at an opening parenthesis, everything through the matching closing one. */
  public List<Token> group() {
    int from = at;
    int depth = 0;
    do {
      Token token = next();
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
    } while (depth > 0 && !atEnd());
    return tokens.subList(from, at);
  }

  /** Reads whole groups up to the first of these keywords, or to the end. */
  public List<Token> until(String... keywords) {
    int from = at;
    while (!atEnd() && !peek().is(keywords)) {
      group();
    }
    return tokens.subList(from, at);
  }

  /** Reads {@code table} or {@code database.table}. */
  public TableName tableName(String defaultDatabase) {
    String first = next().name();
    return accept(".")
        ? new TableName(first, next().name())
        : new TableName(defaultDatabase, first);
  }

  public List<Token> rest() {
    return tokens.subList(at, tokens.size());
  }
}
