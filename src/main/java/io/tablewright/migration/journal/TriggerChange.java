package io.tablewright.migration.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Trigger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * A change to the triggers of a table that exists before and after a migration. Both lists are in
 * firing order.
 *
 * @param table the table's name until the swap's RENAME
 * @param to its name afterwards
 * @param inPlace whether the table itself stays. A copied table's triggers are created on its
 *     shadow table instead
 */
public record TriggerChange(
    @JsonProperty("table") TableName table,
    @JsonProperty("to") TableName to,
    @JsonProperty("inPlace") boolean inPlace,
    @JsonProperty("before") List<Trigger> before,
    @JsonProperty("after") List<Trigger> after) {

  /**
   * Those of the table's present triggers that stay: the ones that are wanted, and in the wanted
   * order. Where two are in the wrong order, a fence trigger stays and the other is created again.
   */
  public List<Trigger> keptOf(List<Trigger> present) {
    List<Trigger> kept = new ArrayList<>();
    for (Trigger trigger :
        present.stream()
            .filter(after::contains)
            .sorted(Comparator.comparing(each -> !each.name().startsWith(TableName.OWN_PREFIX)))
            .toList()) {
      if (kept.stream()
          .filter(other -> other.firing().equals(trigger.firing()))
          .allMatch(
              other ->
                  (present.indexOf(other) < present.indexOf(trigger))
                      == (after.indexOf(other) < after.indexOf(trigger)))) {
        kept.add(trigger);
      }
    }
    return kept;
  }

  /**
   * Adds the statements that create the other triggers, each at its place among those that stay.
   */
  public void createMissing(List<Trigger> kept, StatementBatch batch) {
    for (int i = 0; i < after.size(); i++) {
      Trigger trigger = after.get(i);
      if (!kept.contains(trigger)) {
        String next =
            after.stream()
                .skip(i)
                .filter(later -> kept.contains(later) && later.firing().equals(trigger.firing()))
                .map(Trigger::name)
                .findFirst()
                .orElse("");
        trigger.createOn(table.table(), next, batch);
      }
    }
  }
}
