package io.tablewright.cli.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.jboss.logmanager.handlers.SizeRotatingFileHandler;
import org.jspecify.annotations.Nullable;

/**
 * Appends the log to a file in a run's state folder until it is closed. At 10 MiB the file is
 * renamed to {@code run.log.1}, which replaces the previous one, so the log never takes much more
 * than 20 MiB.
 */
public final class RunLogFile implements AutoCloseable {
  private static final String NAME = "run.log";
  private static final long MAX_FILE_BYTES = 10L << 20;

  private final SizeRotatingFileHandler handler;

  /** The folder must exist. */
  public RunLogFile(Path folder) throws IOException {
    Path file = folder.resolve(NAME);
    handler =
        new SizeRotatingFileHandler(MAX_FILE_BYTES, 1) {
          /** Called with each new file, also after a rotation, before anything is written to it. */
          @Override
          public void setOutputStream(@Nullable OutputStream stream) {
            if (stream != null) {
              restrictToOwner(file);
            }
            super.setOutputStream(stream);
          }
        };
    handler.setFormatter(new LogLineFormatter());
    handler.setCharset(UTF_8);
    handler.setAutoFlush(true);
    handler.setAppend(true);
    handler.setFile(file.toFile());
    CommandLog.addHandler(handler);
  }

  /** The log names tables and keys, and quotes DDL. */
  private static void restrictToOwner(Path file) {
    try {
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
    } catch (IOException _unsupported) {
      // Some file systems have no permissions, which is no reason to stop a run.
    }
  }

  @Override
  public void close() {
    CommandLog.removeHandler(handler);
    handler.close();
  }
}
