package io.tablewright.move.fence;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Digests;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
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
import org.jspecify.annotations.Nullable;

/**
 * Triggers that read a fence's row {@code FOR SHARE}, and refuse the write once it is set. Setting
 * it therefore waits for the open transactions concerned, stops no other tenant, and holds against
 * old snapshots. They fire after the write, when no other trigger can change the row any more.
 */
public record FenceTriggers(OwnedDatabase database) {
  private static final int MAX_MESSAGE_LENGTH = 128;
  private static final Map<String, List<String>> ROW_ALIASES_BY_EVENT =
      Map.of("INSERT", List.of("NEW"), "UPDATE", List.of("OLD", "NEW"), "DELETE", List.of("OLD"));

  private FenceTable fenceTable() {
    return new FenceTable(database.name());
  }

  /** Puts in what is not there yet. Each trigger takes a brief lock of its own. */
  public void install(
      List<MoveLayout.MovedTable> items, @Nullable Tenant tenant, String destination) {
    String work = database.ledger().work().id();
    List<String> values = tenant == null ? List.of("") : tenant.values();
    try (Session session = database.briefDdlSession()) {
      fenceTable()
          .add(
              session,
              IntStream.range(0, values.size())
                  .mapToObj(
                      place ->
                          new FenceTable.Post(
                              work,
                              place,
                              values.get(place),
                              false,
                              message(values.get(place), destination)))
                  .toList());
      Set<String> present = new Catalog(session).triggerTables(database.name()).keySet();
      for (MoveLayout.MovedTable item : items) {
        for (String event : new TreeSet<>(ROW_ALIASES_BY_EVENT.keySet())) {
          String name =
              "%s%s_fence_%s_%s"
                  .formatted(
                      TableName.OWN_PREFIX,
                      work,
                      event.toLowerCase(Locale.ROOT),
                      Digests.of(List.of(item.name())));
          if (!item.rowFilter().isShared() && !present.contains(name)) {
            session.execute(
                "CREATE TRIGGER %s AFTER %s ON %s FOR EACH ROW %s"
                    .formatted(
                        Sql.name(name),
                        event,
                        Sql.name(item.name()),
                        body(
                            work,
                            item.rowFilter(),
                            requireNonNull(ROW_ALIASES_BY_EVENT.get(event)))));
          }
        }
      }
    }
  }

  /** MySQL takes no more in the text of an error, and nothing beyond the basic plane. */
  private static String message(String tenant, String destination) {
    String shown = tenant.replaceAll("[^\\x20-\\uD7FF]", "?");
    String text =
        "Tablewright: %s has moved to %s"
            .formatted(
                tenant.isEmpty()
                    ? "this table"
                    : "tenant " + shown.substring(0, Math.min(40, shown.length())),
                destination);
    return text.substring(0, Math.min(MAX_MESSAGE_LENGTH, text.length()));
  }

  /**
   * The row is found by its key alone, since at READ COMMITTED one that fails a condition is
   * unlocked.
   */
  private static String body(String work, RowFilter share, List<String> rows) {
    Column column = share.column();
    Stream<String> places =
        column == null
            ? Stream.of("0")
            : rows.stream()
                .map(
                    row ->
                        IntStream.range(0, share.literals().size())
                            .mapToObj(
                                place -> "WHEN " + share.literals().get(place) + " THEN " + place)
                            .collect(
                                joining(" ", "CASE " + row + "." + column.sql() + " ", " END")));
    return places
        .map(
            place ->
                """
                  SET tw_place = %s;
                  IF tw_place IS NOT NULL AND %s IS NULL THEN
                    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM %s WHERE work = '%s' AND place = tw_place FOR SHARE;
                    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
                  END IF;
                """
                    .formatted(place, FenceTable.PASS, FenceTable.TABLE, work))
        .collect(
            joining(
                "",
                "BEGIN\n  DECLARE tw_place INT;\n  DECLARE tw_refusal VARCHAR("
                    + MAX_MESSAGE_LENGTH
                    + ") CHARACTER SET utf8mb4;\n",
                "END"));
  }

  /** Removes the triggers and the rows of those of these fences that are wholly down. */
  public void removeIfDown(Set<String> works) {
    try (Session session = database.briefDdlSession()) {
      List<FenceTable.Post> posts = fenceTable().read(session);
      for (String work : works) {
        List<FenceTable.Post> own =
            posts.stream().filter(post -> post.work().equals(work)).toList();
        if (!own.isEmpty() && own.stream().noneMatch(FenceTable.Post::up)) {
          new Catalog(session)
              .triggerTables(database.name()).keySet().stream()
                  .filter(name -> FenceTable.workOf(name).equals(Optional.of(work)))
                  .forEach(name -> session.execute("DROP TRIGGER " + Sql.name(name)));
          fenceTable().remove(session, work);
        }
      }
    }
  }

  /** The standing fences on any of the tables. */
  public List<FenceTable.Post> activeFencesOn(Collection<String> tables) {
    try (Session session = database.session()) {
      Set<String> works = new HashSet<>();
      new Catalog(session)
          .triggerTables(database.name())
          .forEach(
              (name, table) ->
                  FenceTable.workOf(name)
                      .filter(_work -> tables.contains(table))
                      .ifPresent(works::add));
      return fenceTable().read(session).stream()
          .filter(post -> post.up() && works.contains(post.work()))
          .toList();
    }
  }

  /**
   * The fences that stand for tenants on one table, each with the column that its triggers read.
   */
  public Map<FenceTable.Post, Column> fencedTenantColumns(Table table) {
    String name = table.name().table();
    List<FenceTable.Post> posts = activeFencesOn(List.of(name));
    Map<FenceTable.Post, Column> columns = new LinkedHashMap<>();
    if (posts.isEmpty()) {
      return columns;
    }
    for (Trigger trigger : database.read(session -> Trigger.of(session, database.table(name)))) {
      String body = trigger.body().toLowerCase(Locale.ROOT);
      for (Column column : table.columns()) {
        if (body.contains("case old." + column.sql().toLowerCase(Locale.ROOT) + " when ")) {
          posts.stream()
              .filter(post -> FenceTable.workOf(trigger.name()).equals(Optional.of(post.work())))
              .forEach(post -> columns.put(post, column));
        }
      }
    }
    return columns;
  }

  /** The tables that a fence is on. */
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
