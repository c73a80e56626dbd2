package io.tablewright.script.folder;

import java.util.regex.Pattern;

/** What a file's path says about it, in every format. */
final class FileNames {
  private static final Pattern HIDDEN_OR_BACKUP =
      Pattern.compile(
          "(?is)(?:.*/)?\\..*|(?:.*/)?#[^/]*#|.*~|.*\\.(?:orig|bak|swp|swo|rej|tmp|old|save)");

  /** A program that is named like a migration. Go's tests and helpers such as embed.go are not. */
  private static final Pattern CODE =
      Pattern.compile(
          "(?s)(?!.*_test\\.go$)(?:[VB]?\\d|R__).*\\.(?i:java|class|kt|kts|groovy|scala|go|py|rb|php|js|ts|sh|bash|ps1|cmd|bat)");

  private FileNames() {}

  static String name(String path) {
    return path.substring(path.lastIndexOf('/') + 1);
  }

  static boolean isHiddenOrBackup(String path) {
    return HIDDEN_OR_BACKUP.matcher(path).matches();
  }

  static boolean isCode(String path) {
    return CODE.matcher(name(path)).matches();
  }

  static boolean isSql(String path) {
    return path.regionMatches(true, path.length() - 4, ".sql", 0, 4);
  }

  static String withoutSql(String path) {
    return isSql(path) ? path.substring(0, path.length() - 4) : path;
  }
}
