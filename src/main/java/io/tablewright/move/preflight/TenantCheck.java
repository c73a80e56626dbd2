package io.tablewright.move.preflight;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.move.request.Tenant;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.control.Controls;
import java.util.List;

/**
 * Checks the source of a tenant's move: the tenant is in its key range, none of the selected rows
 * has already moved away, and a purge would fire no trigger that the user has not allowed.
 */
public final class TenantCheck {
  private TenantCheck() {}

  public static void check(
      OwnedDatabase source, MoveLayout layout, ResolvedMove move, Controls controls) {
    Tenant tenant = move.selection().tenant();
    if (tenant == null) {
      return;
    }
    List<String> owned =
        layout.movedTables().stream()
            .filter(movedTable -> movedTable.rowFilter().kind() == RowFilter.Kind.OWNED)
            .map(MoveLayout.MovedTable::name)
            .toList();
    if (owned.isEmpty()) {
      throw TenantFilterBuilder.invalid("None of the tables has a tenant column.")
          .withRemedy("Correct tenant.tables.");
    }
    layout
        .movedTables()
        .forEach(movedTable -> requireInSourceKeyRange(movedTable, tenant, move.from(), source));
    new FenceTriggers(source)
        .activeFencesOn(owned).stream()
            .filter(fenceRow -> tenant.values().contains(fenceRow.tenant()))
            .findFirst()
            .ifPresent(
                fenceRow -> {
                  throw TenantFilterBuilder.invalid(
                          "%s holds only the old rows of tenant %s (%s)."
                              .formatted(source, fenceRow.tenant(), fenceRow.message()))
                      .withRemedy("Move it from where it is now.");
                });
    if (!new FenceTriggers(source).activeFencesOn(owned).isEmpty()) {
      layout.movedTables().stream()
          .filter(movedTable -> owned.contains(movedTable.name()))
          .forEach(movedTable -> requireNoOldRows(movedTable, source));
    }
    if (controls.retention().purge() && move.mode() == Mode.Move) {
      source
          .read(session -> new Catalog(session).triggerTables(source.name()))
          .forEach(
              (trigger, table) -> {
                if (owned.contains(table)
                    && !trigger.startsWith(TableName.OWN_PREFIX)
                    && !tenant.letsTriggersFire(table, source.server()::fold)) {
                  throw Problem.needsAction(
                          Reason.UnsupportedTable,
                          "Table %s on %s has triggers, which the purge may fire."
                              .formatted(table, source))
                      .withRemedy(
                          "If they may fire, list the table in tenant.triggersMayFire. Otherwise"
                              + " turn purge off.");
                }
              });
    }
  }

  /**
   * Throws if the move selects stale rows that an earlier move left behind its fence. That can
   * happen by another column, or by another spelling of the value. Such rows would be served from
   * two places.
   */
  private static void requireNoOldRows(MoveLayout.MovedTable movedTable, OwnedDatabase source) {
    Table table = movedTable.definition();
    new FenceTriggers(source)
        .fencedTenantColumns(table)
        .forEach(
            (fenceRow, column) -> {
              String query =
                  "SELECT 1 FROM %s WHERE %s AND %s = %s LIMIT 1"
                      .formatted(
                          table.name().sql(),
                          movedTable.rowFilter().condition(),
                          column.sql(),
                          TenantFilterBuilder.literal(table, column, fenceRow.tenant()));
              if (source.read(session -> session.first(query, row -> row.flag(0))).isPresent()) {
                throw TenantFilterBuilder.invalid(
                        "Table %s of %s holds old rows that an earlier move left, and this move would copy them (%s)."
                            .formatted(movedTable.name(), source, fenceRow.message()))
                    .withRemedy(
                        "Move them from where they are now, or have that move purge them first.");
              }
            });
  }

  /** Whether the source's sharding may have put some of the tenant's rows on other shards. */
  public static boolean maySpanShards(MoveLayout.MovedTable movedTable, Topology from) {
    Column column = movedTable.rowFilter().column();
    return column != null
        && !from.ranges().equals(List.of(KeyRange.ALL))
        && !column.name().equalsIgnoreCase(from.sharding().columnOf(movedTable.name()));
  }

  private static void requireInSourceKeyRange(
      MoveLayout.MovedTable movedTable, Tenant tenant, Topology from, OwnedDatabase source) {
    Column column = movedTable.rowFilter().column();
    if (column == null
        || from.ranges().equals(List.of(KeyRange.ALL))
        || maySpanShards(movedTable, from)) {
      return;
    }
    for (String value : tenant.values()) {
      if (from.sharding()
          .function()
          .keyspaceId(TenantFilterBuilder.bytes(column, value))
          .filter(from.ranges().get(0)::contains)
          .isEmpty()) {
        throw TenantFilterBuilder.invalid(
                "Tenant %s is not in the key range of %s.".formatted(value, source))
            .withRemedy("Set from.shards to the shard that holds this tenant.");
      }
    }
  }
}
