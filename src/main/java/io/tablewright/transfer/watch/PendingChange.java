package io.tablewright.transfer.watch;

import io.tablewright.schema.key.Key;
import org.jspecify.annotations.Nullable;

/** Something that a change in the binary log leaves to do. */
public sealed interface PendingChange {
  /** An estimate of the heap that it takes. */
  default int bytes() {
    return 64;
  }

  /** A row of the transfer's table with this index must be synced. */
  record Sync(int table, Key key) implements PendingChange {
    @Override
    public int bytes() {
      return 128 + key.text().length();
    }
  }

  /**
   * Rows that refer to a value may have changed without being logged.
   *
   * @param value null if any row that refers to no parent may have
   */
  record Trace(Cascade cascade, @Nullable Key value) implements PendingChange {
    @Override
    public int bytes() {
      return 128 + (value == null ? 0 : value.text().length());
    }
  }

  /** A logged transaction may not be visible yet even after a marker, so its row is waited for. */
  record AwaitWriter(int table, Key key) implements PendingChange {}

  /**
   * Another connection has written to a shadow table. After a restart, the last writes of the
   * earlier process look the same.
   *
   * @param key the row's key in the shadow table
   */
  record ShadowWrite(int table, Key key) implements PendingChange {
    @Override
    public int bytes() {
      return 128 + key.text().length();
    }
  }

  /** Everything must be verified again. */
  record Resync(String cause) implements PendingChange {}

  /** A statement may have changed the definition of a table. */
  record CheckDefinitions() implements PendingChange {}
}
