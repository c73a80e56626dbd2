package io.tablewright.transfer.stream.binlog;

/**
 * A binlog event whose effect on the watched tables cannot be determined. The stream requests a
 * resync, with the message as its cause, and continues with the next event.
 */
final class UnknownEventException extends RuntimeException {
  private static final long serialVersionUID = 1;

  UnknownEventException(String cause) {
    super(cause, null, false, false);
  }
}
