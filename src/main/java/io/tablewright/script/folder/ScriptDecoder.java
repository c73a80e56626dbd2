package io.tablewright.script.folder;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tablewright.common.Problem;
import io.tablewright.common.TextDecoder;
import java.nio.charset.Charset;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Decodes a file of SQL: UTF-8, UTF-16 with a byte-order mark, or Latin-1 that the file announces.
 */
public final class ScriptDecoder {
  private static final Pattern SET_NAMES_LATIN1 =
      Pattern.compile("(?i)(?:^|;|/\\*!\\d*+)\\s*+SET\\s++NAMES\\s*+['\"`]?latin1\\b");

  /**
   * MySQL's latin1 is Windows-1252, with that encoding's five unused bytes as control characters.
   */
  private static final String LATIN1 = latin1Characters();

  /** A file's text, and whether it was decoded as Latin-1. */
  record Decoded(String text, boolean latin1) {}

  private ScriptDecoder() {}

  /**
   * Throws a {@link Problem} for bytes in any other encoding.
   *
   * @param subject names the file at the start of that problem's message
   */
  public static String decode(byte[] bytes, String subject) {
    return read(bytes, subject).text();
  }

  static Decoded read(byte[] bytes, String subject) {
    try {
      return new Decoded(TextDecoder.decode(bytes, subject), false);
    } catch (Problem notUnicode) {
      String raw = new String(bytes, ISO_8859_1);
      if (raw.indexOf('\0') >= 0 || !SET_NAMES_LATIN1.matcher(ScriptText.code(raw)).find()) {
        throw notUnicode;
      }
      char[] text = new char[bytes.length];
      for (int i = 0; i < text.length; i++) {
        text[i] = LATIN1.charAt(bytes[i] & 0xFF);
      }
      return new Decoded(new String(text), true);
    }
  }

  /** Decodes a file whose encoding is given by a setting. */
  static Decoded read(byte[] bytes, Charset charset, String subject) {
    String text = TextDecoder.decode(bytes, charset, "%s is not %s".formatted(subject, charset));
    boolean latin1 = Set.of("ISO-8859-1", "windows-1252").contains(charset.name());
    return new Decoded(text, latin1 && text.chars().anyMatch(c -> c >= 0x80));
  }

  private static String latin1Characters() {
    Charset windows = Charset.forName("windows-1252");
    StringBuilder characters = new StringBuilder();
    for (int code = 0; code < 256; code++) {
      char decoded = new String(new byte[] {(byte) code}, windows).charAt(0);
      characters.append(decoded == 0xFFFD ? (char) code : decoded);
    }
    return characters.toString();
  }
}
