package io.tablewright.cli.manifest;

import io.tablewright.binding.text.Texts;
import io.tablewright.common.Problem;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Something wrong or doubtful at one line of a file. {@code rule} is a stable code. */
public record LintMessage(String file, int line, boolean error, String rule, String message) {
  private static final Pattern LINE = Pattern.compile("\\bline (\\d{1,9})");

  /** {@code before} is the number of the file's lines before the text that the problem is about. */
  static LintMessage of(String file, int before, Problem problem) {
    Matcher line = LINE.matcher(problem.getMessage());
    return new LintMessage(
        file,
        before + (line.find() ? Integer.parseInt(line.group(1)) : 1),
        true,
        problem.reason().name(),
        problem.getMessage());
  }

  String location() {
    return file + ":" + line;
  }

  public String text() {
    return Texts.line(
        "%s: %s: %s [%s]".formatted(location(), error ? "error" : "warning", message, rule));
  }

  /** As a command to a GitHub workflow. */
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
