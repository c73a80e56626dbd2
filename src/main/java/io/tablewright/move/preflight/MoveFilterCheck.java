package io.tablewright.move.preflight;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.reference.ViewFilterCheck;
import java.util.stream.Stream;

/**
 * Refuses a move whose renames, views or stored programs a replica's filters would split. Every
 * other statement of a move names one table, so a replica applies or skips it together with that
 * table's rows.
 */
public final class MoveFilterCheck {
  private MoveFilterCheck() {}

  /** Whole tables get their retained names, and lose the foreign keys of the tables that stay. */
  public static void onSource(OwnedDatabase source, MoveLayout layout, ResolvedMove move) {
    FilterCheck filters = new FilterCheck(source.replicas().get());
    if (move.switchesEvents()) {
      filters.requireDatabaseForPrograms(source.name());
    }
    if (move.mode() != Mode.Move || move.selection().tenant() != null || !filters.hasFilters()) {
      return;
    }
    filters.requireAlike(
        layout.names().stream()
            .map(source::table)
            .flatMap(
                table -> Stream.of(table, table.internalName(source.ledger().work().id(), "old")))
            .toList(),
        "the cutover renames them in one statement");
    filters.requireDdlFrom(
        source.name(),
        layout.foreignKeysToUnmovedTables(source).stream().map(ForeignKey::child).toList());
  }

  /**
   * The target gets the tables and views, and in a revert its retained tables get their names back.
   */
  public static void onTarget(
      OwnedDatabase target, MoveLayout layout, ResolvedMove move, MovedObjects objects) {
    FilterCheck filters = new FilterCheck(target.replicas().get());
    if (move.selection().movesPrograms()) {
      filters.requireDatabaseForPrograms(target.name());
    }
    layout.movedTables().stream()
        .filter(table -> !move.isRevert() && !table.definition().indexNames().contains("PRIMARY"))
        .forEach(
            table ->
                filters.requireCreatableWithoutPrimaryKey(
                    target.table(table.nameDuringCopy()), table.definition().name()));
    if (move.isRevert() && move.selection().tenant() == null) {
      filters.requireAlike(
          layout.movedTables().stream()
              .map(table -> target.table(table.finalName()))
              .flatMap(table -> Stream.of(table, table.internalName(move.revertedWorkId(), "old")))
              .toList(),
          "the revert renames them in one statement");
    }
    objects
        .views()
        .statements()
        .forEach(
            (view, statement) ->
                ViewFilterCheck.require(
                    filters, target.table(view), statement, SqlMode.PLAIN, target.server()));
  }
}
