package io.tablewright.cli.options;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.api.VersionsSpec;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.manifest.YamlDocument;
import io.tablewright.migration.Strategy;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.folder.VersionSource;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The options that give {@code plan} and {@code run} a folder of versions. */
final class VersionOptions {
  private static final String NAME = "versions";
  private static final int MAX_DEPTH = 16;

  @Option(
      names = "--versions",
      paramLabel = "FOLDER",
      description =
          "A folder of versioned files, as Flyway, golang-migrate, goose or dbmate runs it, or of"
              + " plain SQL files.")
  @Nullable Path folder;

  @Option(
      names = "--format",
      paramLabel = "TOOL",
      converter = FormatName.class,
      description =
          "For --versions: flyway, golang-migrate, goose, dbmate or plain. By default it is"
              + " recognized from the files.")
  VersionFormat format = VersionFormat.Auto;

  @Option(
      names = "--history-table",
      paramLabel = "TABLE",
      description = "For --versions: the tool's history table, if it is not the default one.")
  @Nullable String historyTable;

  @Option(
      names = "--baseline",
      paramLabel = "VERSION",
      description = "For --versions: an existing database has every version up to this one.")
  @Nullable String baseline;

  @Option(
      names = "--placeholder",
      paramLabel = "NAME=VALUE",
      description = "For --versions: a placeholder's value. May be repeated.")
  Map<String, String> placeholders = new TreeMap<>();

  @Option(
      names = "--allow-unsafe-version",
      paramLabel = "VERSION",
      description = "For --versions: permits this one version to discard data. May be repeated.")
  List<String> unsafeVersions = new ArrayList<>();

  /** Accepts a tool's name as its own docs spell it. */
  static final class FormatName implements CommandLine.ITypeConverter<VersionFormat> {
    @Override
    public VersionFormat convert(String text) {
      return Stream.of(VersionFormat.values())
          .filter(format -> format.name().equalsIgnoreCase(text.replace("-", "")))
          .findFirst()
          .orElseThrow(
              () ->
                  new CommandLine.TypeConversionException(
                      "expected flyway, golang-migrate, goose, dbmate or plain"));
    }
  }

  /** Throws if one of the other options is given without a folder. */
  boolean isGiven() {
    if (folder == null
        && (format != VersionFormat.Auto
            || historyTable != null
            || baseline != null
            || !placeholders.isEmpty()
            || !unsafeVersions.isEmpty())) {
      throw CommandException.usageError(
          "--format, --history-table, --baseline, --placeholder and --allow-unsafe-version go with"
              + " --versions.");
    }
    return folder != null;
  }

  /** The SchemaMigration that runs the folder, and a ConfigMap with its files. */
  List<YamlDocument> documents(@Nullable String name, String keyspace, Strategy strategy)
      throws IOException {
    Path root = Objects.requireNonNull(folder);
    ObjectNode configMap =
        Manifests.JSON.createObjectNode().put("apiVersion", "v1").put("kind", "ConfigMap");
    configMap.putObject("metadata").put("name", NAME);
    configMap.set(
        "binaryData",
        Manifests.JSON.valueToTree(VersionSource.of(read(root), format, Map.of()).base64ByPath()));

    ObjectNode migration =
        Manifests.JSON
            .createObjectNode()
            .put("apiVersion", Manifests.API_VERSION)
            .put("kind", "SchemaMigration");
    migration
        .putObject("metadata")
        .put(
            "name",
            Objects.requireNonNullElse(
                name, historyTable == null ? NAME : NAME + "-" + Manifests.nameFrom(historyTable)));
    migration
        .putObject("spec")
        .put("keyspace", keyspace)
        .put("strategy", strategy.name())
        .set(
            "versionsFrom",
            Manifests.JSON.valueToTree(
                new VersionsSpec(
                    List.of(NAME),
                    format,
                    historyTable,
                    baseline,
                    placeholders.isEmpty() ? null : placeholders,
                    unsafeVersions.isEmpty() ? null : unsafeVersions,
                    null)));
    return List.of(
        new YamlDocument(root.toString(), configMap, null),
        new YamlDocument(root.toString(), migration, null));
  }

  /** Follows links, as in a mounted ConfigMap, and leaves out hidden folders such as .git. */
  private static Map<String, byte[]> read(Path root) throws IOException {
    if (!Files.isDirectory(root)) {
      throw CommandException.usageError("--versions: %s is not a folder.".formatted(root));
    }
    Map<String, byte[]> files = new TreeMap<>();
    long bytes = 0;
    try (Stream<Path> paths = Files.walk(root, MAX_DEPTH, FileVisitOption.FOLLOW_LINKS)) {
      for (Path path : (Iterable<Path>) paths::iterator) {
        String relative =
            root.relativize(path).toString().replace(root.getFileSystem().getSeparator(), "/");
        if (("/" + relative).contains("/.")) {
          continue;
        }
        if (Files.isDirectory(path)) {
          if (root.relativize(path).getNameCount() == MAX_DEPTH) {
            throw CommandException.usageError(
                "%s is nested more than %d folders deep.".formatted(path, MAX_DEPTH - 1));
          }
          continue;
        }
        bytes += Files.size(path);
        if (bytes > VersionSource.MAX_BYTES || files.size() == VersionSource.MAX_FILES) {
          throw CommandException.usageError(
              "%s holds more than %d files or %d MiB."
                  .formatted(root, VersionSource.MAX_FILES, VersionSource.MAX_BYTES >> 20));
        }
        files.put(relative, Files.readAllBytes(path));
      }
    }
    return files;
  }
}
