package io.tablewright.move.request;

import io.tablewright.common.Digests;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Selects the rows of one tenant.
 *
 * @param column the column that holds the tenant in most tables
 * @param values the values of that column that belong to the tenant
 * @param tables a rule for each table that lacks the column, by table name
 * @param triggersMayFire names or patterns of the tables whose triggers may fire for the move's own
 *     writes
 */
public record Tenant(
    String column, List<String> values, Map<String, Rule> tables, List<String> triggersMayFire) {
  /**
   * How one table's rows are selected. Exactly one component is set.
   *
   * @param column the table's own tenant column
   * @param reference whether the whole table is copied, as a reference table
   * @param joins the joins that lead from the tenant's rows to this table's
   */
  public record Rule(@Nullable String column, boolean reference, List<Join> joins) {
    private String identity() {
      return "Rule[column=%s, reference=%b, joins=%s]"
          .formatted(
              column, reference, Digests.listText(joins.stream().map(Join::identity).toList()));
    }
  }

  /**
   * Selects the rows whose column {@code to} equals column {@code from} of one of the tenant's rows
   * in {@code table}.
   */
  public record Join(String table, String from, String to) {
    private String identity() {
      return "Join[table=%s, from=%s, to=%s]".formatted(table, from, to);
    }
  }

  /** Part of the work's id, so the text must stay as it is. */
  String identity() {
    return column + Digests.listText(values) + Digests.mapText(tables, Rule::identity);
  }

  public boolean letsTriggersFire(String table, UnaryOperator<String> fold) {
    return triggersMayFire.stream()
        .anyMatch(pattern -> MoveSelection.matches(fold.apply(pattern), table));
  }
}
