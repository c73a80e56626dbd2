package io.tablewright.move.request;

import io.tablewright.common.Digests;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Which of a table's rows a clone takes, and how it changes them, as the manifest gives it.
 *
 * @param where an SQL condition, or null for every row
 * @param set an SQL expression for each masked column
 */
public record RowRule(@Nullable String where, Map<String, String> set) {
  /** Part of the work's id and of the plan's hash, so the text must stay as it is. */
  public String identity() {
    return Digests.of(
        List.of(where == null ? "" : where, Digests.mapText(set, expression -> expression)));
  }
}
