package io.tablewright.move.cutover;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.MigrationHistory;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.shared.SharedRowsTable;
import io.tablewright.mysql.connection.BinlogBookmark;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InPlaceDdl;
import io.tablewright.schema.model.Trigger;
import io.tablewright.transfer.cutover.DdlTimer;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Makes one target's tables ready for the application, and tidies up after it has come. */
public record TargetActivation(MoveShard site) {
  private OwnedDatabase target() {
    return site.database();
  }

  /**
   * Raises the counters that are lower than these, which are by the tables' names on the source.
   */
  void raiseAutoIncrements(Session session, Map<String, BigInteger> counters) {
    if (counters.isEmpty()) {
      return;
    }
    Map<String, BigInteger> present = new Catalog(session).counters(target().name());
    StatementBatch statements = new StatementBatch();
    for (MoveJournal.TargetTablePlan arrival : site.journal().targetTables()) {
      String table =
          present.containsKey(arrival.nameDuringCopy())
              ? arrival.nameDuringCopy()
              : arrival.finalName();
      BigInteger wanted = counters.get(arrival.sourceName());
      if (wanted != null
          && arrival.ownership() != MoveJournal.RowOwnership.SHARED
          && present.getOrDefault(table, BigInteger.ONE).compareTo(wanted) < 0) {
        statements.add(InPlaceDdl.setAutoIncrement(target().table(table), wanted));
      }
    }
    statements.run(session);
  }

  /** Opens the tables last, so that no write of the application's misses a trigger. */
  void activate(Session session, CutoverState.Decision decision) {
    MoveJournal journal = site.journal();
    raiseAutoIncrements(session, decision.counters());
    Catalog catalog = new Catalog(session);
    List<MoveJournal.TargetTablePlan> renamed =
        journal.targetTables().stream()
            .filter(arrival -> !arrival.nameDuringCopy().equals(arrival.finalName()))
            .toList();
    Set<String> present =
        renamed.isEmpty() ? Set.of() : Set.copyOf(catalog.tablesStartingWith(target().name(), ""));
    List<MoveJournal.TargetTablePlan> waiting =
        renamed.stream()
            .filter(arrival -> present.contains(target().table(arrival.nameDuringCopy()).table()))
            .toList();
    if (journal.targetTables().stream().anyMatch(arrival -> !arrival.triggers().isEmpty())) {
      Set<String> existing = catalog.triggerTables(target().name()).keySet();
      StatementBatch triggers = new StatementBatch();
      for (MoveJournal.TargetTablePlan arrival : journal.targetTables()) {
        String table = waiting.contains(arrival) ? arrival.nameDuringCopy() : arrival.finalName();
        Trigger.createMissing(
            arrival.triggers(), trigger -> existing.contains(trigger.name()), table, triggers);
      }
      triggers.run(session);
    }
    if (!waiting.isEmpty()) {
      session.execute(
          "RENAME TABLE "
              + Sql.list(
                  waiting,
                  arrival ->
                      target().table(arrival.nameDuringCopy()).sql()
                          + " TO "
                          + target().table(arrival.finalName()).sql()));
    }
    journal.foreignKeysToRestore().stream()
        .filter(
            key ->
                catalog.exists(key.child())
                    && catalog.exists(key.parent())
                    && catalog.foreignKeysOf(key.child()).stream()
                        .noneMatch(found -> found.name().equals(key.name())))
        .forEach(key -> session.execute(InPlaceDdl.addForeignKeys(key.child(), List.of(key))));
    if (site.cutoverState().bookmark() == null) {
      if (!journal.fencesToLift().isEmpty()) {
        session.execute(new FenceTable(target().name()).setting(journal.fencesToLift(), false));
      }
      BinlogPosition head =
          session
              .first(BinlogPosition.question(target().server().version()), BinlogPosition::of)
              .orElseThrow();
      site.cutoverState(
          site.stage(),
          site.cutoverState().withBookmark(new BinlogBookmark(target().server().boot(), head)));
    }
  }

  /** Old manifests that are applied to the new shards must find that they have run. */
  public void cleanUp(OwnedDatabase source) {
    MoveJournal journal = site.journal();
    new FenceTriggers(target())
        .removeIfDown(journal.fencesToLift().stream().map(FenceTable.Post::work).collect(toSet()));
    try (Session session = target().ddlSession()) {
      DdlTimer.dropScratchTables(target(), session);
      journal.targetTables().stream()
          .filter(arrival -> arrival.ownership() == MoveJournal.RowOwnership.SHARED)
          .forEach(
              arrival ->
                  session.execute(
                      "DROP TABLE IF EXISTS "
                          + SharedRowsTable.name(target(), arrival.nameDuringCopy()).sql()));
    }
    MigrationHistory.carry(
        source,
        target(),
        journal.targetTables().stream()
            .collect(
                toMap(
                    MoveJournal.TargetTablePlan::sourceName,
                    MoveJournal.TargetTablePlan::finalName)));
  }
}
