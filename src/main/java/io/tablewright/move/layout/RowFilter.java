package io.tablewright.move.layout;

import static java.util.Objects.requireNonNull;

import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Selects the rows of one table that belong to a move.
 *
 * @param column the tenant column of an {@code OWNED} table, and otherwise null
 * @param literals the tenant's values as SQL literals for that column
 * @param keys the same values as the binlog reader spells them; empty for a text column, whose
 *     values only MySQL can compare
 * @param joins how a {@code JOINED} table is reached from the tenant's rows
 * @param condition the SQL condition for the rows on the source, or empty for all rows
 * @param index a secondary index that finds the rows, or null if the table's key does or no index
 *     does
 */
public record RowFilter(
    Kind kind,
    @Nullable Column column,
    List<String> literals,
    Set<Key> keys,
    List<ResolvedJoin> joins,
    String condition,
    @Nullable Index index) {
  static final RowFilter WHOLE =
      new RowFilter(Kind.WHOLE, null, List.of(), Set.of(), List.of(), "", null);
  static final RowFilter REFERENCE =
      new RowFilter(Kind.REFERENCE, null, List.of(), Set.of(), List.of(), "", null);

  /** How a table's rows are selected. */
  public enum Kind {
    /** Every row, in a move of whole tables. */
    WHOLE,
    /** The rows whose tenant column holds one of the tenant's values. */
    OWNED,
    /** The rows that the tenant's rows lead to by a join. */
    JOINED,
    /** Every row of a table that all tenants use. */
    REFERENCE
  }

  /**
   * A join from column {@code from} of the tenant's rows in {@code table} to column {@code to} of
   * the joined table.
   */
  public record ResolvedJoin(Table table, RowFilter rowFilter, Column from, Column to) {}

  /**
   * Whether other tenants may use the rows too. Shared rows are not fenced, and a target may have
   * them already.
   */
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
