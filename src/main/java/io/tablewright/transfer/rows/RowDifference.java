package io.tablewright.transfer.rows;

import io.tablewright.common.Problem;
import org.jspecify.annotations.Nullable;

/**
 * How one row differs.
 *
 * @param row its key, as a person would write it
 * @param violation set if its values are right, but break a rule of the new definition
 */
public record RowDifference(String row, String how, @Nullable Problem violation) {
  static final String STRAY = "is on the target, but not in the source";

  public boolean isStray() {
    return how.equals(STRAY);
  }
}
