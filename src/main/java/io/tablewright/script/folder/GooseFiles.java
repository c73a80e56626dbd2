package io.tablewright.script.folder;

import io.tablewright.common.Problem;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads one of goose's files, line by line. */
final class GooseFiles {
  private static final Pattern NAME = Pattern.compile("(?<version>\\d+)_(?<text>[^/]*)\\.sql");
  private static final Pattern MARKER = Pattern.compile("--[-\\s]*+\\+goose(?<command>.*)");

  private enum Section {
    NONE,
    UP,
    DOWN
  }

  private final String path;
  private final Map<String, String> variables;
  private final UpSections up = new UpSections();
  private Section section = Section.NONE;
  private boolean inTransaction = true;
  private boolean substituting;
  private int number;

  /** The line of the StatementBegin that is open, or zero. */
  private int statementBegin;

  private GooseFiles(String path, Map<String, String> variables) {
    this.path = path;
    this.variables = variables;
  }

  static boolean isMarker(String line) {
    return line.stripLeading().startsWith("--") && line.contains("+goose");
  }

  static Optional<VersionFile> read(VersionSource source, String path) {
    if (!FileNames.isSql(path)) {
      return Optional.empty();
    }
    Matcher name = NAME.matcher(path);
    Optional<String> version =
        name.matches()
            ? VersionOrder.parse(VersionFormat.Goose, name.group("version"))
            : Optional.empty();
    if (version.isEmpty()) {
      throw FolderProblems.misnamed(
          path,
          VersionFormat.Goose,
          "files named <number from 1>_<text>.sql, with .sql in lower case, outside subfolders");
    }
    ScriptDecoder.Decoded file = ScriptDecoder.read(source.bytes(path), path);
    GooseFiles reader = new GooseFiles(path, source.placeholders());
    // goose drops the carriage return of each line, even within a string.
    reader.readLines(file.text().replace("\r\n", "\n"));
    return Optional.of(
        reader.up.toFile(path, version.get(), name.group("text"), reader.inTransaction, file));
  }

  private void readLines(String text) {
    boolean hasStatements = !ScriptText.code(text).isBlank();
    for (String line : ScriptText.lines(text)) {
      number++;
      boolean marker = isMarker(line);
      boolean comment = line.isBlank() || line.stripLeading().startsWith("--");
      if (marker) {
        readMarker(line.stripTrailing());
      } else if (section == Section.NONE && !comment && hasStatements) {
        throw wrong("only lines that start with -- may come before \"-- +goose Up\"");
      }
      if (section == Section.DOWN) {
        up.skip();
      } else if (marker || section == Section.NONE) {
        up.add(line, "\n");
      } else {
        // goose drops the comments between statements before it looks for variables.
        boolean expand = substituting && (!comment || up.isStatementOpen());
        up.add(line, expand ? new Variables(variables, path, number).expand(line) : line);
      }
    }
    if (statementBegin > 0) {
      throw FolderProblems.atLine(
          path,
          statementBegin,
          "this StatementBegin has no StatementEnd",
          "Add \"-- +goose StatementEnd\".");
    }
    up.endStatement();
  }

  private void readMarker(String line) {
    Matcher marker = MARKER.matcher(line);
    require(marker.matches(), "a marker must start its line with \"-- +goose\"");
    String command = marker.group("command").replace("--", "").strip();
    switch (command.toUpperCase(Locale.ROOT)) {
      case "UP" -> {
        require(section == Section.NONE, "this is the file's second Up marker");
        section = Section.UP;
      }
      case "DOWN" -> {
        require(section == Section.UP, "a file has at most one Down marker, after its Up marker");
        require(
            statementBegin == 0,
            "the StatementBegin in line %d has no StatementEnd".formatted(statementBegin));
        up.endStatement();
        section = Section.DOWN;
      }
      case "STATEMENTBEGIN" -> {
        require(section != Section.NONE, "StatementBegin comes before the Up marker");
        require(
            statementBegin == 0,
            "the StatementBegin in line %d has no StatementEnd".formatted(statementBegin));
        statementBegin = number;
      }
      case "STATEMENTEND" -> {
        require(statementBegin > 0, "this StatementEnd has no StatementBegin");
        statementBegin = 0;
        up.endStatement();
      }
      case "NO TRANSACTION" -> inTransaction = false;
      case "ENVSUB ON" -> substituting = true;
      case "ENVSUB OFF" -> substituting = false;
      default -> throw wrong("goose has no marker \"%s\"".formatted(command));
    }
  }

  private void require(boolean condition, String complaint) {
    if (!condition) {
      throw wrong(complaint);
    }
  }

  private Problem wrong(String complaint) {
    return FolderProblems.atLine(path, number, complaint, "Correct the file's markers.");
  }

  /**
   * Replaces the variables in one line under goose's {@code ENVSUB ON}. The values come from the
   * placeholders, because the process's environment holds the operator's own secrets.
   */
  private record Variables(Map<String, String> values, String path, int line) {
    /** The operand of a default may hold a simple variable of its own. */
    private static final Pattern VARIABLE =
        Pattern.compile(
            "(?<escaped>[$\\\\]\\$)|\\\\\\\\|\\$(?<bare>[A-Za-z_]\\w*+)"
                + "|\\$\\{(?<name>[A-Za-z_]\\w*+)(?:(?<operator>:?[-?])(?<operand>(?:\\$\\{\\w++}|[^{}])*+))?}|(?<unknown>\\$\\{)");

    String expand(String text) {
      StringBuilder result = new StringBuilder();
      Matcher variable = VARIABLE.matcher(text);
      while (variable.find()) {
        variable.appendReplacement(result, "");
        result.append(valueOf(variable));
        VersionSource.requireWithinLimits(1, result.length());
      }
      return variable.appendTail(result).toString();
    }

    private String valueOf(Matcher variable) {
      if (variable.group("unknown") != null) {
        throw FolderProblems.atLine(
            path,
            line,
            "this form of variable is not supported",
            "Use ${NAME}, ${NAME:-default}, ${NAME-default} or ${NAME?message}.");
      }
      String name = variable.group(variable.group("bare") != null ? "bare" : "name");
      if (name == null) {
        return variable.group("escaped") != null ? "$" : variable.group();
      }
      String operator = Objects.requireNonNullElse(variable.group("operator"), "");
      String value = values.get(name);
      if (value != null && !(value.isEmpty() && operator.startsWith(":"))) {
        return value;
      }
      if (operator.endsWith("-")) {
        return expand(variable.group("operand"));
      }
      // goose would insert nothing, but a value that its environment had may just have been
      // forgotten.
      throw FolderProblems.unset(path, line, name);
    }
  }
}
