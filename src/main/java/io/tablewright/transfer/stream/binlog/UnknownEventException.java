package io.tablewright.transfer.stream.binlog;

import static java.util.Objects.requireNonNull;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.transfer.watch.PendingChange;
import java.util.Set;

/**
 * A binlog event whose effect on the watched tables cannot be determined. The stream requests a
 * resync, with the message as its cause, and continues with the next event.
 */
final class UnknownEventException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final transient Set<TableName> tables;

  UnknownEventException(String cause) {
    this(cause, Set.of());
  }

  /** {@code tables} are the only ones that the event can have changed. */
  UnknownEventException(String cause, Set<TableName> tables) {
    super(cause, null, false, false);
    this.tables = tables;
  }

  PendingChange.Resync toResync() {
    return new PendingChange.Resync(requireNonNull(getMessage()), tables);
  }
}
