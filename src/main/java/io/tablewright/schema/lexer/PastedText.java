package io.tablewright.schema.lexer;

import io.tablewright.common.Problem;

/** Undoes what editors and web pages add to SQL. */
public final class PastedText {
  private static final char NO_BREAK_SPACE = '\u00A0';

  private PastedText() {}

  /** Drops a byte-order mark, and makes line ends and the spaces between words plain ones. */
  public static String normalize(String text) {
    String lines = text.replaceFirst("^\uFEFF", "").replace("\r\n", "\n");
    return withPlainSpaces(lines.indexOf('\n') < 0 ? lines.replace('\r', '\n') : lines);
  }

  /**
   * MySQL would make such a space part of a name. With a backslash, only the SQL mode tells where
   * strings end.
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
