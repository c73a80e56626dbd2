package io.tablewright.script.folder;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads golang-migrate's files, which it sends to the server as they are. */
final class GolangMigrateFiles {
  private static final Pattern UP = Pattern.compile("(?<version>\\d+)_(?<text>.*)\\.up\\..*");
  private static final Pattern DOWN = Pattern.compile("(?i).*\\.down\\..*");

  private GolangMigrateFiles() {}

  static boolean isUpFile(String path) {
    return UP.matcher(path).matches() && !path.contains("/");
  }

  static Optional<VersionFile> read(VersionSource source, String path) {
    Matcher name = UP.matcher(path);
    Optional<String> version =
        name.matches() && isUpFile(path)
            ? VersionOrder.parse(VersionFormat.GolangMigrate, name.group("version"))
            : Optional.empty();
    if (version.isEmpty()) {
      if (FileNames.isSql(path) && !DOWN.matcher(path).matches()) {
        throw FolderProblems.misnamed(
            path,
            VersionFormat.GolangMigrate,
            "files named <number>_<text>.up.sql, outside subfolders");
      }
      return Optional.empty();
    }
    ScriptDecoder.Decoded file = ScriptDecoder.read(source.bytes(path), path);
    return Optional.of(
        new VersionFile(
            path,
            VersionFile.Kind.VERSIONED,
            version.get(),
            name.group("text"),
            ScriptText.forServer(file.text()),
            false,
            file.latin1(),
            ScriptText.digest(file.text()),
            0,
            file.text()));
  }
}
