package io.tablewright.transfer.rows;

import io.tablewright.common.Problem;
import org.jspecify.annotations.Nullable;

/**
 * How one row differs between the source and the target.
 *
 * @param row the row's key, formatted for the user
 * @param detail the column names for {@link Kind#COLUMNS}, the description for {@link Kind#OTHER},
 *     and otherwise empty
 * @param violation the failure to raise if a sync cannot repair the row, because it breaks a rule
 *     of the new definition or collides with a row that the target already had
 */
public record RowDifference(String row, Kind kind, String detail, @Nullable Problem violation) {
  /** The ways in which a row can differ. */
  public enum Kind {
    /** The source has the row, and the target does not. */
    MISSING,
    /** The target has the row, and the source does not. */
    STRAY,
    /** Both sides have the row, with different values. */
    COLUMNS,
    /** The values are equal, but break a rule of the target's definition. */
    RULE,
    /** A difference that the {@link TableTransfer} found by a check of its own. */
    OTHER
  }

  public boolean isStray() {
    return kind == Kind.STRAY;
  }

  /** Describes the difference for the user, as the words that follow "row id=1". */
  public String description() {
    return switch (kind) {
      case MISSING -> "is missing from the target";
      case STRAY -> "is on the target, but not in the source";
      case COLUMNS -> "differs in column " + detail;
      case RULE -> "breaks a rule";
      case OTHER -> detail;
    };
  }
}
