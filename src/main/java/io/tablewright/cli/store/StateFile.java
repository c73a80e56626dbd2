package io.tablewright.cli.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import io.tablewright.mysql.endpoint.Endpoint;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The state folder of one work under {@code tablewright run}, which stands in for the API server.
 *
 * <ul>
 *   <li>{@code resource.json}: the resource with its status, written only by the run
 *   <li>{@code edits.json}: changes to the spec, written by commands such as {@code cutover
 *       --local}
 *   <li>{@code lock}: locked while a run is active
 *   <li>{@code run.log} and {@code run.log.1}: the log, see {@code RunLogFile}
 * </ul>
 *
 * <p>The JSON files are replaced atomically, and no file holds a password. A folder without {@code
 * resource.json} is not work.
 */
public record StateFile(Path folder) {
  public static final String DATABASES = Names.GROUP + "/databases";
  private static final int FORMAT = 1;
  private static final String RESOURCE = "resource.json";
  private static final String EDITS = "edits.json";

  private static Path home() {
    Map<String, String> env = System.getenv();
    return Path.of(
        env.getOrDefault(
            "XDG_STATE_HOME",
            env.getOrDefault("HOME", System.getProperty("user.home")) + "/.local/state"),
        "tablewright",
        "v" + FORMAT);
  }

  /**
   * The work's folder. Its name also depends on the databases, because the same work may run on
   * several, even at the same time.
   */
  public static StateFile of(HasMetadata work) {
    return of(work, requireNonNull(work.getMetadata().getAnnotations().get(DATABASES)));
  }

  /** The state of work that does not have the {@link #DATABASES} annotation yet. */
  public static StateFile of(HasMetadata work, List<Endpoint> endpoints) {
    return of(work, Digests.listText(endpoints.stream().map(Endpoint::identity).toList()));
  }

  private static StateFile of(HasMetadata work, String databases) {
    ObjectMeta metadata = work.getMetadata();
    return new StateFile(
        home()
            .resolve(
                Digests.of(
                    List.of(
                        work.getKind(), metadata.getNamespace(), metadata.getName(), databases))));
  }

  /** Creates the folder if it is missing, for its owner only. */
  public void createFolder() throws IOException {
    Files.createDirectories(
        folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
  }

  public static List<StateFile> all() {
    try (Stream<Path> folders = Files.list(home())) {
      return folders.map(StateFile::new).toList();
    } catch (NoSuchFileException _none) {
      return List.of();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Locks the folder until the returned channel is closed. Throws if another run holds the lock.
   */
  public FileChannel claim() throws IOException, InterruptedException {
    createFolder();
    FileChannel channel = lockFile();
    // Retry, because isInUse in another process holds the lock for a moment.
    for (int attempt = 1; channel.tryLock() == null; attempt++) {
      if (attempt == 10) {
        channel.close();
        throw CommandException.usageError(
            "Another tablewright run is doing this work. Follow it with tablewright status"
                + " --local.");
      }
      Thread.sleep(50);
    }
    return channel;
  }

  boolean isInUse() {
    try (FileChannel channel = lockFile()) {
      return channel.tryLock() == null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private FileChannel lockFile() throws IOException {
    return FileChannel.open(
        folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
  }

  public Optional<Work> read() {
    return load(RESOURCE).map(Manifests::work);
  }

  /** The stored work with its edits. Edits that the run has not seen yet raise the generation. */
  public Optional<Work> readEdited() {
    return read()
        .map(
            stored -> {
              Work edited = edited(stored);
              if (!edited.getSpec().equals(stored.getSpec())) {
                edited.getMetadata().setGeneration(stored.getMetadata().getGeneration() + 1);
              }
              return edited;
            });
  }

  long lastWritten() {
    return folder.resolve(RESOURCE).toFile().lastModified();
  }

  public void write(Work work) {
    store(RESOURCE, Manifests.JSON.valueToTree(work));
  }

  /** The work with the edits merged into its spec. */
  public Work edited(Work work) {
    ObjectNode tree = Manifests.JSON.valueToTree(work);
    load(EDITS).ifPresent(edits -> merge(tree.withObject("/spec"), edits));
    return Manifests.work(tree);
  }

  void addEdit(Map<String, Object> spec) {
    ObjectNode edits = load(EDITS).orElseGet(Manifests.JSON::createObjectNode);
    merge(edits, Manifests.JSON.valueToTree(spec));
    store(EDITS, edits);
  }

  public void deleteEdits() throws IOException {
    Files.deleteIfExists(folder.resolve(EDITS));
  }

  private static void merge(ObjectNode into, JsonNode edit) {
    edit.properties()
        .forEach(
            field -> {
              if (field.getValue().isObject()) {
                merge(into.withObjectProperty(field.getKey()), field.getValue());
              } else {
                into.set(field.getKey(), field.getValue());
              }
            });
  }

  /**
   * Reads a JSON file. A damaged file counts as missing, which is safe because the ledger records
   * what has happened.
   */
  private Optional<ObjectNode> load(String name) {
    try {
      return Optional.of(
          Json.read(new String(Files.readAllBytes(folder.resolve(name)), UTF_8), ObjectNode.class));
    } catch (NoSuchFileException | IllegalArgumentException _none) {
      return Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void store(String name, JsonNode content) {
    try {
      Path temporary =
          Files.writeString(Files.createTempFile(folder, name, ""), content.toString());
      Files.move(temporary, folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
