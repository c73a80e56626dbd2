package io.tablewright.migration.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.ForeignKey;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;

/**
 * A trigger that refuses one kind of write while a swap moves triggers and constraints. It protects
 * the table if the swap is interrupted and loses its lock.
 *
 * @param event INSERT, UPDATE or DELETE
 */
public record GuardTrigger(
    @JsonProperty("name") String name,
    @JsonProperty("table") TableName table,
    @JsonProperty("event") String event) {
  /**
   * The guards for the outgoing {@code tables} and for both ends of the foreign {@code keys} that
   * move. Cascades fire no triggers, so every table whose cascades can reach a parent is guarded
   * too.
   */
  public static List<GuardTrigger> forTables(
      List<TableName> tables, List<ForeignKey> keys, Catalog catalog, MigrationNames names) {
    Map<TableName, Set<String>> events = new LinkedHashMap<>();
    BiConsumer<TableName, List<String>> guard =
        (name, tableEvents) ->
            events.computeIfAbsent(name, _name -> new TreeSet<>()).addAll(tableEvents);
    tables.forEach(table -> guard.accept(table, List.of("INSERT", "UPDATE", "DELETE")));
    Deque<TableName> reached = new ArrayDeque<>();
    for (ForeignKey key : keys) {
      guard.accept(key.child(), List.of("INSERT", "UPDATE"));
      reached.add(key.parent());
    }
    Set<TableName> seen = new HashSet<>(tables);
    for (TableName parent = reached.poll(); parent != null; parent = reached.poll()) {
      if (seen.add(parent) && !parent.table().startsWith(names.prefix())) {
        guard.accept(parent, List.of("UPDATE", "DELETE"));
        catalog.foreignKeysOf(parent).stream()
            .filter(ForeignKey::cascades)
            .forEach(key -> reached.add(key.parent()));
      }
    }
    List<GuardTrigger> guards = new ArrayList<>();
    events.forEach(
        (name, tableEvents) ->
            tableEvents.forEach(
                event ->
                    guards.add(
                        new GuardTrigger(names.prefix() + "guard_" + guards.size(), name, event))));
    return guards;
  }

  public String create(GuardSwitch guardSwitch) {
    return "CREATE TRIGGER %s BEFORE %s ON %s FOR EACH ROW IF %s THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Tablewright is cutting over. Try again.'; END IF"
        .formatted(table.sibling(name).sql(), event, table.sql(), guardSwitch.condition());
  }

  public String drop() {
    return "DROP TRIGGER " + table.sibling(name).sql();
  }
}
