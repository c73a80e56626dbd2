package io.tablewright.schema.lexer;

import io.tablewright.common.Problem;

/** Removes the invisible characters that editors and web pages add to SQL. */
public final class PastedText {
  private static final char NO_BREAK_SPACE = '\u00A0';

  private PastedText() {}

  /** Drops a byte-order mark, and normalizes line ends and no-break spaces. */
  public static String normalize(String text) {
    String lines = text.replaceFirst("^\uFEFF", "").replace("\r\n", "\n");
    return withPlainSpaces(lines.indexOf('\n') < 0 ? lines.replace('\r', '\n') : lines);
  }

  /**
   * Replaces no-break spaces outside quotes, which MySQL would read as part of a name. Text with a
   * backslash is left alone, because only the server's SQL mode tells where its strings end.
   */
  private static String withPlainSpaces(String text) {
    if (text.indexOf(NO_BREAK_SPACE) < 0 || text.indexOf('\\') >= 0) {
      return text;
    }
    try {
      StringBuilder plain = new StringBuilder(text);
      Lexer.tokenize(text).stream()
          .filter(token -> token.kind() == Token.Kind.WORD)
          .forEach(
              word ->
                  plain.replace(
                      word.start(), word.end(), word.text().replace(NO_BREAK_SPACE, ' ')));
      return plain.toString();
    } catch (Problem _unbalanced) {
      return text;
    }
  }
}
