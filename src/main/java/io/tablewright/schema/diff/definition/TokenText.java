package io.tablewright.schema.diff.definition;

import static java.util.stream.Collectors.toSet;

import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Function;

/** Turns lists of tokens back into text, either as SQL to send or in a normal form to compare. */
public final class TokenText {
  private static final String[] INTRODUCERS = {
    "_utf8mb4", "_utf8mb3", "_utf8", "_latin1", "_ascii"
  };

  private TokenText() {}

  public static String lower(String name) {
    return name.toLowerCase(Locale.ROOT);
  }

  /** The tokens as SQL without comments, spaced so that MySQL reads the same tokens again. */
  public static String text(List<Token> tokens) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      if (i > 0 && (tokens.get(i - 1).end() != token.start() || opensComment(tokens, i))) {
        text.append(' ');
      }
      text.append(token.text());
    }
    return text.toString();
  }

  private static boolean opensComment(List<Token> tokens, int at) {
    return tokens.get(at).text().equals("-") && tokens.get(at - 1).text().equals("-");
  }

  /**
   * A form for comparison, without introducers such as {@code _utf8mb4} before ASCII strings. MySQL
   * adds those from the character set of the client that ran the DDL.
   */
  static String comparable(List<Token> tokens) {
    return comparable(tokens, Token::text);
  }

  /** Like {@link #comparable(List)}, but also ignores the case and the quoting of names. */
  static String folded(List<Token> tokens) {
    return comparable(tokens, token -> token.isName() ? lower(token.name()) : token.text());
  }

  static String comparable(List<Token> tokens, Function<Token, String> spelling) {
    StringJoiner text = new StringJoiner(" ");
    for (int i = 0; i < tokens.size(); i++) {
      boolean introducer =
          i + 1 < tokens.size()
              && tokens.get(i + 1).kind() == Token.Kind.STRING
              && tokens.get(i).is(INTRODUCERS)
              && tokens.get(i + 1).text().chars().allMatch(c -> c < 0x80);
      if (!introducer) {
        text.add(spelling.apply(tokens.get(i)));
      }
    }
    return text.toString();
  }

  /** The names in backticks, which is how MySQL prints columns, in lower case. */
  public static Set<String> quotedNames(List<Token> tokens) {
    return tokens.stream()
        .filter(token -> token.kind() == Token.Kind.QUOTED_NAME)
        .map(token -> lower(token.name()))
        .collect(toSet());
  }

  /** The items of a list in parentheses. */
  public static List<List<Token>> items(List<Token> group) {
    return Lexer.split(group.subList(1, group.size() - 1), ",");
  }

  public static boolean has(List<Token> tokens, String... keywords) {
    return tokens.stream().anyMatch(token -> token.is(keywords));
  }
}
