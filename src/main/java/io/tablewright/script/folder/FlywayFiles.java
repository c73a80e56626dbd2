package io.tablewright.script.folder;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32;

/** Reads Flyway's files. */
public final class FlywayFiles {
  private static final Pattern NAME =
      Pattern.compile(
          "(?:(?<prefix>[VBU])(?<version>\\d++(?:[._]\\d++)*+)|R(?=__))(?:__(?<text>.*))?\\.(?i:sql)");
  private static final Pattern CALLBACK =
      Pattern.compile("(?:(?:before|after)[A-Z][A-Za-z]*|createSchema)(?:__.*)?\\.(?i:sql)");
  private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{([^}\r\n]{0,1000}+)}");

  private final VersionSource source;
  private final FlywaySettings folderSettings;
  private final Map<String, String> placeholders = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

  FlywayFiles(VersionSource source, String database, String user) {
    this.source = source;
    folderSettings = FlywaySettings.ofFolder(source);
    placeholders.putAll(
        Map.of("flyway:defaultSchema", database, "flyway:database", database, "flyway:user", user));
    placeholders.putAll(new TreeMap<>(source.placeholders()));
  }

  /** The version as Flyway stores it, which keeps the zeros of the file's name. */
  public static String storedVersion(VersionFile file) {
    Matcher name = NAME.matcher(FileNames.name(file.path()));
    return name.matches() && name.group("version") != null
        ? name.group("version").replace('_', '.')
        : file.version();
  }

  /** Flyway's checksum: the CRC-32 of the lines in UTF-8, without their line ends. */
  public static int checksum(String text) {
    CRC32 crc = new CRC32();
    text.lines().forEach(line -> crc.update(line.getBytes(UTF_8)));
    return (int) crc.getValue();
  }

  static boolean isMigration(String path) {
    return NAME.matcher(FileNames.name(path)).matches();
  }

  Optional<VersionFile> read(String path) {
    if (!FileNames.isSql(path)) {
      return Optional.empty();
    }
    if (CALLBACK.matcher(FileNames.name(path)).matches()) {
      throw FolderProblems.invalid(
          "%s is a Flyway callback, and Tablewright runs no callbacks.".formatted(path),
          "Move its statements into a versioned or repeatable file, or move it out of the folder.");
    }
    Matcher name = NAME.matcher(FileNames.name(path));
    if (!name.matches()
        || (name.group("version") != null
            && VersionOrder.parse(VersionFormat.Flyway, name.group("version")).isEmpty())) {
      throw FolderProblems.misnamed(
          path,
          VersionFormat.Flyway,
          "files named V<version>__<text>.sql, B<version>__<text>.sql or R__<text>.sql, with two"
              + " underscores");
    }
    String prefix = Objects.requireNonNullElse(name.group("prefix"), "R");
    if (prefix.equals("U")) {
      return Optional.empty();
    }
    FlywaySettings settings = folderSettings.overriddenBy(source, path + ".conf");
    if (!settings.shouldExecute()) {
      return Optional.empty();
    }
    byte[] bytes = source.bytes(path);
    ScriptDecoder.Decoded file =
        settings
            .encoding()
            .map(charset -> ScriptDecoder.read(bytes, charset, path))
            .orElseGet(() -> ScriptDecoder.read(bytes, path));
    String replaced =
        settings.placeholderReplacement() ? replacePlaceholders(path, file.text()) : file.text();
    String description = Objects.requireNonNullElse(name.group("text"), "").replace('_', ' ');
    VersionFile.Kind kind =
        switch (prefix) {
          case "R" -> VersionFile.Kind.REPEATABLE;
          case "B" -> VersionFile.Kind.BASELINE;
          default -> VersionFile.Kind.VERSIONED;
        };
    boolean repeatable = kind == VersionFile.Kind.REPEATABLE;
    String version =
        repeatable
            ? VersionFile.REPEATABLE_PREFIX + description
            : VersionOrder.canonical(VersionFormat.Flyway, name.group("version"));
    String compared = repeatable ? replaced : file.text();
    return Optional.of(
        new VersionFile(
            path,
            kind,
            version,
            description,
            ScriptText.forServer(replaced),
            settings.executeInTransaction(),
            file.latin1(),
            ScriptText.digest(compared),
            checksum(compared),
            file.text()));
  }

  private String replacePlaceholders(String path, String text) {
    StringBuilder result = new StringBuilder();
    Matcher placeholder = PLACEHOLDER.matcher(text);
    while (placeholder.find()) {
      String name = placeholder.group(1);
      String value =
          name.equalsIgnoreCase("flyway:filename") ? FileNames.name(path) : placeholders.get(name);
      if (value == null) {
        throw FolderProblems.unset(
                path,
                ScriptText.lines(text.substring(0, placeholder.end())).size(),
                placeholder.group())
            .withRemedy(
                "Give it a value in placeholders. If it is not a placeholder, put placeholderReplacement=false in %s.conf, or in flyway.conf for all files."
                    .formatted(path));
      }
      placeholder.appendReplacement(result, "");
      result.append(value);
      VersionSource.requireWithinLimits(1, result.length());
    }
    return placeholder.appendTail(result).toString();
  }
}
