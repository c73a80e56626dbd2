package io.tablewright.transfer.retention;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.Archive;
import io.tablewright.mysql.Documents;
import io.tablewright.transfer.Controls;
import io.tablewright.transfer.throttle.Limits;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What the ledger keeps of retained tables, so that they can be dropped without their resource. */
public record Retention(
    @JsonProperty("tables") List<String> tables,
    @JsonProperty("rows") Map<String, List<String>> rows,
    @JsonProperty("purge") boolean purge,
    @JsonProperty("triggersMayFire") List<String> triggersMayFire,
    @JsonProperty("seconds") long seconds,
    @JsonProperty("limits") Limits limits) {
  /** Null if there are no tables. */
  public static @Nullable Retention of(List<String> tables, Controls controls) {
    return tables.isEmpty() ? null : under(tables, Map.of(), controls);
  }

  /**
   * For each table in which a tenant's rows are left behind a fence, the condition for each of its
   * values.
   */
  public static Retention ofRows(Map<String, List<String>> rows, Controls controls) {
    return under(List.of(), rows, controls);
  }

  static Retention under(List<String> tables, Map<String, List<String>> rows, Controls controls) {
    return new Retention(
        tables,
        rows,
        controls.purge(),
        controls.triggersMayFire(),
        controls.retain().plusMillis(999).toSeconds(),
        controls.limits());
  }

  /** The tables that are still to be dropped or purged. */
  List<String> doomed() {
    return purge && !rows.isEmpty() ? List.copyOf(new TreeSet<>(rows.keySet())) : tables;
  }

  static Retention of(Archive.Item item) {
    return Documents.read(item.retention(), Retention.class);
  }

  @Nullable Retention without(String table) {
    List<String> rest = tables.stream().filter(name -> !name.equals(table)).toList();
    Map<String, List<String>> left = new TreeMap<>(rows);
    left.remove(table);
    return rest.isEmpty() && left.isEmpty()
        ? null
        : new Retention(rest, left, purge, triggersMayFire, seconds, limits);
  }
}
