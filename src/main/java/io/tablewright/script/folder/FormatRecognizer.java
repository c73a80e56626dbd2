package io.tablewright.script.folder;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.common.TextDecoder;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds a folder's format from the markers in its files, and from their names. */
final class FormatRecognizer {
  private FormatRecognizer() {}

  static VersionFormat recognize(VersionSource source, List<String> paths) {
    Map<VersionFormat, String> examples = new EnumMap<>(VersionFormat.class);
    for (String path : paths) {
      formatOf(source, path).ifPresent(format -> examples.putIfAbsent(format, path));
    }
    if (examples.size() > 1) {
      List<String> found =
          examples.entrySet().stream()
              .map(
                  example ->
                      "%s is written for %s"
                          .formatted(example.getValue(), example.getKey().toolName()))
              .toList();
      throw FolderProblems.invalid(
          "The folder mixes formats: %s.".formatted(String.join(", and ", found)),
          "Keep one tool's files in the folder, or name its format.");
    }
    return examples.keySet().stream().findFirst().orElse(VersionFormat.Plain);
  }

  private static Optional<VersionFormat> formatOf(VersionSource source, String path) {
    if (FileNames.isSql(path)) {
      // Markers are ASCII, and the encoding is checked once the format is known.
      byte[] bytes = source.bytes(path);
      String text =
          new String(bytes, TextDecoder.isUtf16(bytes) ? UTF_16 : UTF_8)
              .replaceFirst("^\uFEFF", "");
      if (text.lines().anyMatch(GooseFiles::isMarker)) {
        return Optional.of(VersionFormat.Goose);
      }
      if (text.lines().anyMatch(DbmateFiles::isMarker)) {
        return Optional.of(VersionFormat.Dbmate);
      }
    }
    if (FlywayFiles.isMigration(path)) {
      return Optional.of(VersionFormat.Flyway);
    }
    return GolangMigrateFiles.isUpFile(path)
        ? Optional.of(VersionFormat.GolangMigrate)
        : Optional.empty();
  }
}
