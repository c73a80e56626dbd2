package io.tablewright.schema.diff.definition;

import io.tablewright.schema.lexer.Token;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Removes database qualifiers, such as {@code shop.} in {@code shop.orders}, from a statement, so
 * that it can run in the scratch database and be compared across databases.
 */
public final class DatabaseQualifiers {
  private static final Pattern FRACTION = Pattern.compile("(?i)\\d+(e\\d*)?");

  private DatabaseQualifiers() {}

  /** The tokens without the qualifiers that {@code isRemoved} accepts. */
  public static List<Token> without(List<Token> tokens, Predicate<Token> isRemoved) {
    Set<String> bareNames = new HashSet<>();
    for (int i = 0; i < tokens.size(); i++) {
      if (tokens.get(i).isName() && !isDot(tokens, i + 1)) {
        bareNames.add(TokenText.lower(tokens.get(i).name()));
      }
    }
    List<Token> kept = new ArrayList<>();
    int at = 0;
    while (at < tokens.size()) {
      if (isDatabase(tokens, at, bareNames) && isRemoved.test(tokens.get(at))) {
        at += 2;
      }
      kept.add(tokens.get(at++));
    }
    return kept;
  }

  /**
   * Whether the token is a database's name. In {@code a.b}, {@code a} could also be a table or an
   * alias, but would then occur somewhere in the statement without a dot after it.
   */
  private static boolean isDatabase(List<Token> tokens, int at, Set<String> bareNames) {
    Token token = tokens.get(at);
    if (!isDot(tokens, at + 1)
        || !token.isName()
        || at + 2 >= tokens.size()
        || !tokens.get(at + 2).isName()
        || isDot(tokens, at - 1)
        || FRACTION.matcher(token.text()).matches()
        || FRACTION.matcher(tokens.get(at + 2).text()).matches()) {
      return false;
    }
    return isDot(tokens, at + 3)
        || !bareNames.contains(TokenText.lower(token.name()))
        || isTablePosition(tokens, at);
  }

  /** Whether the syntax requires a table at this position, as it does after FROM or JOIN. */
  private static boolean isTablePosition(List<Token> tokens, int at) {
    int before = at - 1;
    while (before > 0 && tokens.get(before).is("(")) {
      before--;
    }
    if (before < 0 || !tokens.get(before).is("FROM")) {
      return before >= 0 && tokens.get(before).is("JOIN", "STRAIGHT_JOIN", "REFERENCES");
    }
    // FROM also occurs among the arguments of EXTRACT, SUBSTRING and TRIM.
    for (int i = before, depth = 0; i >= 0 && depth >= 0; i--) {
      if (depth == 0 && tokens.get(i).is("SELECT")) {
        return true;
      }
      depth += tokens.get(i).is(")") ? 1 : tokens.get(i).is("(") ? -1 : 0;
    }
    return false;
  }

  private static boolean isDot(List<Token> tokens, int at) {
    return at >= 0 && at < tokens.size() && tokens.get(at).text().equals(".");
  }
}
