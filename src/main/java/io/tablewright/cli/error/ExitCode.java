package io.tablewright.cli.error;

/**
 * The command's exit codes, with their meanings for {@code --help}. The numbers are part of the
 * API.
 */
public enum ExitCode {
  DONE(0, "Success."),
  FAILED(1, "The work failed, was cancelled or would fail, or lint or doctor found an error."),
  USAGE_ERROR(2, "A mistake in the command or in a file."),
  UNAVAILABLE(3, "The cluster or a database cannot be used."),
  NEEDS_APPROVAL(4, "The work needs allowUnsafe or an approval, which was not given."),
  TIMEOUT(5, "The time in --timeout has passed."),
  BUG(70, "An unexpected error."),
  INTERRUPTED(130, "Ctrl-C. The same command goes on from there.");

  private final int code;
  private final String meaning;

  ExitCode(int code, String meaning) {
    this.code = code;
    this.meaning = meaning;
  }

  public int code() {
    return code;
  }

  public String meaning() {
    return meaning;
  }
}
