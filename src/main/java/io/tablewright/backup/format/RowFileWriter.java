package io.tablewright.backup.format;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Json;
import io.tablewright.move.copy.LoadDataStream;
import io.tablewright.schema.key.Key;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;

/**
 * Writes a compressed file with a line for each row, in the default format of LOAD DATA: the key,
 * the hash, the {@link Details} or nothing, and then the values. A file of keys has only the first
 * field.
 */
public final class RowFileWriter implements AutoCloseable {
  /**
   * What a reader needs to know of an unusual row before it reads the values.
   *
   * @param lengths for a large row, each value's length, and otherwise none
   * @param types the JSON_TYPE of each ambiguous value, by column index and path
   * @param rebuilt whether a large row has a JSON document that must be rebuilt as SQL, which takes
   *     more heap
   */
  public record Details(
      @JsonProperty("lengths") List<Integer> lengths,
      @JsonProperty("types") Map<Integer, Map<String, String>> types,
      @JsonProperty("rebuilt") boolean rebuilt) {
    public static final Details NONE = new Details(List.of(), Map.of(), false);
  }

  private final LocalFile file = LocalFile.create();
  private final OutputStream out = file.compressing();
  private final byte[] buffer = new byte[1 << 16];
  private int used;
  private long rows;
  private long hashSum;

  public void addKey(Key key) {
    field(key.text().getBytes(US_ASCII));
    put('\n');
  }

  /** {@code hash} is in decimal digits, as MySQL has computed it. */
  public void addRow(Key key, byte[] hash, Details details, byte[][] values) {
    field(key.text().getBytes(US_ASCII));
    put('\t');
    field(hash);
    put('\t');
    if (!details.equals(Details.NONE)) {
      field(Json.write(details).getBytes(UTF_8));
    }
    for (byte[] value : values) {
      put('\t');
      if (value == null) {
        put('\\');
        put('N');
      } else {
        field(value);
      }
    }
    put('\n');
    rows++;
    hashSum += parseHash(hash);
  }

  /** Reads decimal digits as an unsigned number. */
  public static long parseHash(byte[] digits) {
    long hash = 0;
    for (byte digit : digits) {
      hash = 10 * hash + (digit - '0');
    }
    return hash;
  }

  /** Copies the bytes between escapes in bulk, which is several times as fast as one by one. */
  private void field(byte[] value) {
    int from = 0;
    for (int at = 0; at < value.length; at++) {
      byte next = value[at];
      if (LoadDataStream.needsEscape(next)) {
        put(value, from, at);
        put('\\');
        put(next == '\t' ? 't' : next == '\n' ? 'n' : '\\');
        from = at + 1;
      }
    }
    put(value, from, value.length);
  }

  private void put(byte[] value, int from, int to) {
    for (int at = from; at < to; ) {
      if (used == buffer.length) {
        flush();
      }
      int count = Math.min(to - at, buffer.length - used);
      System.arraycopy(value, at, buffer, used, count);
      used += count;
      at += count;
    }
  }

  private void put(int next) {
    if (used == buffer.length) {
      flush();
    }
    buffer[used++] = (byte) next;
  }

  private void flush() {
    try {
      out.write(buffer, 0, used);
      used = 0;
    } catch (IOException e) {
      throw LocalFile.failed(e);
    }
  }

  public long rows() {
    return rows;
  }

  public String hashSum() {
    return Long.toUnsignedString(hashSum);
  }

  /** Ends the file, which exists until this writer is closed. It may be called again. */
  public LocalFile finish() {
    if (used > 0) {
      flush();
    }
    try {
      out.close();
      return file;
    } catch (IOException e) {
      throw LocalFile.failed(e);
    }
  }

  @Override
  public void close() {
    try (file) {
      out.close();
    } catch (IOException _discarded) {
      // The file is deleted, so its end does not matter.
    }
  }
}
