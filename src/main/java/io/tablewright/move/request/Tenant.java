package io.tablewright.move.request;

import io.tablewright.common.Digests;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one tenant.
 *
 * @param tables how those tables that lack the column are tied to the tenant
 * @param triggersMayFire names or patterns of the tables whose triggers may fire for our writes
 */
public record Tenant(
    String column, List<String> values, Map<String, Rule> tables, List<String> triggersMayFire) {
  /** Exactly one of these is set. */
  public record Rule(@Nullable String column, boolean reference, List<Join> joins) {
    private String identity() {
      return "Rule[column=%s, reference=%b, joins=%s]"
          .formatted(
              column, reference, Digests.listText(joins.stream().map(Join::identity).toList()));
    }
  }

  /**
   * The rows whose column {@code to} equals column {@code from} of one of the tenant's rows in a
   * table.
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
