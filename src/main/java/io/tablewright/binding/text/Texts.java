package io.tablewright.binding.text;

import java.util.regex.Pattern;

/** Makes untrusted text safe for a log, a terminal or Markdown. */
public final class Texts {
  private static final Pattern CONTROL =
      Pattern.compile("[\\p{Cc}\\u2028\\u2029\\u202A-\\u202E\\u2066-\\u2069]");

  private Texts() {}

  /**
   * Escapes control characters, so that the text can neither move a terminal's cursor nor forge a
   * second log entry.
   */
  public static String singleLine(String text) {
    return CONTROL
        .matcher(text)
        .replaceAll(
            control ->
                control.group().equals("\n")
                    ? "\\\\n"
                    : "\\\\u%04x".formatted((int) control.group().charAt(0)));
  }

  /** Escapes the text so that Markdown shows it literally on one line, also in a table cell. */
  public static String escapeMarkdown(String text) {
    return singleLine(text).replaceAll("[\\p{Punct}&&[^-,/]]", "\\\\$0");
  }

  /** Cuts the text to at most {@code length} characters, and ends a cut text with an ellipsis. */
  public static String truncate(String text, int length) {
    return text.codePointCount(0, text.length()) <= length
        ? text
        : text.substring(0, text.offsetByCodePoints(0, length - 1)) + "…";
  }
}
