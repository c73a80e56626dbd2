package io.tablewright.transfer.rows;

import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import java.util.Collection;

/**
 * A set of rows of one table, identified by their keys in the source: a key span, a list of keys,
 * or a combination.
 */
public interface RowSelection {
  RowSelection ALL = _key -> "TRUE";

  /** Returns the SQL condition, for a statement in which {@code key} names the key columns. */
  String where(KeyShape key);

  /** Whether the selection is limited to a list of keys, as opposed to a range. */
  default boolean listsKeys() {
    return false;
  }

  static RowSelection of(Collection<Key> keys) {
    return listed(key -> key.in(keys), true);
  }

  private static RowSelection listed(RowSelection condition, boolean listed) {
    return new RowSelection() {
      @Override
      public String where(KeyShape key) {
        return condition.where(key);
      }

      @Override
      public boolean listsKeys() {
        return listed;
      }
    };
  }

  default RowSelection and(RowSelection other) {
    return listed(
        key -> "(" + where(key) + " AND " + other.where(key) + ")",
        listsKeys() || other.listsKeys());
  }

  default RowSelection or(RowSelection other) {
    return listed(
        key -> "(" + where(key) + " OR " + other.where(key) + ")",
        listsKeys() && other.listsKeys());
  }

  default RowSelection without(RowSelection other) {
    return and(key -> "(NOT (" + other.where(key) + "))");
  }
}
