package io.tablewright.operator.config;

/**
 * A mistake in how the operator is installed. The process logs the message, which includes the
 * remedy, and exits.
 */
public final class InstallationException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public InstallationException(String message) {
    super(message);
  }
}
