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
    List<MoveLayout.Item> lacking =
        layout.items().stream()
            .filter(item -> !journal.definitions().containsKey(item.waitsAs()))
            .toList();
    if (lacking.isEmpty()) {
      return;
    }
    try (Session session = target().ddlSession()) {
      Map<String, MoveJournal.Arrival> arrivals =
          journal.arrivals().stream()
              .collect(
                  toMap(
                      MoveJournal.Arrival::waitsAs,
                      arrival -> arrival,
                      (first, _second) -> first,
                      LinkedHashMap::new));
      if (course.reverts()) {
        // Noted first, so that tables which get their names back are put away again.
        site.record(
            stage,
            journal(
                sharding,
                lacking.stream()
                    .map(item -> arrival(item, false, MoveJournal.Holding.NONE, "", List.of()))
                    .toList(),
                List.of(),
                List.of()));
        rename(session, true);
      }
      TargetTableCheck admission =
          new TargetTableCheck(source, target(), session, course, layout, extras.fences().posts());
      SharedRowReferences borrowers =
          new SharedRowReferences(layout, target(), new Catalog(session));
      for (MoveLayout.Item item : lacking) {
        arrivals.computeIfAbsent(
            item.waitsAs(),
            _name -> {
              boolean created = !admission.exists(item);
              return arrival(
                  item,
                  created,
                  admission.holding(item),
                  admission.holding(item) == MoveJournal.Holding.LISTED
                      ? borrowers.of(item)
                      : admission.removable(item),
                  created
                          || (course.cargo().tenant() == null
                              && admission.holding(item) != MoveJournal.Holding.LISTED)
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
          stage, journal(sharding, List.copyOf(arrivals.values()), views, admission.lifts()));
      lacking.forEach(
          item ->
              create(
                  session,
                  layout.on(target(), item),
                  requireNonNull(arrivals.get(item.waitsAs()))));
      extras.fences().addTo(session, target());
      views.forEach(
          view ->
              attempt(
                  "view " + view,
                  () -> session.execute(extras.views().statements().getOrDefault(view, "DO 0"))));
    }
    // The tables that were there already may lack their indexes by now.
    Map<String, List<String>> definitions =
        new TreeMap<>(site.definitions(lacking.stream().map(MoveLayout.Item::waitsAs).toList()));
    definitions.putAll(journal.definitions());
    site.record(Ledger.Stage.PREPARED, site.journal().defining(definitions));
  }

  private static MoveJournal.Arrival arrival(
      MoveLayout.Item item,
      boolean created,
      MoveJournal.Holding holding,
      String filter,
      List<Trigger> triggers) {
    return new MoveJournal.Arrival(
        item.name(), item.waitsAs(), item.arrivesAs(), created, holding, filter, triggers);
  }

  private MoveJournal journal(
      String sharding,
      List<MoveJournal.Arrival> arrivals,
      List<String> views,
      List<FenceTable.Post> lifts) {
    List<ForeignKey> keys =
        !course.reverts()
            ? List.of()
            : MoveJournal.undoneOn(target(), course.cargo()).leaving().cutKeys();
    return new MoveJournal(
        site.journal().definitions(),
        sharding,
        MoveJournal.Leaving.NOTHING,
        arrivals,
        views,
        lifts,
        keys,
        site.journal().equals(MoveJournal.EMPTY)
            ? target().read(session -> new Catalog(session).tables(target().name()))
            : site.journal().residents());
  }

  private void create(Session session, Table table, MoveJournal.Arrival arrival) {
    if (arrival.created()) {
      attempt(
          table.name().table(),
          () ->
              session.execute(
                  table
                      .create()
                      .sql(table.name())
                      .replaceFirst("^CREATE TABLE", "CREATE TABLE IF NOT EXISTS")));
    }
    if (arrival.holding() == MoveJournal.Holding.LISTED) {
      session.execute(new SharedRowsTable(target(), table).creation());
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
                attempt(
                    "trigger " + trigger.name(),
                    () -> trigger.tryOn(table.name().table(), session)));
  }

  private void attempt(String what, Runnable creation) {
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
  private void rename(Session session, boolean back) {
    Set<String> present = Set.copyOf(new Catalog(session).tablesStartingWith(target().name(), ""));
    Set<String> fenced = new FenceTriggers(target()).tablesOf(course.undoneWork());
    for (MoveJournal.Arrival arrival : site.journal().arrivals()) {
      String retained = target().table(arrival.arrivesAs()).own(course.undoneWork(), "old").table();
      String from = back ? retained : arrival.arrivesAs();
      String to = back ? arrival.arrivesAs() : retained;
      if (course.cargo().tenant() == null
          && arrival.waitsAs().equals(arrival.arrivesAs())
          && fenced.contains(from)
          && !present.contains(to)) {
        session.execute("RENAME TABLE %s TO %s".formatted(Sql.name(from), Sql.name(to)));
      }
    }
  }

  /** The prepared tables. One that the move did not create keeps its indexes throughout. */
  public List<TargetTable> describe(MoveLayout layout) {
    Map<String, List<String>> keyColumns = new HashMap<>();
    for (MoveLayout.Item item : layout.items()) {
      for (ForeignKey key : item.table().foreignKeys()) {
        keyColumns
            .computeIfAbsent(key.child().table(), _table -> new ArrayList<>())
            .add(key.columns().get(0));
        keyColumns
            .computeIfAbsent(key.parent().table(), _table -> new ArrayList<>())
            .add(key.parentColumns().get(0));
      }
    }
    Set<String> ours =
        site.journal().arrivals().stream()
            .filter(arrival -> arrival.created() && arrival.holding() == MoveJournal.Holding.ALL)
            .map(MoveJournal.Arrival::waitsAs)
            .collect(toSet());
    List<TargetTable> described = new ArrayList<>();
    for (MoveLayout.Item item : layout.items()) {
      List<String> referring = keyColumns.getOrDefault(item.name(), List.of());
      described.add(
          new TargetTable(
              described.size(),
              target(),
              target().table(item.waitsAs()),
              requireNonNull(site.journal().definitions().get(item.waitsAs())),
              index ->
                  !ours.contains(item.waitsAs())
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
      journal.arrivals().stream()
          .filter(arrival -> present.contains(arrival.waitsAs()))
          .sorted(Comparator.comparing(arrival -> arrival.holding() != MoveJournal.Holding.LISTED))
          .forEach(arrival -> discard(session, arrival, present));
      if (!course.undoneWork().isEmpty()) {
        rename(session, false);
      }
    }
    site.record(Ledger.Stage.PLANNING, MoveJournal.EMPTY);
  }

  private void discard(Session session, MoveJournal.Arrival arrival, Set<String> present) {
    TableName table = target().table(arrival.waitsAs());
    if (arrival.holding() == MoveJournal.Holding.ALL) {
      session.execute((arrival.created() ? "DROP TABLE " : "TRUNCATE TABLE ") + table.sql());
      return;
    }
    if (arrival.holding() == MoveJournal.Holding.TENANT) {
      new BatchDeleter(target(), new Catalog(session).table(table), arrival.filter()).run();
    } else if (arrival.holding() == MoveJournal.Holding.LISTED
        && present.contains(SharedRowsTable.name(target(), arrival.waitsAs()).table())) {
      Table definition = new Catalog(session).table(table);
      SharedRowsTable roll = new SharedRowsTable(target(), definition);
      new BatchDeleter(target(), definition, roll.isWritten() + " AND NOT " + arrival.filter())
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
