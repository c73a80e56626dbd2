package io.tablewright.transfer.stream.binlog;

/** An event whose effect on the watched tables cannot be told. The stream goes on after it. */
final class UnknownEventException extends RuntimeException {
  private static final long serialVersionUID = 1;

  UnknownEventException(String cause) {
    super(cause, null, false, false);
  }
}
