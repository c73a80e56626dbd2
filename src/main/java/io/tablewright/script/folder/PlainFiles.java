package io.tablewright.script.folder;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a folder that follows no tool's conventions, as the {@code mysql} client would. */
final class PlainFiles {
  /** A name that ends in a direction, such as {@code 1/down.sql} or {@code 1_users_down.sql}. */
  private static final Pattern DOWN =
      Pattern.compile("(?is)(?<stem>(?:.*[/._-])?)(?:down|undo|rollback)(?<suffix>\\.sql)");

  /** Starts the statements that undo a file in goose, sql-migrate, dbmate, MyBatis and Play. */
  private static final Pattern DOWN_MARKER =
      Pattern.compile(
          "(?i)\\s*+(?:--|#)[-\\s]*+(?:\\+(?:goose|migrate)\\s++down|migrate:\\s*+down|//\\s*+@undo|!downs)\\b");

  private PlainFiles() {}

  static Optional<VersionFile> read(VersionSource source, String path) {
    if (!FileNames.isSql(path) || isDownFile(source, path)) {
      return Optional.empty();
    }
    ScriptDecoder.Decoded file = ScriptDecoder.read(source.bytes(path), path);
    List<String> lines = ScriptText.lines(file.text());
    for (int i = 0; i < lines.size(); i++) {
      if (DOWN_MARKER.matcher(lines.get(i)).lookingAt()) {
        throw FolderProblems.atLine(
            path,
            i + 1,
            "a down section starts here, and a plain file runs to its end",
            "Name the format if it is goose's or dbmate's. Otherwise remove the section.");
      }
    }
    String version = FileNames.withoutSql(path);
    return Optional.of(
        new VersionFile(
            path,
            VersionFile.Kind.VERSIONED,
            version,
            FileNames.name(version),
            ScriptText.forServer(file.text().replace("\r\n", "\n")),
            false,
            file.latin1(),
            ScriptText.digest(file.text()),
            0,
            file.text()));
  }

  /** A name such as {@code 3_scale_down.sql} is a down file only beside the file that it undoes. */
  private static boolean isDownFile(VersionSource source, String path) {
    Matcher down = DOWN.matcher(path);
    if (!down.matches()) {
      return false;
    }
    String stem = down.group("stem");
    return stem.isEmpty()
        || stem.endsWith("/")
        || stem.endsWith(".")
        || Stream.of(
                stem + "up",
                stem + "UP",
                stem + "Up",
                stem + "do",
                stem.substring(0, stem.length() - 1))
            .anyMatch(up -> source.base64ByPath().containsKey(up + down.group("suffix")));
  }
}
