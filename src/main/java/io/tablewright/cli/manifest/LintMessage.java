package io.tablewright.cli.manifest;

import io.tablewright.binding.text.Texts;
import io.tablewright.common.Problem;

/**
 * An error or a warning about one line of a file. {@code rule} is a stable code. The component
 * names are the keys of {@code lint -o json}.
 */
public record LintMessage(String file, int line, boolean error, String rule, String message) {

  /** The error for a problem in a text that starts after {@code linesBefore} lines of the file. */
  static LintMessage of(String file, int linesBefore, Problem problem) {

    return new LintMessage(
        file, linesBefore + problem.line(), true, problem.reason().name(), problem.getMessage());
  }

  String location() {
    return file + ":" + line;
  }

  public String text() {
    return Texts.singleLine(
        "%s: %s: %s [%s]".formatted(location(), error ? "error" : "warning", message, rule));
  }

  /**
   * This message as a GitHub Actions workflow command, which annotates the line in a pull request.
   */
  public String annotation() {
    return "::%s file=%s,line=%d,title=%s::%s"
        .formatted(
            error ? "error" : "warning",
            escape(file).replace(":", "%3A").replace(",", "%2C"),
            line,
            rule,
            escape(message));
  }

  private static String escape(String text) {
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A");
  }
}
