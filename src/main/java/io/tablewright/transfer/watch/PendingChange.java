package io.tablewright.transfer.watch;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An item of the backlog: something to do because of a binlog event. A {@code table} component is
 * an index into the transfer's tables.
 */
public sealed interface PendingChange {
  /** Estimates the heap that this item takes, so that the backlog can be bounded. */
  default int bytes() {
    return 64;
  }

  /** The row with this key must be synced. */
  record Sync(int table, Key key) implements PendingChange {
    @Override
    public int bytes() {
      return 128 + key.text().length();
    }
  }

  /**
   * A cascade may have changed child rows without row events. They must be found and synced.
   *
   * @param value the parent's referenced value, or null to search for all child rows without a
   *     parent
   */
  record Trace(Cascade cascade, @Nullable Key value) implements PendingChange {
    @Override
    public int bytes() {
      return 128 + (value == null ? 0 : value.text().length());
    }
  }

  /**
   * Like {@link Sync}, but the sync must first wait for the row's writer. Before MySQL 8.0.30, an
   * XA transaction may still be invisible after a later marker has committed.
   */
  record AwaitWriter(int table, Key key) implements PendingChange {}

  /**
   * Another connection wrote to a shadow table. After a restart, the previous process's last writes
   * are reported this way too.
   *
   * @param key the row's key in the shadow table
   */
  record ShadowWrite(int table, Key key) implements PendingChange {
    @Override
    public int bytes() {
      return 128 + key.text().length();
    }
  }

  /**
   * The affected rows are unknown, so every row must be verified again.
   *
   * @param cause a clause for the user, to follow "because"
   * @param tables the only tables that can have changed, in lower case, or none if any can
   */
  record Resync(String cause, Set<TableName> tables) implements PendingChange {
    public Resync(String cause) {
      this(cause, Set.of());
    }

    public boolean mayConcern(TableName table) {
      return tables.isEmpty() || tables.contains(table.inLowerCase());
    }
  }

  /** DDL may have changed a table, so the definitions must be compared with the plan. */
  record CheckDefinitions() implements PendingChange {}
}
