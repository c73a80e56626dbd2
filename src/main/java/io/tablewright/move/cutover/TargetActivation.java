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
import io.tablewright.move.shared.SharedRowTrackingTable;
import io.tablewright.mysql.connection.BinlogBookmark;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InPlaceDdl;
import io.tablewright.schema.model.Trigger;
import io.tablewright.transfer.cutover.DdlTimer;
import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Opens one target's tables to the application once the cutover is decided, and cleans up
 * afterwards. Each method can be repeated after a crash.
 */
public record TargetActivation(MoveShard shard) {
  private static final Logger LOG = LoggerFactory.getLogger(TargetActivation.class);

  /** What each further database adds, since they are opened in turn. Two of them are commits. */
  private static final int FURTHER_ROUND_TRIPS = 7;

  private OwnedDatabase target() {
    return shard.database();
  }

  /**
   * Raises each auto-increment counter that is below the sources'. {@code counters} is keyed as in
   * {@link CutoverState.Decision}.
   */
  void raiseAutoIncrements(Session session, Map<String, BigInteger> counters) {
    if (counters.isEmpty()) {
      return;
    }
    Map<String, BigInteger> present = new Catalog(session).autoIncrements(target().name());
    StatementBatch statements = new StatementBatch();
    for (MoveJournal.TargetTablePlan tablePlan : shard.journal().targetTables()) {
      String table =
          present.containsKey(tablePlan.nameDuringCopy())
              ? tablePlan.nameDuringCopy()
              : tablePlan.finalName();
      BigInteger sourceCounter = counters.get(shard.qualify(tablePlan.sourceName()));
      if (sourceCounter != null
          && tablePlan.ownership() != MoveJournal.RowOwnership.SHARED
          && present.getOrDefault(table, BigInteger.ONE).compareTo(sourceCounter) < 0) {
        statements.add(InPlaceDdl.setAutoIncrement(target().table(table), sourceCounter));
      }
    }
    statements.run(session);
  }

  /**
   * The tables on which {@link #alterTables} may run DDL. There are none if it renames tables,
   * since nothing reads those under their retained names.
   */
  List<TableName> tablesToLock(boolean raisesCounters) {
    List<MoveJournal.TargetTablePlan> tablePlans = shard.journal().targetTables();
    if (tablePlans.stream()
        .anyMatch(tablePlan -> !tablePlan.nameDuringCopy().equals(tablePlan.finalName()))) {
      return List.of();
    }
    return tablePlans.stream()
        .filter(
            tablePlan ->
                !tablePlan.triggers().isEmpty()
                    || (raisesCounters
                        && hasCounter(tablePlan)
                        && tablePlan.ownership() != MoveJournal.RowOwnership.SHARED))
        .map(tablePlan -> target().table(tablePlan.finalName()))
        .toList();
  }

  /**
   * Estimates how long opening the target takes. A trigger with a simple body needs a round trip of
   * its own. Only a revert renames tables.
   */
  Duration estimateTime(Duration roundTrip) {
    List<MoveJournal.TargetTablePlan> tablePlans = shard.journal().targetTables();
    List<TableName> renamed =
        tablePlans.stream()
            .filter(tablePlan -> !tablePlan.nameDuringCopy().equals(tablePlan.finalName()))
            .map(tablePlan -> target().table(tablePlan.nameDuringCopy()))
            .toList();
    int triggers = tablePlans.stream().mapToInt(tablePlan -> tablePlan.triggers().size()).sum();
    int statements = triggers + renamed.size() + shard.journal().foreignKeysToRestore().size();
    return DdlTimer.STATEMENT_TIME
        .multipliedBy(statements + (shard.isFurther() ? 2 : 0))
        .plus(roundTrip.multipliedBy(triggers + (shard.isFurther() ? FURTHER_ROUND_TRIPS : 0)))
        .plus(shard.ddlTimer().partitionTime(renamed));
  }

  private boolean hasCounter(MoveJournal.TargetTablePlan tablePlan) {
    return shard
        .journal()
        .definitions()
        .getOrDefault(tablePlan.nameDuringCopy(), List.of())
        .stream()
        .anyMatch(line -> line.contains(" AUTO_INCREMENT"));
  }

  /** The tables that a revert has yet to give their final names. */
  private List<MoveJournal.TargetTablePlan> toRename(Catalog catalog) {
    List<MoveJournal.TargetTablePlan> renamed =
        shard.journal().targetTables().stream()
            .filter(tablePlan -> !tablePlan.nameDuringCopy().equals(tablePlan.finalName()))
            .toList();
    Set<String> present =
        renamed.isEmpty() ? Set.of() : Set.copyOf(catalog.tablesStartingWith(target().name(), ""));
    return renamed.stream()
        .filter(tablePlan -> present.contains(target().table(tablePlan.nameDuringCopy()).table()))
        .toList();
  }

  /**
   * Raises the auto-increment counters and creates the triggers, under the locks of {@link
   * TargetSessions}. It precedes {@link #open}, so that no write of the application's misses a
   * trigger. The session's default database must be this target.
   */
  void alterTables(Session session, CutoverState.Decision decision) {
    MoveJournal journal = shard.journal();
    raiseAutoIncrements(session, decision.counters());
    if (journal.targetTables().stream().anyMatch(tablePlan -> !tablePlan.triggers().isEmpty())) {
      Catalog catalog = new Catalog(session);
      List<MoveJournal.TargetTablePlan> toRename = toRename(catalog);
      Set<String> existing = catalog.triggerTables(target().name()).keySet();
      StatementBatch triggers = new StatementBatch();
      for (MoveJournal.TargetTablePlan tablePlan : journal.targetTables()) {
        String table =
            toRename.contains(tablePlan) ? tablePlan.nameDuringCopy() : tablePlan.finalName();
        Trigger.createMissing(
            tablePlan.triggers(), trigger -> existing.contains(trigger.name()), table, triggers);
      }
      triggers.run(session);
    }
  }

  /**
   * Opens the target.
   *
   * <ol>
   *   <li>For a revert, give the retained tables their final names, and add the foreign keys that
   *       the move dropped.
   *   <li>Lift the fences of earlier moves.
   *   <li>Record the binlog position from which a revert would stream.
   * </ol>
   */
  void open(Session session) {
    MoveJournal journal = shard.journal();
    Catalog catalog = new Catalog(session);
    List<MoveJournal.TargetTablePlan> toRename = toRename(catalog);
    if (!toRename.isEmpty()) {
      session.execute(
          "RENAME TABLE "
              + Sql.list(
                  toRename,
                  tablePlan ->
                      target().table(tablePlan.nameDuringCopy()).sql()
                          + " TO "
                          + target().table(tablePlan.finalName()).sql()));
    }
    journal.foreignKeysToRestore().stream()
        .filter(
            key ->
                catalog.exists(key.child())
                    && catalog.exists(key.parent())
                    && catalog.foreignKeysOf(key.child()).stream()
                        .noneMatch(found -> found.name().equals(key.name())))
        .forEach(key -> session.execute(InPlaceDdl.addForeignKeys(key.child(), List.of(key))));
    if (shard.cutoverState().bookmark() == null) {
      if (!journal.fencesToLift().isEmpty()) {
        session.execute(
            new FenceTable(target().name()).updateStatements(journal.fencesToLift(), false));
      }
      BinlogPosition head =
          session
              .first(
                  BinlogPosition.statusStatement(target().server().version()), BinlogPosition::of)
              .orElseThrow();
      shard.recordCutoverState(
          shard.stage(),
          shard.cutoverState().withBookmark(new BinlogBookmark(target().server().boot(), head)));
      LOG.info(
          "Opened target {} at binlog position {} ({} tables, {} earlier fences lifted)",
          target(),
          head,
          journal.targetTables().size(),
          journal.fencesToLift().size());
    }
  }

  /**
   * Drops the lifted fences' triggers, the scratch tables and the tracking tables. Also copies the
   * source's migration history, so that a finished migration does not run again when its manifest
   * is applied to the new shard.
   */
  public void cleanUp(OwnedDatabase source) {
    MoveJournal journal = shard.journal();
    new FenceTriggers(target())
        .removeIfDown(
            journal.fencesToLift().stream().map(FenceTable.FenceRow::work).collect(toSet()));
    try (Session session = target().ddlSession()) {
      DdlTimer.dropScratchTables(target(), session);
      journal.targetTables().stream()
          .filter(tablePlan -> tablePlan.ownership() == MoveJournal.RowOwnership.SHARED)
          .forEach(
              tablePlan ->
                  session.execute(
                      "DROP TABLE IF EXISTS "
                          + SharedRowTrackingTable.name(target(), tablePlan.nameDuringCopy())
                              .sql()));
    }
    MigrationHistory.copyToTarget(
        source,
        target(),
        journal.targetTables().stream()
            .collect(
                toMap(
                    MoveJournal.TargetTablePlan::sourceName,
                    MoveJournal.TargetTablePlan::finalName)));
  }
}
