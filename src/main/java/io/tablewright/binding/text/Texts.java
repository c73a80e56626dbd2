package io.tablewright.binding.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import java.util.regex.Pattern;

/** Text on its way in from a file, or out to a log or a terminal. */
public final class Texts {
  private static final Pattern CONTROL =
      Pattern.compile("[\\p{Cc}\\u2028\\u2029\\u202A-\\u202E\\u2066-\\u2069]");

  private Texts() {}

  /**
   * Reads UTF-8, or UTF-16 with a byte-order mark, and throws a {@link Problem} for anything else.
   *
   * @param subject begins the sentence that says so
   */
  public static String decode(byte[] bytes, String subject) {
    boolean wide =
        bytes.length >= 2
            && Set.of(0xFEFF, 0xFFFE).contains((bytes[0] & 0xFF) << 8 | (bytes[1] & 0xFF));
    Charset charset = wide ? StandardCharsets.UTF_16 : UTF_8;
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    boolean broken = charset.newDecoder().decode(in, out, true).isError();
    String text = out.flip().toString();
    // UTF-16 without its mark passes for UTF-8 that is full of zeros.
    int zero = text.indexOf('\0');
    if (broken || zero >= 0) {
      throw Problem.stall(
          Reason.InvalidSql,
          "%s is neither UTF-8 nor UTF-16 with a byte-order mark: line %d has the byte 0x%02X. Save it as UTF-8."
              .formatted(
                  subject,
                  1
                      + text.chars()
                          .limit(zero >= 0 ? zero : text.length())
                          .filter(c -> c == '\n')
                          .count(),
                  zero >= 0 ? 0 : in.get()));
    }
    return text.replaceFirst("^\uFEFF", "");
  }

  /** As one line that cannot move a cursor, or pass for two entries of a log. */
  public static String line(String text) {
    return CONTROL
        .matcher(text)
        .replaceAll(
            control ->
                control.group().equals("\n")
                    ? "\\\\n"
                    : "\\\\u%04x".formatted((int) control.group().charAt(0)));
  }

  /** As one line that Markdown shows as it is, also in a table. */
  public static String markdown(String text) {
    return line(text).replaceAll("[\\p{Punct}&&[^-,/]]", "\\\\$0");
  }

  /** At most this many characters, the last of which tells of a cut. */
  public static String truncate(String text, int length) {
    return text.codePointCount(0, text.length()) <= length
        ? text
        : text.substring(0, text.offsetByCodePoints(0, length - 1)) + "…";
  }
}
