package io.tablewright.binding.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.lexer.Lexer;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import java.util.regex.Pattern;

/** Decodes text from files, and makes untrusted text safe for a log, a terminal or Markdown. */
public final class Texts {
  private static final Pattern CONTROL =
      Pattern.compile("[\\p{Cc}\\u2028\\u2029\\u202A-\\u202E\\u2066-\\u2069]");

  private Texts() {}

  /**
   * Decodes UTF-8, or UTF-16 with a byte-order mark. Throws a {@link Problem} for any other
   * encoding.
   *
   * @param subject names the input at the start of that problem's message
   */
  public static String decode(byte[] bytes, String subject) {
    boolean isUtf16 =
        bytes.length >= 2
            && Set.of(0xFEFF, 0xFFFE).contains((bytes[0] & 0xFF) << 8 | (bytes[1] & 0xFF));
    Charset charset = isUtf16 ? StandardCharsets.UTF_16 : UTF_8;
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    boolean malformed = charset.newDecoder().decode(in, out, true).isError();
    String text = out.flip().toString();
    // UTF-16 without a byte-order mark decodes as valid UTF-8 that is full of zero bytes.
    int zero = text.indexOf('\0');
    if (malformed || zero >= 0) {
      int line = Lexer.line(text, zero >= 0 ? zero : text.length());
      throw Problem.needsAction(
              Reason.InvalidSql,
              "%s is neither UTF-8 nor UTF-16 with a byte-order mark: line %d has the byte 0x%02X."
                  .formatted(subject, line, zero >= 0 ? 0 : in.get()))
          .atLine(line)
          .withRemedy("Save it as UTF-8.");
    }
    return text.replaceFirst("^\uFEFF", "");
  }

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
