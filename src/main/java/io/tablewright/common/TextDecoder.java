package io.tablewright.common;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.util.Set;

/** Turns a file's bytes into text, and never replaces a byte that it cannot decode. */
public final class TextDecoder {
  private TextDecoder() {}

  /**
   * Decodes UTF-8, or UTF-16 with a byte-order mark. Throws a {@link Problem} for any other
   * encoding.
   *
   * @param subject names the input at the start of that problem's message
   */
  public static String decode(byte[] bytes, String subject) {
    return decode(
        bytes,
        isUtf16(bytes) ? UTF_16 : UTF_8,
        subject + " is neither UTF-8 nor UTF-16 with a byte-order mark");
  }

  /**
   * Decodes the given encoding, and removes a byte-order mark.
   *
   * @param complaint starts the message of the {@link Problem} for bytes in another encoding
   */
  public static String decode(byte[] bytes, Charset charset, String complaint) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharsetDecoder decoder = charset.newDecoder();
    CharBuffer out =
        CharBuffer.allocate((int) Math.ceil(bytes.length * (double) decoder.maxCharsPerByte()));
    boolean malformed = decoder.decode(in, out, true).isError();
    String text = out.flip().toString();
    // UTF-16 without a byte-order mark decodes as valid UTF-8 that is full of zero bytes.
    int zero = text.indexOf('\0');
    if (malformed || zero >= 0) {
      int line =
          1
              + (int)
                  text.chars()
                      .limit(zero >= 0 ? zero : text.length())
                      .filter(c -> c == '\n')
                      .count();
      throw Problem.needsAction(
              Reason.InvalidSql,
              "%s: line %d has the byte 0x%02X."
                  .formatted(complaint, line, zero >= 0 ? 0 : in.get()))
          .atLine(line)
          .withRemedy("Save it as UTF-8.");
    }
    return text.replaceFirst("^\uFEFF", "");
  }

  /** Whether the bytes start with UTF-16's byte-order mark. */
  public static boolean isUtf16(byte[] bytes) {
    return bytes.length >= 2
        && Set.of(0xFEFF, 0xFFFE).contains((bytes[0] & 0xFF) << 8 | (bytes[1] & 0xFF));
  }
}
