package io.tablewright.transfer.rows;

import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import java.util.Collection;

/** Some rows of a table, named by their keys in the source. */
public interface RowSelection {
  RowSelection ALL = _key -> "TRUE";

  /** The condition, for a statement that holds the key in these columns. */
  String where(KeyShape key);

  /** Whether it is a few keys, and not a range. */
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
