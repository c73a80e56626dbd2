package io.tablewright.script.folder;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads dbmate's files, which hold one or more pairs of an up section and a down section. */
public final class DbmateFiles {
  private static final Pattern NAME = Pattern.compile("(?<version>\\d+)_?(?<text>[^/]*)\\.sql");
  private static final Pattern MARKER =
      Pattern.compile("--\\s*+migrate:(?<direction>up|down)(?<options>\\s.*)?");

  /**
   * Also a mistyped marker, after which dbmate would run a down section as part of the up section.
   */
  private static final Pattern LIKE_A_MARKER =
      Pattern.compile("(?i)\\s*+--\\s*+migrate\\s*+:\\s*+(?:up|down)\\b");

  private DbmateFiles() {}

  /** The number of up sections in the file. */
  public static long countUpSections(VersionFile file) {
    return file.wholeText()
        .lines()
        .map(MARKER::matcher)
        .filter(marker -> marker.matches() && marker.group("direction").equals("up"))
        .count();
  }

  static boolean isMarker(String line) {
    return LIKE_A_MARKER.matcher(line).lookingAt();
  }

  static Optional<VersionFile> read(VersionSource source, String path) {
    if (!FileNames.isSql(path)) {
      return Optional.empty();
    }
    Matcher name = NAME.matcher(path);
    if (!name.matches()
        || VersionOrder.parse(VersionFormat.Dbmate, name.group("version")).isEmpty()) {
      throw FolderProblems.misnamed(
          path,
          VersionFormat.Dbmate,
          "files named <digits><text>.sql, with .sql in lower case, outside subfolders");
    }
    ScriptDecoder.Decoded file = ScriptDecoder.read(source.bytes(path), path);
    UpSections up = new UpSections();
    boolean hasStatements = !ScriptText.code(file.text()).isBlank();
    String section = "";
    int sectionLine = 0;
    boolean inTransaction = true;
    int number = 0;
    for (String line : ScriptText.lines(file.text())) {
      number++;
      if (isMarker(line)) {
        String expected = section.equals("up") ? "down" : "up";
        Matcher marker = MARKER.matcher(line.stripTrailing());
        if (!marker.matches() || !marker.group("direction").equals(expected)) {
          throw FolderProblems.atLine(
              path,
              number,
              "the next marker must be \"-- migrate:%s\", at the start of its line"
                  .formatted(expected),
              "Correct the marker.");
        }
        section = expected;
        sectionLine = number;
        up.endStatement();
        inTransaction &=
            section.equals("down") || !List.of(line.split("\\s+")).contains("transaction:false");
      } else if (section.isEmpty()
          && !line.isBlank()
          && !line.strip().startsWith("--")
          && hasStatements) {
        throw FolderProblems.atLine(
            path,
            number,
            "only lines that start with -- may come before \"-- migrate:up\"",
            "Put that marker before the first statement.");
      }
      if (section.equals("down")) {
        up.skip();
      } else {
        up.add(line, section.isEmpty() || sectionLine == number ? "\n" : line);
      }
    }
    if (section.equals("up")) {
      throw FolderProblems.atLine(
          path,
          sectionLine,
          "no \"-- migrate:down\" follows this up section, and dbmate requires one",
          "Add that marker. Its section may be empty.");
    }
    return Optional.of(
        up.toFile(path, name.group("version"), name.group("text"), inTransaction, file));
  }
}
