package io.tablewright.move.tables;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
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
import io.tablewright.move.shared.SharedRowReferences;
import io.tablewright.move.shared.SharedRowsTable;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import io.tablewright.transfer.retention.BatchDeleter;
import io.tablewright.transfer.rows.TargetTable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The move's tables on one target. They get no trigger of the source's until the sources are
 * fenced.
 */
public record TargetTables(MoveShard site, ResolvedMove course) {
  private OwnedDatabase target() {
    return site.database();
  }

  /** Creates the tables that it lacks, and finds out which rows of the others are ours. */
  public void prepare(
      OwnedDatabase source, MoveLayout layout, MovedObjects extras, String sharding) {
    Ledger.Stage stage = site.stage();
    if (stage == Ledger.Stage.PLANNING) {
      discard();
    }
    MoveJournal journal = site.journal();
    List<MoveLayout.MovedTable> lacking =
        layout.movedTables().stream()
            .filter(item -> !journal.definitions().containsKey(item.nameDuringCopy()))
            .toList();
    if (lacking.isEmpty()) {
      return;
    }
    try (Session session = target().ddlSession()) {
      Map<String, MoveJournal.TargetTablePlan> arrivals =
          journal.targetTables().stream()
              .collect(
                  toMap(
                      MoveJournal.TargetTablePlan::nameDuringCopy,
                      arrival -> arrival,
                      (first, _second) -> first,
                      LinkedHashMap::new));
      if (course.isRevert()) {
        // Noted first, so that tables which get their names back are put away again.
        site.record(
            stage,
            buildJournal(
                sharding,
                lacking.stream()
                    .map(
                        item ->
                            planTable(item, false, MoveJournal.RowOwnership.NONE, "", List.of()))
                    .toList(),
                List.of(),
                List.of()));
        renameRetainedTables(session, true);
      }
      TargetTableCheck admission =
          new TargetTableCheck(source, target(), session, course, layout, extras.fences().rows());
      SharedRowReferences borrowers =
          new SharedRowReferences(layout, target(), new Catalog(session));
      for (MoveLayout.MovedTable item : lacking) {
        arrivals.computeIfAbsent(
            item.nameDuringCopy(),
            _name -> {
              boolean created = !admission.exists(item);
              return planTable(
                  item,
                  created,
                  admission.ownership(item),
                  admission.ownership(item) == MoveJournal.RowOwnership.SHARED
                      ? borrowers.conditionFor(item)
                      : admission.removableRowsCondition(item),
                  created
                          || (course.selection().tenant() == null
                              && admission.ownership(item) != MoveJournal.RowOwnership.SHARED)
                      ? extras.triggers().of(item)
                      : List.of());
            });
      }
      List<String> views =
          Stream.concat(
                  journal.views().stream(),
                  extras.views().statements().keySet().stream()
                      .filter(view -> !new Catalog(session).exists(target().table(view))))
              .distinct()
              .toList();
      site.record(
          stage,
          buildJournal(sharding, List.copyOf(arrivals.values()), views, admission.fencesToLift()));
      lacking.forEach(
          item ->
              create(
                  session,
                  layout.definitionOn(target(), item),
                  requireNonNull(arrivals.get(item.nameDuringCopy()))));
      extras.fences().addTo(session, target());
      views.forEach(
          view ->
              createOrFail(
                  "view " + view,
                  () -> session.execute(extras.views().statements().getOrDefault(view, "DO 0"))));
    }
    // The tables that were there already may lack their indexes by now.
    Map<String, List<String>> definitions =
        new TreeMap<>(
            site.readDefinitions(
                lacking.stream().map(MoveLayout.MovedTable::nameDuringCopy).toList()));
    definitions.putAll(journal.definitions());
    site.record(Ledger.Stage.PREPARED, site.journal().withDefinitions(definitions));
  }

  private static MoveJournal.TargetTablePlan planTable(
      MoveLayout.MovedTable item,
      boolean created,
      MoveJournal.RowOwnership holding,
      String filter,
      List<Trigger> triggers) {
    return new MoveJournal.TargetTablePlan(
        item.name(), item.nameDuringCopy(), item.finalName(), created, holding, filter, triggers);
  }

  private MoveJournal buildJournal(
      String sharding,
      List<MoveJournal.TargetTablePlan> arrivals,
      List<String> views,
      List<FenceTable.Post> lifts) {
    List<ForeignKey> keys =
        !course.isRevert()
            ? List.of()
            : MoveJournal.ofRevertedMove(target(), course.selection())
                .sourcePlan()
                .splitForeignKeys();
    return new MoveJournal(
        site.journal().definitions(),
        sharding,
        MoveJournal.SourcePlan.NOTHING,
        arrivals,
        views,
        lifts,
        keys,
        site.journal().equals(MoveJournal.EMPTY)
            ? target().read(session -> new Catalog(session).tables(target().name()))
            : site.journal().preexistingTables());
  }

  private void create(Session session, Table table, MoveJournal.TargetTablePlan arrival) {
    if (arrival.created()) {
      createOrFail(
          table.name().table(),
          () ->
              session.execute(
                  table
                      .create()
                      .sql(table.name())
                      .replaceFirst("^CREATE TABLE", "CREATE TABLE IF NOT EXISTS")));
    }
    if (arrival.ownership() == MoveJournal.RowOwnership.SHARED) {
      session.execute(new SharedRowsTable(target(), table).createStatement());
    }
    // Once the sources are fenced there is no way back, so the triggers are tried now.
    Set<String> present =
        arrival.triggers().isEmpty()
            ? Set.of()
            : new Catalog(session).triggerTables(target().name()).keySet();
    arrival.triggers().stream()
        .filter(
            trigger ->
                !(present.contains(trigger.name())
                    && FenceTable.workOf(trigger.name()).isPresent()))
        .forEach(
            trigger ->
                createOrFail(
                    "trigger " + trigger.name(),
                    () -> trigger.tryOn(table.name().table(), session)));
  }

  private void createOrFail(String what, Runnable creation) {
    try {
      creation.run();
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw Problem.failure(
          Reason.UnsupportedTable,
          "%s refuses to create %s: %s. Choose a target that accepts the source's definitions, or exclude that."
              .formatted(target(), what, e.unredactedMessage()));
    }
  }

  /**
   * Gives the tables that a trigger fence has retained their names back, or puts them away again.
   */
  private void renameRetainedTables(Session session, boolean back) {
    Set<String> present = Set.copyOf(new Catalog(session).tablesStartingWith(target().name(), ""));
    Set<String> fenced = new FenceTriggers(target()).tablesOf(course.revertedWorkId());
    for (MoveJournal.TargetTablePlan arrival : site.journal().targetTables()) {
      String retained =
          target().table(arrival.finalName()).own(course.revertedWorkId(), "old").table();
      String from = back ? retained : arrival.finalName();
      String to = back ? arrival.finalName() : retained;
      if (course.selection().tenant() == null
          && arrival.nameDuringCopy().equals(arrival.finalName())
          && fenced.contains(from)
          && !present.contains(to)) {
        session.execute("RENAME TABLE %s TO %s".formatted(Sql.name(from), Sql.name(to)));
      }
    }
  }

  /** The prepared tables. One that the move did not create keeps its indexes throughout. */
  public List<TargetTable> describe(MoveLayout layout) {
    Map<String, List<String>> keyColumns = new HashMap<>();
    for (MoveLayout.MovedTable item : layout.movedTables()) {
      for (ForeignKey key : item.definition().foreignKeys()) {
        keyColumns
            .computeIfAbsent(key.child().table(), _table -> new ArrayList<>())
            .add(key.columns().get(0));
        keyColumns
            .computeIfAbsent(key.parent().table(), _table -> new ArrayList<>())
            .add(key.parentColumns().get(0));
      }
    }
    Set<String> ours =
        site.journal().targetTables().stream()
            .filter(
                arrival -> arrival.created() && arrival.ownership() == MoveJournal.RowOwnership.ALL)
            .map(MoveJournal.TargetTablePlan::nameDuringCopy)
            .collect(toSet());
    List<TargetTable> described = new ArrayList<>();
    for (MoveLayout.MovedTable item : layout.movedTables()) {
      List<String> referring = keyColumns.getOrDefault(item.name(), List.of());
      described.add(
          new TargetTable(
              described.size(),
              target(),
              target().table(item.nameDuringCopy()),
              requireNonNull(site.journal().definitions().get(item.nameDuringCopy())),
              index ->
                  !ours.contains(item.nameDuringCopy())
                      || referring.stream()
                          .anyMatch(index.columns().get(0).name()::equalsIgnoreCase)));
    }
    return described;
  }

  /** Removes what the move wrote, and nothing else. */
  public void discard() {
    MoveJournal journal = site.journal();
    if (journal.equals(MoveJournal.EMPTY) || !site.isUnfinished()) {
      return;
    }
    // The ledger goes first, so that no checkpoint is trusted once a row may be gone.
    site.record(Ledger.Stage.PLANNING, journal);
    try (Session session = target().ddlSession()) {
      journal
          .views()
          .forEach(view -> session.execute("DROP VIEW IF EXISTS " + target().table(view).sql()));
      Set<String> present =
          Set.copyOf(new Catalog(session).tablesStartingWith(target().name(), ""));
      // Shared tables first, while the tables that tell who uses their rows are still there.
      journal.targetTables().stream()
          .filter(arrival -> present.contains(arrival.nameDuringCopy()))
          .sorted(
              Comparator.comparing(
                  arrival -> arrival.ownership() != MoveJournal.RowOwnership.SHARED))
          .forEach(arrival -> discard(session, arrival, present));
      if (!course.revertedWorkId().isEmpty()) {
        renameRetainedTables(session, false);
      }
    }
    site.record(Ledger.Stage.PLANNING, MoveJournal.EMPTY);
  }

  private void discard(Session session, MoveJournal.TargetTablePlan arrival, Set<String> present) {
    TableName table = target().table(arrival.nameDuringCopy());
    if (arrival.ownership() == MoveJournal.RowOwnership.ALL) {
      session.execute((arrival.created() ? "DROP TABLE " : "TRUNCATE TABLE ") + table.sql());
      return;
    }
    if (arrival.ownership() == MoveJournal.RowOwnership.TENANT) {
      new BatchDeleter(target(), new Catalog(session).table(table), arrival.condition()).run();
    } else if (arrival.ownership() == MoveJournal.RowOwnership.SHARED
        && present.contains(SharedRowsTable.name(target(), arrival.nameDuringCopy()).table())) {
      Table definition = new Catalog(session).table(table);
      SharedRowsTable roll = new SharedRowsTable(target(), definition);
      new BatchDeleter(
              target(), definition, roll.writtenCondition() + " AND NOT " + arrival.condition())
          .run();
      session.execute("DROP TABLE " + roll.name().sql());
    }
    if (arrival.created()
        && session
            .first("SELECT 1 FROM " + table.sql() + " LIMIT 1", row -> row.flag(0))
            .isEmpty()) {
      session.execute("DROP TABLE " + table.sql());
    }
  }
}
