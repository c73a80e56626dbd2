package io.tablewright.script.folder;

import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Replaces the variables in one line under goose's {@code ENVSUB ON}. The values come from the
 * placeholders, because the process's environment holds the operator's own secrets.
 */
record GooseVariables(Map<String, String> values, String path, int line) {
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
