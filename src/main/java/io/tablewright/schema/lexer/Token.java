package io.tablewright.schema.lexer;

import java.util.stream.Stream;

/**
 * One word, quoted name, string or symbol of SQL text.
 *
 * @param start the token's offset in the text
 */
public record Token(Kind kind, String text, int start) {
  /** What a token is, as far as can be told without a grammar. */
  public enum Kind {
    /** A keyword, a bare name or a number. */
    WORD,
    QUOTED_NAME,
    STRING,
    SYMBOL
  }

  public int end() {
    return start + text.length();
  }

  /** Whether this is one of the keywords or symbols, in any letter case. */
  public boolean is(String... candidates) {
    return (kind == Kind.WORD || kind == Kind.SYMBOL)
        && Stream.of(candidates).anyMatch(text::equalsIgnoreCase);
  }

  public boolean isName() {
    return kind == Kind.WORD || kind == Kind.QUOTED_NAME;
  }

  /** The text without its quotes. Backslashes are left as they are. */
  public String name() {
    if (kind == Kind.WORD || kind == Kind.SYMBOL) {
      return text;
    }
    String quote = text.substring(0, 1);
    return text.substring(1, text.length() - 1).replace(quote + quote, quote);
  }

  /** The content of a string, as MySQL reads it when backslashes escape. */
  public String unescaped() {
    StringBuilder result = new StringBuilder();
    for (int at = 1; at < text.length() - 1; at++) {
      char c = text.charAt(at);
      if (c == '\\') {
        c = text.charAt(++at);
        int special = "0bnrtZ".indexOf(c);
        c = special < 0 ? c : "\0\b\n\r\t\032".charAt(special);
      } else if (c == text.charAt(0)) {
        at++;
      }
      result.append(c);
    }
    return result.toString();
  }
}
