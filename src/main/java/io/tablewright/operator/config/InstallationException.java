package io.tablewright.operator.config;

/** A fault in how the operator is installed. Its message says what to do, and the process ends. */
public final class InstallationException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public InstallationException(String message) {
    super(message);
  }
}
