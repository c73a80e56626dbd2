package io.tablewright.script.folder;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * The migrations in a folder.
 *
 * @param format never {@link VersionFormat#Auto}
 * @param files in the order in which the tool runs them: baseline files, versioned files, and then
 *     repeatable files. A baseline file may have the version of a versioned file
 */
public record VersionFolder(VersionFormat format, List<VersionFile> files) {
  public VersionFolder {
    files = List.copyOf(files);
  }

  /**
   * Throws a {@link Problem} that names the file, the line and the cause if the folder is wrong.
   *
   * @param database the value of Flyway's built-in placeholders for the database
   * @param user the value of Flyway's built-in placeholder for the user
   */
  public static VersionFolder read(VersionSource source, String database, String user) {
    List<String> paths =
        source.base64ByPath().keySet().stream()
            .filter(path -> !FileNames.isHiddenOrBackup(path))
            .toList();
    paths.stream()
        .filter(FileNames::isCode)
        .findFirst()
        .ifPresent(
            path -> {
              throw FolderProblems.invalid(
                  "%s is a migration in code, and Tablewright runs only SQL.".formatted(path),
                  "Rewrite it in SQL. If every database has it already, move it out of the"
                      + " folder.");
            });
    VersionFormat format =
        source.format() == VersionFormat.Auto
            ? FormatRecognizer.recognize(source, paths)
            : source.format();
    Function<String, Optional<VersionFile>> reader =
        switch (format) {
          case Flyway -> new FlywayFiles(source, database, user)::read;
          case GolangMigrate -> path -> GolangMigrateFiles.read(source, path);
          case Goose -> path -> GooseFiles.read(source, path);
          case Dbmate -> path -> DbmateFiles.read(source, path);
          case Auto, Plain -> path -> PlainFiles.read(source, path);
        };
    List<VersionFile> files = new ArrayList<>();
    long length = 0;
    for (String path : paths) {
      Optional<VersionFile> file = reader.apply(path);
      file.ifPresent(files::add);
      length += file.map(read -> read.sql().length()).orElse(0);
      VersionSource.requireWithinLimits(files.size(), length);
    }
    if (files.isEmpty()) {
      throw FolderProblems.invalid(
          "The folder of versions holds no migration file.",
          "Name the folder that holds the .sql files.");
    }
    requireDistinctVersions(files);
    VersionFolder unsorted = new VersionFolder(format, files);
    files.sort(
        Comparator.comparing((VersionFile file) -> file.kind() != VersionFile.Kind.BASELINE)
            .thenComparing(VersionFile::version, unsorted::compare));
    return new VersionFolder(format, files);
  }

  /** Compares two canonical versions in the order in which the tool runs them. */
  public int compare(String version, String other) {
    return switch (format) {
      case Flyway -> VersionOrder.compareFlyway(version, other);
      // dbmate sorts whole names as text, so 10_b runs before 1_a.
      case Dbmate ->
          version.startsWith(other) || other.startsWith(version)
              ? dbmateName(version).compareTo(dbmateName(other))
              : version.compareTo(other);
      case Auto, Plain, GolangMigrate, Goose -> VersionOrder.compareNaturally(version, other);
    };
  }

  /**
   * The spelling that {@link VersionFile#version} uses. The version need not have a file. Throws a
   * {@link Problem} for text that is no version.
   */
  public String canonical(String version) {
    String canonical = VersionOrder.canonical(format, version);
    if (format != VersionFormat.Plain
        || files.stream().anyMatch(file -> file.version().equals(canonical))) {
      return canonical;
    }
    List<String> named =
        files.stream()
            .map(VersionFile::version)
            .filter(path -> FileNames.name(path).equals(canonical))
            .toList();
    if (named.size() > 1) {
      throw FolderProblems.invalid(
          "Both %s and %s have the name %s.".formatted(named.get(0), named.get(1), version),
          "Give the file's path.");
    }
    return named.isEmpty() ? canonical : named.get(0);
  }

  private String dbmateName(String version) {
    return files.stream()
        .filter(file -> file.version().equals(version))
        .map(VersionFile::path)
        .findFirst()
        .orElse(version + "_");
  }

  private static void requireDistinctVersions(List<VersionFile> files) {
    Map<String, VersionFile> seen = new HashMap<>();
    for (VersionFile file : files) {
      VersionFile first = seen.putIfAbsent(file.kind() + file.version(), file);
      if (first != null) {
        String shared =
            file.kind() == VersionFile.Kind.REPEATABLE
                ? "description, " + file.description()
                : "version, " + file.version();
        throw FolderProblems.invalid(
            "%s and %s have the same %s.".formatted(first.path(), file.path(), shared),
            "Rename the one that has not been applied.");
      }
    }
  }
}
