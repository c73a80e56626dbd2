package io.tablewright.script.folder;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.common.TextDecoder;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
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
  private final Settings folderSettings;
  private final Map<String, String> placeholders = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

  FlywayFiles(VersionSource source, String database, String user) {
    this.source = source;
    folderSettings = Settings.ofFolder(source);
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
    Settings settings = folderSettings.overriddenBy(source, path + ".conf");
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

  /**
   * The settings of one of Flyway's files. They come from {@code <file>.conf}, and otherwise from a
   * {@code flyway.conf} at the top of the folder.
   */
  private record Settings(
      Optional<Charset> encoding,
      boolean executeInTransaction,
      boolean placeholderReplacement,
      boolean shouldExecute) {
    private static final String FOLDER_FILE = "flyway.conf";

    /** The settings in flyway.conf that say where Flyway finds the server and the files. */
    private static final Set<String> CONNECTION =
        Set.of("url", "user", "password", "driver", "locations");

    static Settings ofFolder(VersionSource source) {
      return new Settings(Optional.empty(), true, true, true).overriddenBy(source, FOLDER_FILE);
    }

    /** These settings with those in the given file, if it exists. */
    Settings overriddenBy(VersionSource source, String path) {
      if (!source.base64ByPath().containsKey(path)) {
        return this;
      }
      Optional<Charset> charset = encoding;
      boolean transaction = executeInTransaction;
      boolean replacement = placeholderReplacement;
      boolean execute = shouldExecute;
      List<String> lines =
          TextDecoder.decode(source.bytes(path), path).lines().map(String::strip).toList();
      for (int number = 1; number <= lines.size(); number++) {
        String[] setting = lines.get(number - 1).split("\\s*[=:]\\s*", 2);
        String key = setting[0].replaceFirst("^flyway\\.", "");
        String value = setting.length > 1 ? setting[1] : "";
        if (key.isEmpty()
            || key.startsWith("#")
            || key.startsWith("!")
            || (path.equals(FOLDER_FILE) && CONNECTION.contains(key))) {
          continue;
        }
        switch (key) {
          case "encoding" -> charset = Optional.of(charset(path, number, value));
          case "executeInTransaction" -> transaction = flag(path, number, key, value);
          case "placeholderReplacement" -> replacement = flag(path, number, key, value);
          case "shouldExecute" -> execute = flag(path, number, key, value);
          default ->
              throw FolderProblems.atLine(
                  path,
                  number,
                  "the setting %s is not supported".formatted(key),
                  "Keep only encoding, executeInTransaction, placeholderReplacement and"
                      + " shouldExecute.");
        }
      }
      return new Settings(charset, transaction, replacement, execute);
    }

    private static boolean flag(String path, int line, String key, String value) {
      if (!value.matches("(?i)true|false")) {
        throw FolderProblems.atLine(
            path,
            line,
            key + " is neither true nor false",
            "Give one of them. Expressions are not supported.");
      }
      return Boolean.parseBoolean(value);
    }

    private static Charset charset(String path, int line, String name) {
      try {
        return Charset.forName(name);
      } catch (IllegalArgumentException _unknown) {
        throw FolderProblems.atLine(
            path,
            line,
            "the encoding \"%s\" is unknown".formatted(name),
            "Give a name such as UTF-8 or ISO-8859-1.");
      }
    }
  }
}
