package io.tablewright.backup.format;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.luben.zstd.ZstdIOException;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.schema.key.Key;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file of {@link RowFileWriter}, line by line. A caller reads a row's values only if it
 * needs them.
 */
public final class RowFileReader implements AutoCloseable {
  /**
   * The longest value that is read if the row's details give no length for it. They do for every
   * large MEDIUM, LONG, JSON or geometry value, and other types are smaller, so more means damage.
   */
  private static final int MAX_UNANNOUNCED_BYTES = 16 << 20;

  private static final int END = -1;

  private final BackupFolder folder;
  private final String path;
  private final LocalFile file;
  private final InputStream in;
  private final byte[] buffer = new byte[1 << 16];
  private int at;
  private int limit;
  private byte[] scratch = new byte[256];
  private boolean inLine;
  private Key key = new Key("");
  private long hash;
  private RowFileWriter.Details details = RowFileWriter.Details.NONE;

  /** Fetches the file, and checks its SHA-256 before any row is read. */
  public RowFileReader(BackupFolder folder, Manifest.StoredFile stored) {
    this.folder = folder;
    path = stored.path();
    file = folder.fetch(stored);
    in = file.decompressing();
  }

  /** Moves to the next line, and returns false at the end of the file. */
  public boolean next() {
    while (inLine) {
      inLine = requireByte() != '\n';
    }
    if (at == limit && !fill()) {
      return false;
    }
    inLine = true;
    key = new Key(new String(requireField(), US_ASCII));
    if (inLine) {
      hash = RowFileWriter.parseHash(requireField());
      byte[] json = requireField();
      details = json.length == 0 ? RowFileWriter.Details.NONE : parseDetails(json);
    }
    return true;
  }

  private RowFileWriter.Details parseDetails(byte[] json) {
    try {
      RowFileWriter.Details parsed =
          Json.read(new String(json, UTF_8), RowFileWriter.Details.class);
      Json.requireComponents(parsed);
      return parsed;
    } catch (IllegalArgumentException _notDetails) {
      throw malformed();
    }
  }

  public Key key() {
    return key;
  }

  public long hash() {
    return hash;
  }

  public RowFileWriter.Details details() {
    return details;
  }

  /** Reads the current row's values, in which NULL is null. */
  public byte[][] values(int columns) {
    List<Integer> lengths = details.lengths();
    byte[][] values = new byte[columns][];
    for (int i = 0; i < columns; i++) {
      values[i] = field(i < lengths.size() ? lengths.get(i) : 0);
    }
    if (inLine) {
      throw malformed();
    }
    return values;
  }

  private byte[] requireField() {
    byte[] value = field(0);
    if (value == null) {
      throw malformed();
    }
    return value;
  }

  /** A value of a known length is read into its own array, so that it is in the heap only once. */
  private byte @Nullable [] field(int knownLength) {
    if (!inLine) {
      throw malformed();
    }
    int end = plainFieldEnd();
    if (end != END) {
      byte[] plain = Arrays.copyOfRange(buffer, at, end);
      inLine = buffer[end] == '\t';
      at = end + 1;
      return plain;
    }
    byte[] value = knownLength > 0 ? new byte[knownLength] : scratch;
    int length = 0;
    boolean isNull = false;
    for (int next = requireByte(); ; next = requireByte()) {
      if (next == '\t' || next == '\n') {
        inLine = next == '\t';
        return isNull
            ? null
            : knownLength > 0 && length == knownLength ? value : Arrays.copyOf(value, length);
      }
      if (next == '\\') {
        int escaped = requireByte();
        isNull = escaped == 'N';
        next = escaped == 't' ? '\t' : escaped == 'n' ? '\n' : escaped;
      }
      if (length == value.length) {
        if (knownLength > 0 || length >= MAX_UNANNOUNCED_BYTES) {
          throw malformed();
        }
        scratch = Arrays.copyOf(value, 2 * length);
        value = scratch;
      }
      value[length++] = (byte) next;
    }
  }

  /** Where the next field ends, if it lies whole in the buffer and has no escape. Most do. */
  private int plainFieldEnd() {
    for (int end = at; end < limit && buffer[end] != '\\'; end++) {
      if (buffer[end] == '\t' || buffer[end] == '\n') {
        return end;
      }
    }
    return END;
  }

  private int requireByte() {
    if (at == limit && !fill()) {
      throw malformed();
    }
    return buffer[at++] & 0xFF;
  }

  private boolean fill() {
    try {
      int read = in.read(buffer);
      at = 0;
      limit = Math.max(0, read);
      return read != END;
    } catch (ZstdIOException _notZstd) {
      throw malformed();
    } catch (IOException e) {
      throw LocalFile.failed(e);
    }
  }

  /**
   * The failure for a file that has the right SHA-256, but that Tablewright cannot have written.
   */
  public Problem malformed() {
    return folder.damaged(path, "is not in the format of a backup");
  }

  @Override
  public void close() {
    try (file) {
      in.close();
    } catch (IOException e) {
      throw LocalFile.failed(e);
    }
  }
}
