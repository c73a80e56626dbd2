package io.tablewright.script.folder;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;

/** The problems that all formats report. */
final class FolderProblems {
  private FolderProblems() {}

  static Problem invalid(String cause, String remedy) {
    return Problem.needsAction(Reason.InvalidVersions, cause).withRemedy(remedy);
  }

  static Problem atLine(String path, int line, String complaint, String remedy) {
    return invalid("%s, line %d: %s.".formatted(path, line, complaint), remedy).atLine(line);
  }

  /** For a file of SQL that the tool would not run, which is rarely what its author meant. */
  static Problem misnamed(String path, VersionFormat format, String pattern) {
    return invalid(
        "%s would not run %s, because it runs only %s.".formatted(format.toolName(), path, pattern),
        "Rename the file, or move it out of the folder.");
  }

  static Problem noVersion(String text, VersionFormat format, String example) {
    return invalid(
        "\"%s\" is not a version in the format of %s.".formatted(text, format.toolName()),
        "Give a version such as %s.".formatted(example));
  }

  static Problem unset(String path, int line, String name) {
    return atLine(
        path,
        line,
        "the placeholder %s has no value".formatted(name),
        "Give it a value in placeholders.");
  }
}
