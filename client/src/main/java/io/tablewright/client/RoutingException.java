package io.tablewright.client;

/** The routing cannot be read, or does not say which shard has the rows that were asked for. */
public final class RoutingException extends RuntimeException {
  private static final long serialVersionUID = 1;

  RoutingException(String message) {
    super(message);
  }

  RoutingException(String message, Throwable cause) {
    super(message, cause);
  }
}
