package io.tablewright.binding.routing;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.move.request.Routing;
import io.tablewright.transfer.hook.Hooks;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.time.Duration;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Publishes a move's routing as {@code routing.json} in a file. The file is replaced atomically, so
 * a reader never sees a part of it. Several moves may share it: each edits it under a lock on a
 * second file, whose name ends in {@code .lock}.
 */
public record FileRouting(Path file, RoutingChange move, Hooks hooks) implements Routing {
  private static final Logger LOG = LoggerFactory.getLogger(FileRouting.class);
  private static final long MAX_BYTES = 16L << 20;
  private static final int LOCK_ATTEMPTS = 25;
  private static final Duration LOCK_INTERVAL = Duration.ofMillis(20);

  @Override
  public void check() {
    write(move, true);
    hooks.check();
  }

  @Override
  public void publish(Map<String, String> tables) {
    write(move.withTables(tables), false);
    LOG.info(
        "Published the routing from Keyspace {} to {} in {}",
        move.from().keyspace(),
        move.to().keyspace(),
        file);
  }

  @Override
  public Routing reversed() {
    return new FileRouting(file, move.reversed(), hooks.reversed());
  }

  /** A dry run replaces an existing file with its own text, which fails if it is a mount point. */
  private void write(RoutingChange change, boolean dryRun) {
    try {
      // A symbolic link must stay one.
      Path target = Files.exists(file) ? file.toRealPath() : file.toAbsolutePath();
      try (FileChannel lock = FileChannel.open(withSuffix(target, ".lock"), CREATE, WRITE)) {
        lock(lock);
        Path next = withSuffix(target, ".next");
        try {
          String before = read(target);
          String after = RoutingDocument.after(change, before);
          writeDurably(next, dryRun ? before : after, target);
          if (!dryRun || Files.exists(target)) {
            Files.move(next, target, StandardCopyOption.ATOMIC_MOVE);
            syncFolder(target);
          }
        } finally {
          Files.deleteIfExists(next);
        }
      }
    } catch (IOException e) {
      throw refusal("cannot be written: " + e);
    } catch (IllegalArgumentException e) {
      throw refusal(String.valueOf(e.getMessage()));
    }
  }

  /** The wait is bounded, because the source may be refusing writes meanwhile. */
  private void lock(FileChannel channel) throws IOException {
    for (int attempt = 1; channel.tryLock() == null; attempt++) {
      if (attempt == LOCK_ATTEMPTS) {
        throw Problem.waiting(
            Reason.RoutingRefused,
            "Another process has locked the routing file %s.".formatted(file));
      }
      Waits.sleep(LOCK_INTERVAL);
    }
  }

  private static Path withSuffix(Path file, String suffix) {
    return file.resolveSibling(file.getFileName() + suffix);
  }

  private static String read(Path file) throws IOException {
    try {
      if (!Files.readAttributes(file, BasicFileAttributes.class).isRegularFile()) {
        throw new IllegalArgumentException("is not a regular file");
      }
      if (Files.size(file) > MAX_BYTES) {
        throw new IllegalArgumentException("is larger than 16 MiB");
      }
      return Files.readString(file);
    } catch (NoSuchFileException _first) {
      return "";
    }
  }

  /**
   * The new file gets the owner and permissions of the old, so that the application can still read
   * it.
   */
  private static void writeDurably(Path next, String document, Path old) throws IOException {
    Files.deleteIfExists(next);
    Files.writeString(next, document, StandardOpenOption.CREATE_NEW, StandardOpenOption.SYNC);
    if (Files.exists(old)) {
      PosixFileAttributes attributes = Files.readAttributes(old, PosixFileAttributes.class);
      PosixFileAttributeView view = Files.getFileAttributeView(next, PosixFileAttributeView.class);
      view.setPermissions(attributes.permissions());
      view.setGroup(attributes.group());
      view.setOwner(attributes.owner());
    }
  }

  /** Otherwise a power cut could undo the rename after the move has completed. */
  private static void syncFolder(Path file) throws IOException {
    try (FileChannel folder = FileChannel.open(requireNonNull(file.getParent()))) {
      folder.force(true);
    }
  }

  private Problem refusal(String complaint) {
    return Problem.needsAction(
            Reason.RoutingRefused, "The routing file %s %s.".formatted(file, complaint))
        .withRemedy("Fix it, or name another in --routing-file.");
  }
}
