package io.tablewright.move.tables;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.tablewright.common.LogContext;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.preflight.TargetTableCheck;
import io.tablewright.move.programs.TargetPrograms;
import io.tablewright.move.shared.SharedRowReferences;
import io.tablewright.move.shared.SharedRowTrackingTable;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import io.tablewright.transfer.retention.BatchDeleter;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Creates a move's tables on one target, and removes them if the move is cancelled or fails. The
 * source's triggers are only tested here. They are created once the sources are fenced, so that
 * they never fire for copied rows.
 */
public record TargetTables(MoveShard shard, ResolvedMove move) {
  private static final Logger LOG = LoggerFactory.getLogger(TargetTables.class);

  private OwnedDatabase target() {
    return shard.database();
  }

  /**
   * Creates the tables that the target lacks, and decides which rows of its existing tables the
   * move owns. The journal is written before anything is created, so that {@link #discard} works
   * after a crash. Returns the views that {@link TargetViews} is to create before {@link #finish}.
   */
  public List<TargetViews.View> create(
      OwnedDatabase source, MoveLayout layout, MovedObjects objects, String shardingDigest) {
    Ledger.Stage stage = shard.stage();
    if (stage == Ledger.Stage.PLANNING) {
      discard();
    }
    MoveJournal journal = shard.journal();
    List<MoveLayout.MovedTable> missing = unprepared(layout);
    if (missing.isEmpty() && stage != Ledger.Stage.PLANNING) {
      new TargetPrograms(shard, move).sync(objects.programs());
      return List.of();
    }
    try (Session session = target().ddlSession()) {
      Map<String, MoveJournal.TargetTablePlan> tablePlans =
          journal.targetTables().stream()
              .collect(
                  toMap(
                      MoveJournal.TargetTablePlan::nameDuringCopy,
                      tablePlan -> tablePlan,
                      (first, _second) -> first,
                      LinkedHashMap::new));
      if (move.isRevert()) {
        // Recorded first, so that discard can give the tables their retained names again after a
        // crash.
        shard.record(
            stage,
            buildJournal(
                shardingDigest,
                missing.stream()
                    .map(
                        movedTable ->
                            planTable(
                                movedTable, false, MoveJournal.RowOwnership.NONE, "", List.of()))
                    .toList(),
                List.of(),
                List.of()));
        renameRetainedTables(session, true);
      }
      TargetTableCheck tableCheck =
          new TargetTableCheck(source, target(), session, move, layout, objects.fences().rows());
      SharedRowReferences sharedReferences =
          new SharedRowReferences(layout, target(), new Catalog(session));
      for (MoveLayout.MovedTable movedTable : missing) {
        tablePlans.computeIfAbsent(
            movedTable.nameDuringCopy(),
            _name -> planCheckedTable(movedTable, tableCheck, sharedReferences, objects));
      }
      List<String> views =
          Stream.concat(
                  journal.views().stream(),
                  objects.views().statements().keySet().stream()
                      .filter(view -> !new Catalog(session).exists(target().table(view))))
              .distinct()
              .toList();
      shard.record(
          stage,
          buildJournal(
              shardingDigest, List.copyOf(tablePlans.values()), views, tableCheck.fencesToLift()));
      missing.forEach(
          movedTable ->
              LogContext.run(
                  "",
                  movedTable.name(),
                  () ->
                      create(
                          session,
                          layout.definitionOn(target(), movedTable),
                          requireNonNull(tablePlans.get(movedTable.nameDuringCopy())))));
      objects.fences().addTo(session, target());
      // MySQL creates a view only if the functions that it calls exist.
      new TargetPrograms(shard, move).sync(objects.programs());
      return objects.views().statements().entrySet().stream()
          .filter(view -> views.contains(view.getKey()))
          .map(view -> new TargetViews.View(target(), view.getKey(), view.getValue()))
          .toList();
    }
  }

  private List<MoveLayout.MovedTable> unprepared(MoveLayout layout) {
    return layout.movedTables().stream()
        .filter(
            movedTable -> !shard.journal().definitions().containsKey(movedTable.nameDuringCopy()))
        .toList();
  }

  /** Records the target as prepared, with the definitions of its new tables. */
  public void finish(MoveLayout layout) {
    List<String> added =
        unprepared(layout).stream().map(MoveLayout.MovedTable::nameDuringCopy).toList();
    if (added.isEmpty() && shard.stage() != Ledger.Stage.PLANNING) {
      return;
    }
    // Tables from an earlier preparation keep their recorded definitions, because their secondary
    // indexes may have been dropped for the copy.
    Map<String, List<String>> definitions = new TreeMap<>(shard.readDefinitions(added));
    definitions.putAll(shard.journal().definitions());
    shard.record(Ledger.Stage.PREPARED, shard.journal().withDefinitions(definitions));
    LOG.info("Prepared {} tables on target {}", added.size(), target());
  }

  /**
   * Plans one table. An existing table gets the source's triggers only if the move fills all of it.
   */
  private MoveJournal.TargetTablePlan planCheckedTable(
      MoveLayout.MovedTable movedTable,
      TargetTableCheck tableCheck,
      SharedRowReferences sharedReferences,
      MovedObjects objects) {
    boolean created = !tableCheck.exists(movedTable);
    MoveJournal.RowOwnership ownership = tableCheck.ownership(movedTable);
    boolean shared = ownership == MoveJournal.RowOwnership.SHARED;
    return planTable(
        movedTable,
        created,
        ownership,
        shared
            ? sharedReferences.conditionFor(movedTable)
            : tableCheck.removableRowsCondition(movedTable),
        created || (move.selection().tenant() == null && !shared)
            ? objects.triggers().of(movedTable)
            : List.of());
  }

  private static MoveJournal.TargetTablePlan planTable(
      MoveLayout.MovedTable movedTable,
      boolean created,
      MoveJournal.RowOwnership ownership,
      String condition,
      List<Trigger> triggers) {
    return new MoveJournal.TargetTablePlan(
        movedTable.name(),
        movedTable.nameDuringCopy(),
        movedTable.finalName(),
        created,
        ownership,
        condition,
        triggers);
  }

  private MoveJournal buildJournal(
      String shardingDigest,
      List<MoveJournal.TargetTablePlan> tablePlans,
      List<String> views,
      List<FenceTable.FenceRow> fencesToLift) {
    List<ForeignKey> foreignKeys =
        !move.isRevert()
            ? List.of()
            : MoveJournal.ofRevertedMove(target(), move.selection())
                .sourcePlan()
                .splitForeignKeys();
    return new MoveJournal(
        shard.journal().definitions(),
        shardingDigest,
        MoveJournal.SourcePlan.NOTHING,
        tablePlans,
        views,
        fencesToLift,
        foreignKeys,
        shard.journal().equals(MoveJournal.EMPTY)
            ? target().read(session -> new Catalog(session).tables(target().name()))
            : shard.journal().preexistingTables(),
        Map.of(),
        shard.journal().programs(),
        shard.journal().eventsToEnable());
  }

  private void create(Session session, Table table, MoveJournal.TargetTablePlan tablePlan) {
    if (tablePlan.created()) {
      // Otherwise the target may give a TIMESTAMP column a default that the source's lacks.
      // Early releases of 8.0 need a privilege to set the variable, even to its current value.
      if (session.number("SELECT @@explicit_defaults_for_timestamp") == 0) {
        session.execute("SET explicit_defaults_for_timestamp = 1");
      }
      createOrFail(
          table.name().table(), () -> session.execute(table.create().sqlIfNotExists(table.name())));
    }
    if (tablePlan.ownership() == MoveJournal.RowOwnership.SHARED) {
      session.execute(new SharedRowTrackingTable(target(), table).createStatement());
    }
    // The triggers are created after the decision, when the cutover can no longer be undone, so
    // they are tested now.
    Map<String, String> present = tableByTrigger(session, tablePlan);
    dropTestedTriggers(session, tablePlan, present);
    tablePlan.triggers().stream()
        .filter(
            trigger ->
                !(present.containsKey(trigger.name())
                    && FenceTable.workOf(trigger.name()).isPresent()))
        .forEach(
            trigger ->
                createOrFail(
                    "trigger " + trigger.name(),
                    () -> trigger.tryOn(table.name().table(), session)));
  }

  /** The target's triggers with their tables. They are not read for a table that gets none. */
  private Map<String, String> tableByTrigger(
      Session session, MoveJournal.TargetTablePlan tablePlan) {
    return tablePlan.triggers().isEmpty()
        ? Map.of()
        : new Catalog(session).triggerTables(target().name());
  }

  /**
   * Drops a trigger whose test was interrupted by a crash, and which would fire for the copied
   * rows. The table had none of the application's triggers when it was planned.
   */
  private void dropTestedTriggers(
      Session session, MoveJournal.TargetTablePlan tablePlan, Map<String, String> tableByTrigger) {
    tablePlan.triggers().stream()
        .map(Trigger::name)
        .filter(name -> !name.startsWith(TableName.OWN_PREFIX))
        .filter(name -> tablePlan.nameDuringCopy().equals(tableByTrigger.get(name)))
        .forEach(name -> session.execute("DROP TRIGGER " + target().table(name).sql()));
  }

  private void createOrFail(String object, Runnable creation) {
    try {
      creation.run();
    } catch (SqlError e) {
      throw TargetViews.refusal(target(), object, e);
    }
  }

  /**
   * For a revert of a fence by triggers: gives the retained tables their original names if {@code
   * restore} is set, and otherwise their retained names again. The triggers keep them fenced under
   * either name.
   */
  private void renameRetainedTables(Session session, boolean restore) {
    Set<String> present = Set.copyOf(new Catalog(session).tablesStartingWith(target().name(), ""));
    Set<String> fenced = new FenceTriggers(target()).tablesOf(move.revertedWorkId());
    for (MoveJournal.TargetTablePlan tablePlan : shard.journal().targetTables()) {
      String retained =
          target().table(tablePlan.finalName()).internalName(move.revertedWorkId(), "old").table();
      String from = restore ? retained : tablePlan.finalName();
      String to = restore ? tablePlan.finalName() : retained;
      if (move.selection().tenant() == null
          && tablePlan.nameDuringCopy().equals(tablePlan.finalName())
          && fenced.contains(from)
          && !present.contains(to)) {
        session.execute("RENAME TABLE %s TO %s".formatted(Sql.name(from), Sql.name(to)));
      }
    }
  }

  /** Removes the programs, views, tables and rows that the move created, and nothing else. */
  public void discard() {
    MoveJournal journal = shard.journal();
    if (journal.equals(MoveJournal.EMPTY) || !shard.isUnfinished()) {
      return;
    }
    // The stage is reset first, so that no checkpoint is trusted once a row may have been
    // deleted.
    shard.record(Ledger.Stage.PLANNING, journal);
    new TargetPrograms(shard, move).discard();
    try (Session session = target().ddlSession()) {
      journal
          .views()
          .forEach(view -> session.execute("DROP VIEW IF EXISTS " + target().table(view).sql()));
      Set<String> present =
          Set.copyOf(new Catalog(session).tablesStartingWith(target().name(), ""));
      // Shared tables go first, while the tables that show who refers to their rows still exist.
      journal.targetTables().stream()
          .filter(tablePlan -> present.contains(tablePlan.nameDuringCopy()))
          .sorted(
              Comparator.comparing(
                  tablePlan -> tablePlan.ownership() != MoveJournal.RowOwnership.SHARED))
          .forEach(
              tablePlan ->
                  LogContext.run(
                      "", tablePlan.sourceName(), () -> discard(session, tablePlan, present)));
      if (!move.revertedWorkId().isEmpty()) {
        renameRetainedTables(session, false);
      }
    }
    shard.record(Ledger.Stage.PLANNING, MoveJournal.EMPTY);
    LOG.info("Removed what the move had written on target {}", target());
  }

  private void discard(
      Session session, MoveJournal.TargetTablePlan tablePlan, Set<String> present) {
    TableName table = target().table(tablePlan.nameDuringCopy());
    if (!shard.journal().definitions().containsKey(tablePlan.nameDuringCopy())) {
      dropTestedTriggers(session, tablePlan, tableByTrigger(session, tablePlan));
    }
    if (tablePlan.ownership() == MoveJournal.RowOwnership.ALL) {
      session.execute((tablePlan.created() ? "DROP TABLE " : "TRUNCATE TABLE ") + table.sql());
      return;
    }
    if (tablePlan.ownership() == MoveJournal.RowOwnership.TENANT) {
      new BatchDeleter(target(), new Catalog(session).table(table), tablePlan.condition()).run();
    } else if (tablePlan.ownership() == MoveJournal.RowOwnership.SHARED
        && present.contains(
            SharedRowTrackingTable.name(target(), tablePlan.nameDuringCopy()).table())) {
      Table definition = new Catalog(session).table(table);
      SharedRowTrackingTable trackingTable = new SharedRowTrackingTable(target(), definition);
      new BatchDeleter(
              target(),
              definition,
              trackingTable.writtenCondition() + " AND NOT " + tablePlan.condition())
          .run();
      session.execute("DROP TABLE " + trackingTable.name().sql());
    }
    if (tablePlan.created()
        && session
            .first("SELECT 1 FROM " + table.sql() + " LIMIT 1", row -> row.flag(0))
            .isEmpty()) {
      session.execute("DROP TABLE " + table.sql());
    }
  }
}
