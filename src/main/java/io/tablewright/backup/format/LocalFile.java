package io.tablewright.backup.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;

/** A temporary file, which holds a backup's file on its way to or from the storage. */
public record LocalFile(Path path) implements AutoCloseable {
  private static final int BUFFER_BYTES = 1 << 16;

  /** Level 1 is several times as fast as the default, and its files are little larger. */
  private static final int LEVEL = 1;

  public static LocalFile create() {
    return new LocalFile(call(() -> Files.createTempFile("tablewright-", ".tmp")));
  }

  /** An operation on a local file. */
  public interface Operation<T> {
    T run() throws IOException;
  }

  /** Runs the operation, and turns its error into a {@link Problem}. */
  public static <T> T call(Operation<T> operation) {
    try {
      return operation.run();
    } catch (IOException e) {
      throw failed(e);
    }
  }

  static Problem failed(Exception error) {
    return Problem.waiting(
            Reason.StorageUnavailable,
            "The temporary folder %s cannot be used: %s."
                .formatted(System.getProperty("java.io.tmpdir"), error.getMessage()))
        .withRemedy("Check its free space.");
  }

  OutputStream compressing() {
    return call(() -> new ZstdOutputStreamNoFinalizer(Files.newOutputStream(path), LEVEL));
  }

  InputStream decompressing() {
    return call(() -> new ZstdInputStreamNoFinalizer(Files.newInputStream(path)));
  }

  /** A compressed file with this content. */
  public static LocalFile of(String content) {
    LocalFile file = create();
    try (OutputStream out = file.compressing()) {
      out.write(content.getBytes(UTF_8));
      return file;
    } catch (IOException e) {
      file.close();
      throw failed(e);
    }
  }

  long size() {
    return call(() -> Files.size(path));
  }

  String sha256() {
    MessageDigest digest = Digests.named("SHA-256");
    try (InputStream in = Files.newInputStream(path)) {
      byte[] buffer = new byte[BUFFER_BYTES];
      for (int read = in.read(buffer); read >= 0; read = in.read(buffer)) {
        digest.update(buffer, 0, read);
      }
    } catch (IOException e) {
      throw failed(e);
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  @Override
  public void close() {
    call(() -> Files.deleteIfExists(path));
  }
}
