package io.tablewright.transfer.retention;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.StoredSql;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.ThrottleLimits;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What finished work retains and for how long. It is stored in the ledger, so that the cleanup can
 * run after the resource has been deleted.
 *
 * @param tables the retained tables
 * @param rows by table, the SQL condition for each of a moved tenant's values
 * @param purge whether the tenant's rows are to be deleted
 * @param triggersMayFire patterns for the tables whose DELETE triggers may fire during a purge
 * @param seconds the retention period, counted from the work's completion
 * @param limits the throttle's limits for the cleanup
 * @param databases the server's other databases in which the work retains tables. No Keyspace names
 *     them, so only this leads the cleanup there
 */
public record Retention(
    @JsonProperty("tables") List<String> tables,
    @JsonProperty("rows") Map<String, List<String>> rows,
    @JsonProperty("purge") boolean purge,
    @JsonProperty("triggersMayFire") List<String> triggersMayFire,
    @JsonProperty("seconds") long seconds,
    @JsonProperty("limits") ThrottleLimits limits,
    @JsonProperty("databases") @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> databases) {
  public Retention {
    databases = requireNonNullElse(databases, List.of());
  }

  /** Retains whole tables. Returns null if there are none. */
  public static @Nullable Retention of(List<String> tables, Controls controls) {
    return tables.isEmpty() ? null : fromControls(tables, Map.of(), controls);
  }

  /**
   * Retains a moved tenant's rows behind a fence. {@code rows} has, by table, the condition for
   * each of the tenant's values.
   */
  public static Retention ofRows(Map<String, List<String>> rows, Controls controls) {
    return fromControls(List.of(), rows, controls);
  }

  static Retention fromControls(
      List<String> tables, Map<String, List<String>> rows, Controls controls) {
    return new Retention(
        tables,
        rows,
        controls.retention().purge(),
        controls.retention().triggersMayFire(),
        controls.retention().retain().plusMillis(999).toSeconds(),
        controls.limits(),
        List.of());
  }

  public Retention withDatabases(List<String> others) {
    return new Retention(tables, rows, purge, triggersMayFire, seconds, limits, others);
  }

  /** The tables that are still to be dropped or purged. */
  List<String> tablesToRemove() {
    return purge && !rows.isEmpty() ? List.copyOf(new TreeSet<>(rows.keySet())) : tables;
  }

  /**
   * Parses and validates a ledger row's retention, which someone may have edited. Throws a {@code
   * Problem} if it lists a table that is not this work's, or a condition that is not a tenant's.
   */
  public static Retention of(LedgerReader.WorkSummary item) {
    LedgerRow row = new LedgerRow(item.database(), item.work());
    Retention stored = row.parse("retention", item.retention(), Retention.class);
    String prefix = TableName.OWN_PREFIX + item.work().id() + "_";
    for (String table : stored.tables()) {
      row.require(
          Stream.of("old_", "map_", "step_").anyMatch(role -> table.startsWith(prefix + role)),
          table + " is not a table that this work retains");
    }
    stored
        .rows()
        .forEach(
            (table, conditions) ->
                row.require(
                    conditions.stream().allMatch(StoredSql::isTenantCondition),
                    "a condition on " + table + " does not select a tenant's rows"));
    return stored;
  }

  /** Returns what remains after the table is dropped or purged, or null if nothing does. */
  @Nullable Retention without(String table) {
    List<String> rest = tables.stream().filter(name -> !name.equals(table)).toList();
    Map<String, List<String>> left = new TreeMap<>(rows);
    left.remove(table);
    return rest.isEmpty() && left.isEmpty()
        ? null
        : new Retention(rest, left, purge, triggersMayFire, seconds, limits, databases);
  }
}
