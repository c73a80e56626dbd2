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

/** What a tenant's source must be like. */
public final class TenantPreconditions {
  private TenantPreconditions() {}

  public static void check(
      OwnedDatabase source, MoveLayout layout, ResolvedMove course, Controls controls) {
    Tenant tenant = course.selection().tenant();
    if (tenant == null) {
      return;
    }
    List<String> owned =
        layout.movedTables().stream()
            .filter(item -> item.rowFilter().kind() == RowFilter.Kind.OWNED)
            .map(MoveLayout.MovedTable::name)
            .toList();
    if (owned.isEmpty()) {
      throw TenantFilterBuilder.invalid(
          "None of the tables has a tenant column. Correct tenant.tables.");
    }
    layout
        .movedTables()
        .forEach(item -> requireInSourceKeyRange(item, tenant, course.from(), source));
    new FenceTriggers(source)
        .activeFencesOn(owned).stream()
            .filter(post -> tenant.values().contains(post.tenant()))
            .findFirst()
            .ifPresent(
                post -> {
                  throw TenantFilterBuilder.invalid(
                      "%s holds only the old rows of tenant %s (%s). Move it from where it is now."
                          .formatted(source, post.tenant(), post.message()));
                });
    if (!new FenceTriggers(source).activeFencesOn(owned).isEmpty()) {
      layout.movedTables().stream()
          .filter(item -> owned.contains(item.name()))
          .forEach(item -> requireNoOldRows(item, source));
    }
    if (controls.retention().purge() && course.mode() == Mode.Move) {
      source
          .read(session -> new Catalog(session).triggerTables(source.name()))
          .forEach(
              (trigger, table) -> {
                if (owned.contains(table)
                    && !trigger.startsWith(TableName.OWN_PREFIX)
                    && !tenant.letsTriggersFire(table, source.server()::fold)) {
                  throw Problem.stall(
                      Reason.UnsupportedTable,
                      "Table %s on %s has triggers, which would fire for the purge. List it in tenant.triggersMayFire if they may, or turn purge off."
                          .formatted(table, source));
                }
              });
    }
  }

  /**
   * A tenant that has left may have rows in this one, by another column or by another spelling.
   * They would be served from two places.
   */
  private static void requireNoOldRows(MoveLayout.MovedTable item, OwnedDatabase source) {
    Table table = item.definition();
    new FenceTriggers(source)
        .fencedTenantColumns(table)
        .forEach(
            (post, column) -> {
              String query =
                  "SELECT 1 FROM %s WHERE %s AND %s = %s LIMIT 1"
                      .formatted(
                          table.name().sql(),
                          item.rowFilter().condition(),
                          column.sql(),
                          TenantFilterBuilder.literal(table, column, post.tenant()));
              if (source.read(session -> session.first(query, row -> row.flag(0))).isPresent()) {
                throw TenantFilterBuilder.invalid(
                    "The move would take old rows from table %s of %s (%s). Move them from where they are now, or have that move purge them first."
                        .formatted(item.name(), source, post.message()));
              }
            });
  }

  /** Whether the source's sharding may have put some of the tenant's rows on other shards. */
  public static boolean maySpanShards(MoveLayout.MovedTable item, Topology from) {
    Column column = item.rowFilter().column();
    return column != null
        && !from.ranges().equals(List.of(KeyRange.ALL))
        && !column.name().equalsIgnoreCase(from.sharding().columnOf(item.name()));
  }

  private static void requireInSourceKeyRange(
      MoveLayout.MovedTable item, Tenant tenant, Topology from, OwnedDatabase source) {
    Column column = item.rowFilter().column();
    if (column == null
        || from.ranges().equals(List.of(KeyRange.ALL))
        || maySpanShards(item, from)) {
      return;
    }
    for (String value : tenant.values()) {
      if (from.sharding()
          .function()
          .keyspaceId(TenantFilterBuilder.bytes(column, value))
          .filter(from.ranges().get(0)::contains)
          .isEmpty()) {
        throw TenantFilterBuilder.invalid(
            "Tenant %s is not in the key range of %s. Name its own shard in from.shards."
                .formatted(value, source));
      }
    }
  }
}
