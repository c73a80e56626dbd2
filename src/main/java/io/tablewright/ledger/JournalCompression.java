package io.tablewright.ledger;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/**
 * Compresses a long journal, such as one with the definitions of a thousand tables, so that it fits
 * into one statement.
 */
final class JournalCompression {
  private static final int MAX_UNCOMPRESSED_CHARS = 16_000;
  private static final String PREFIX = "gzip:";

  private JournalCompression() {}

  static String pack(String json) {
    if (json.length() <= MAX_UNCOMPRESSED_CHARS) {
      return json;
    }
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(json.getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return PREFIX + Base64.getEncoder().encodeToString(packed.toByteArray());
  }

  static String unpack(String stored) {
    if (!stored.startsWith(PREFIX)) {
      return stored;
    }
    try (InputStream in =
        new GZIPInputStream(
            new ByteArrayInputStream(
                Base64.getDecoder().decode(stored.substring(PREFIX.length()))))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
