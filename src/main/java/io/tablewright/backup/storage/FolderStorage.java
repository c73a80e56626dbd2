package io.tablewright.backup.storage;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Storage in a folder.
 *
 * @param confinedTo a folder that no symbolic link may lead out of, or null
 */
public record FolderStorage(Path root, @Nullable Path confinedTo)
    implements Storage, Storage.Location {
  /** Ends the name of a file that is still being written. */
  public static final String PART = ".part";

  private interface FileAction<T> {
    T run(Path path) throws IOException;
  }

  @Override
  public Storage open() {
    return this;
  }

  @Override
  public String describe() {
    return root.toString();
  }

  @Override
  public void put(String path, Path file) {
    on(
        path,
        target -> {
          try (InputStream content = Files.newInputStream(file)) {
            Files.move(writePart(target, content), target, StandardCopyOption.ATOMIC_MOVE);
          }
          flush(folderOf(target));
          return true;
        });
  }

  @Override
  public boolean create(String path, byte[] content) {
    return on(
        path,
        target -> {
          Path part = writePart(target, new ByteArrayInputStream(content));
          try {
            linkOrMove(part, target);
            flush(folderOf(target));
            return true;
          } catch (FileAlreadyExistsException _taken) {
            return false;
          } finally {
            Files.deleteIfExists(part);
          }
        });
  }

  /** Only a link refuses an existing file atomically, but some file systems have no links. */
  private static void linkOrMove(Path part, Path target) throws IOException {
    try {
      Files.createLink(target, part);
    } catch (FileAlreadyExistsException e) {
      throw e;
    } catch (FileSystemException | UnsupportedOperationException _noLinks) {
      Files.move(part, target);
    }
  }

  private Path writePart(Path target, InputStream content) throws IOException {
    Path folder = folderOf(target);
    if (!Files.isDirectory(folder)) {
      Path existing = nearestExisting(folder);
      Files.createDirectories(folder);
      for (Path created = folder; !created.equals(existing); created = folderOf(created)) {
        flush(folderOf(created));
      }
    }
    // Only the owner can read a temporary file, which suits a backup.
    Path part = Files.createTempFile(folder, target.getFileName() + ".", PART);
    try (FileChannel channel = FileChannel.open(part, StandardOpenOption.WRITE)) {
      content.transferTo(Channels.newOutputStream(channel));
      channel.force(true);
      return part;
    } catch (IOException e) {
      Files.deleteIfExists(part);
      throw e;
    }
  }

  private static void flush(Path folder) throws IOException {
    try (FileChannel channel = FileChannel.open(folder)) {
      channel.force(true);
    }
  }

  @Override
  public boolean get(String path, Path into) {
    return on(
        path,
        file -> {
          try (InputStream content = Files.newInputStream(file);
              OutputStream copy = Files.newOutputStream(into)) {
            content.transferTo(copy);
            return true;
          } catch (NoSuchFileException _missing) {
            return false;
          }
        });
  }

  @Override
  public List<String> list(String folder) {
    return on(
        folder,
        path -> {
          try (Stream<Path> entries = Files.list(path)) {
            return entries.map(entry -> String.valueOf(entry.getFileName())).sorted().toList();
          } catch (NoSuchFileException | NotDirectoryException _noFolder) {
            return List.of();
          }
        });
  }

  /** Also removes the folders that this leaves empty, as S3 would seem to. */
  @Override
  public void delete(String path) {
    on(
        path,
        file -> {
          Files.deleteIfExists(file);
          try {
            for (Path folder = folderOf(file); !folder.equals(top()); folder = folderOf(folder)) {
              Files.deleteIfExists(folder);
            }
          } catch (DirectoryNotEmptyException _inUse) {
            // The other files are not ours to remove.
          }
          return true;
        });
  }

  private Path top() {
    return root.toAbsolutePath().normalize();
  }

  private <T> T on(String path, FileAction<T> action) {
    Path resolved = top().resolve(path);
    try {
      if (confinedTo != null
          && Files.exists(confinedTo)
          && !nearestExisting(resolved).toRealPath().startsWith(confinedTo.toRealPath())) {
        throw Problem.needsAction(
                Reason.StorageNotAllowed,
                "%s is a link that leads out of %s.".formatted(resolved, confinedTo))
            .withRemedy("Remove the link.");
      }
      return action.run(resolved);
    } catch (IOException e) {
      throw Problem.waiting(
              Reason.StorageUnavailable,
              "%s cannot be used: %s."
                  .formatted(
                      resolved,
                      e instanceof AccessDeniedException ? "permission denied" : e.getMessage()))
          .withRemedy("Check the folder's free space and permissions.");
    }
  }

  private static Path nearestExisting(Path path) {
    return Files.exists(path) ? path : nearestExisting(folderOf(path));
  }

  private static Path folderOf(Path path) {
    return requireNonNull(path.getParent());
  }

  @Override
  public void close() {}
}
