package io.tablewright.move.layout;

import static java.util.Objects.requireNonNull;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Which rows of a table belong to a move.
 *
 * @param column the tenant's column of an owned table
 * @param literals the tenant's values, as that column takes them
 * @param condition the condition for the rows on the source, or empty for all
 * @param index one that leads to just those rows, unless the key does or none does
 */
public record RowFilter(
    Kind kind,
    @Nullable Column column,
    List<String> literals,
    List<ResolvedJoin> joins,
    String condition,
    @Nullable Index index) {
  static final RowFilter WHOLE = new RowFilter(Kind.WHOLE, null, List.of(), List.of(), "", null);
  static final RowFilter REFERENCE =
      new RowFilter(Kind.REFERENCE, null, List.of(), List.of(), "", null);

  /** The last two may serve others too, so the target may have them already. */
  public enum Kind {
    WHOLE,
    OWNED,
    JOINED,
    REFERENCE
  }

  /** A join, resolved. */
  public record ResolvedJoin(Table table, RowFilter rowFilter, Column from, Column to) {}

  public boolean isShared() {
    return kind == Kind.JOINED || kind == Kind.REFERENCE;
  }

  /** For each of the tenant's values, the condition for its rows. */
  public List<String> conditionPerValue() {
    return literals.stream()
        .map(literal -> requireNonNull(column).sql() + " = " + literal)
        .toList();
  }
}
