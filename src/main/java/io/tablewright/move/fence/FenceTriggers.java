package io.tablewright.move.fence;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Digests;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.request.Tenant;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Installs, finds and removes the triggers that fence a tenant's rows or a large number of tables.
 *
 * <p>Each trigger reads its fence's row of {@link FenceTable} {@code FOR SHARE}, and refuses the
 * write if the row is set. Setting the row therefore waits for exactly the open transactions that
 * wrote fenced rows, blocks no other tenant, and also stops transactions with an old snapshot.
 * These are AFTER triggers, so that no other trigger can change the row once it has been checked.
 */
public record FenceTriggers(OwnedDatabase database) {
  private static final Logger LOG = LoggerFactory.getLogger(FenceTriggers.class);

  /** MySQL's limit for the MESSAGE_TEXT of a SIGNAL. */
  private static final int MAX_MESSAGE_LENGTH = 128;

  private static final Map<String, List<String>> ROW_ALIASES_BY_EVENT =
      Map.of("INSERT", List.of("NEW"), "UPDATE", List.of("OLD", "NEW"), "DELETE", List.of("OLD"));

  private FenceTable fenceTable() {
    return new FenceTable(database.name());
  }

  /**
   * Creates the fence's missing rows and triggers, with the fence down. Each CREATE TRIGGER takes a
   * brief metadata lock of its own.
   *
   * <p>A further database's triggers first lock the fence's row in the Keyspace's database. The
   * cutover thus waits for the writers of all databases at one row, and cannot deadlock with a
   * transaction that writes to several.
   */
  public void install(List<MoveLayout.MovedTable> movedTables, ResolvedMove move) {
    Tenant tenant = move.selection().tenant();
    List<String> fenceTables =
        move.isFurther()
            ? List.of(
                new TableName(move.keyspaceDatabase(), FenceTable.TABLE).sql(), FenceTable.TABLE)
            : List.of(FenceTable.TABLE);
    String work = database.ledger().work().id();
    List<String> values = tenant == null ? List.of("") : tenant.values();
    try (Session session = database.shortLockWaitDdlSession()) {
      fenceTable()
          .add(
              session,
              IntStream.range(0, values.size())
                  .mapToObj(
                      place ->
                          new FenceTable.FenceRow(
                              work,
                              place,
                              values.get(place),
                              false,
                              message(values.get(place), move.targetKeyspace())))
                  .toList());
      Set<String> present = new Catalog(session).triggerTables(database.name()).keySet();
      for (MoveLayout.MovedTable movedTable : movedTables) {
        for (String event : new TreeSet<>(ROW_ALIASES_BY_EVENT.keySet())) {
          String name =
              "%s%s_fence_%s_%s"
                  .formatted(
                      TableName.OWN_PREFIX,
                      work,
                      event.toLowerCase(Locale.ROOT),
                      Digests.of(List.of(movedTable.name())));
          if (!movedTable.rowFilter().isShared() && !present.contains(name)) {
            session.execute(
                "CREATE TRIGGER %s AFTER %s ON %s FOR EACH ROW %s"
                    .formatted(
                        Sql.name(name),
                        event,
                        Sql.name(movedTable.name()),
                        body(
                            work,
                            fenceTables,
                            movedTable.rowFilter(),
                            requireNonNull(ROW_ALIASES_BY_EVENT.get(event)))));
          }
        }
      }
    }
    LOG.info(
        "Installed the fence triggers on {}; the fence stays down until the cutover", database);
  }

  /**
   * The error text for a refused write. MySQL limits its length, and accepts no character outside
   * the Basic Multilingual Plane.
   */
  private static String message(String tenant, String targetKeyspace) {
    String shown = tenant.replaceAll("[^\\x20-\\uD7FF]", "?");
    String text =
        "Tablewright: %s has moved to %s"
            .formatted(
                tenant.isEmpty()
                    ? "this table"
                    : "tenant " + shown.substring(0, Math.min(40, shown.length())),
                targetKeyspace);
    return text.substring(0, Math.min(MAX_MESSAGE_LENGTH, text.length()));
  }

  /**
   * The body of a fence trigger. It selects the fence's row by primary key alone, and tests {@code
   * up} in the select list, because at READ COMMITTED InnoDB unlocks a row that fails the WHERE
   * clause.
   *
   * <p>The text is a stored format: {@link FenceTriggerReader} reads the tenant's column from it.
   */
  private static String body(
      String work, List<String> fenceTables, RowFilter rowFilter, List<String> rows) {
    Column column = rowFilter.column();
    String reads =
        fenceTables.stream()
            .map(
                table ->
                    "SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM %s WHERE work = '%s' AND place = tw_place FOR SHARE;"
                        .formatted(table, work))
            .collect(joining(" "));
    Stream<String> places =
        column == null
            ? Stream.of("0")
            : rows.stream()
                .map(
                    row ->
                        IntStream.range(0, rowFilter.literals().size())
                            .mapToObj(
                                place ->
                                    "WHEN " + rowFilter.literals().get(place) + " THEN " + place)
                            .collect(
                                joining(" ", "CASE " + row + "." + column.sql() + " ", " END")));
    return places
        .map(
            place ->
                """
                  SET tw_place = %s;
                  IF tw_place IS NOT NULL AND %s IS NULL THEN
                    %s
                    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
                  END IF;
                """
                    .formatted(place, FenceTable.PASS, reads))
        .collect(
            joining(
                "",
                "BEGIN\n  DECLARE tw_place INT;\n  DECLARE tw_refusal VARCHAR("
                    + MAX_MESSAGE_LENGTH
                    + ") CHARACTER SET utf8mb4;\n",
                "END"));
  }

  /**
   * Removes the triggers and rows of each of these works' fences, unless one of its rows is still
   * up.
   */
  public void removeIfDown(Set<String> workIds) {
    List<FenceTable.FenceRow> fenceRows =
        workIds.isEmpty() ? List.of() : database.read(fenceTable()::read);
    for (String work : workIds) {
      List<FenceTable.FenceRow> own =
          fenceRows.stream().filter(fenceRow -> fenceRow.work().equals(work)).toList();
      if (!own.isEmpty() && own.stream().noneMatch(FenceTable.FenceRow::up)) {
        remove(work);
      }
    }
  }

  /** Removes the triggers of a work's fence, and then its rows. */
  void remove(String work) {
    try (Session session = database.shortLockWaitDdlSession()) {
      new Catalog(session)
          .triggerTables(database.name()).keySet().stream()
              .filter(name -> FenceTable.workOf(name).equals(Optional.of(work)))
              .forEach(name -> session.execute("DROP TRIGGER " + Sql.name(name)));
      fenceTable().remove(session, work);
    }
    LOG.info("Removed the fence triggers of work {} from {}", work, database);
  }

  /** The rows of the fences that are up on any of the tables. */
  public List<FenceTable.FenceRow> activeFencesOn(Collection<String> tables) {
    try (Session session = database.session()) {
      Set<String> workIds = new HashSet<>();
      new Catalog(session)
          .triggerTables(database.name())
          .forEach(
              (name, table) ->
                  FenceTable.workOf(name)
                      .filter(_work -> tables.contains(table))
                      .ifPresent(workIds::add));
      return fenceTable().read(session).stream()
          .filter(fenceRow -> fenceRow.up() && workIds.contains(fenceRow.work()))
          .toList();
    }
  }

  /** The tenant fences that are up on a table, each with the column that holds its tenant. */
  public Map<FenceTable.FenceRow, Column> fencedTenantColumns(Table table) {
    String name = table.name().table();
    List<FenceTable.FenceRow> fenceRows = activeFencesOn(List.of(name));
    Map<FenceTable.FenceRow, Column> columns = new LinkedHashMap<>();
    if (fenceRows.isEmpty()) {
      return columns;
    }
    for (Trigger trigger : database.read(session -> Trigger.of(session, database.table(name)))) {
      for (FenceTable.FenceRow fenceRow : fenceRows) {
        if (FenceTable.workOf(trigger.name()).equals(Optional.of(fenceRow.work()))) {
          FenceTriggerReader.tenantColumn(trigger, table)
              .ifPresent(column -> columns.put(fenceRow, column));
        }
      }
    }
    return columns;
  }

  /** The tables that have a trigger of this work's fence. */
  public Set<String> tablesOf(String work) {
    return database
        .read(session -> new Catalog(session).triggerTables(database.name()))
        .entrySet()
        .stream()
        .filter(trigger -> FenceTable.workOf(trigger.getKey()).equals(Optional.of(work)))
        .map(Map.Entry::getValue)
        .collect(toSet());
  }
}
