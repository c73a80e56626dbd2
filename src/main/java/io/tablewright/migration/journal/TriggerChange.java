package io.tablewright.migration.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Trigger;
import java.util.ArrayList;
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
   * Those of the table's present triggers that stay. A new trigger can only be put after the others
   * of its timing and event, so everything from the first difference on is created again.
   */
  public List<Trigger> keptOf(List<Trigger> present) {
    List<Trigger> kept = new ArrayList<>();
    present.stream()
        .map(Trigger::firing)
        .distinct()
        .forEach(
            firing -> {
              List<Trigger> now = withFiring(present, firing);
              List<Trigger> wanted = withFiring(after, firing);
              for (int i = 0;
                  i < Math.min(now.size(), wanted.size()) && now.get(i).equals(wanted.get(i));
                  i++) {
                kept.add(now.get(i));
              }
            });
    return kept;
  }

  private static List<Trigger> withFiring(List<Trigger> triggers, String firing) {
    return triggers.stream().filter(trigger -> trigger.firing().equals(firing)).toList();
  }
}
