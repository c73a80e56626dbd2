package io.tablewright.script.folder;

import io.tablewright.common.TextDecoder;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The settings of one of Flyway's files. They come from {@code <file>.conf}, and otherwise from a
 * {@code flyway.conf} at the top of the folder.
 */
record FlywaySettings(
    Optional<Charset> encoding,
    boolean executeInTransaction,
    boolean placeholderReplacement,
    boolean shouldExecute) {
  private static final String FOLDER_FILE = "flyway.conf";

  /** The settings in flyway.conf that say where Flyway finds the server and the files. */
  private static final Set<String> CONNECTION =
      Set.of("url", "user", "password", "driver", "locations");

  static FlywaySettings ofFolder(VersionSource source) {
    return new FlywaySettings(Optional.empty(), true, true, true).overriddenBy(source, FOLDER_FILE);
  }

  /** These settings with those in the given file, if it exists. */
  FlywaySettings overriddenBy(VersionSource source, String path) {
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
    return new FlywaySettings(charset, transaction, replacement, execute);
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
