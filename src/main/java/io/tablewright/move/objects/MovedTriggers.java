package io.tablewright.move.objects;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Digests;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Trigger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * Finds the triggers that the targets get: the application's triggers from the first source, and
 * the triggers of {@link MovedFences} from every source. An application trigger that only another
 * source has would be lost, which needs {@code allowUnsafe}.
 */
public final class MovedTriggers {
  private final Map<String, List<Trigger>> byTable = new HashMap<>();
  private final List<String> unsafe = new ArrayList<>();

  MovedTriggers(
      List<OwnedDatabase> sources,
      MoveLayout layout,
      MovedFences fences,
      ObjectsLeftBehind leftBehind) {
    addTriggers(
        sources.get(0),
        layout,
        name -> !name.startsWith(TableName.OWN_PREFIX) || fences.owns(name));
    layout
        .movedTables()
        .forEach(
            movedTable -> of(movedTable).forEach(trigger -> checkUsedTables(trigger, leftBehind)));
    if (sources.size() > 1) {
      Set<String> movedDigests = namesByDigest(sources.get(0), layout).keySet();
      sources.stream()
          .skip(1)
          .forEach(
              other ->
                  namesByDigest(other, layout)
                      .forEach(
                          (digest, name) -> {
                            if (!movedDigests.contains(digest)) {
                              unsafe.add(
                                  "Trigger %s of %s is lost, also after a revert: the targets get the triggers of %s, which lacks it or has another."
                                      .formatted(name, other, sources.get(0)));
                            }
                          }));
    }
    if (!fences.rows().isEmpty()) {
      sources.stream().skip(1).forEach(other -> addTriggers(other, layout, fences::owns));
    }
  }

  private void addTriggers(OwnedDatabase source, MoveLayout layout, Predicate<String> wanted) {
    read(source, layout, wanted)
        .forEach(
            (table, triggers) -> {
              List<Trigger> added = byTable.computeIfAbsent(table, _table -> new ArrayList<>());
              triggers.stream()
                  .filter(
                      trigger ->
                          added.stream().noneMatch(known -> known.name().equals(trigger.name())))
                  .map(Trigger::forOtherServer)
                  .forEach(added::add);
            });
  }

  /** The names of the application's triggers, by a digest of table, name, timing and body. */
  private static Map<String, String> namesByDigest(OwnedDatabase source, MoveLayout layout) {
    Map<String, String> names = new TreeMap<>();
    read(source, layout, name -> !name.startsWith(TableName.OWN_PREFIX))
        .forEach(
            (table, triggers) ->
                triggers.forEach(
                    trigger ->
                        names.put(
                            Digests.of(
                                List.of(table, trigger.name(), trigger.firing(), trigger.body())),
                            trigger.name())));
    return names;
  }

  /** The wanted triggers of the moved tables, by table. */
  private static Map<String, List<Trigger>> read(
      OwnedDatabase source, MoveLayout layout, Predicate<String> wanted) {
    try (Session session = source.session()) {
      Set<String> tablesWithTriggers =
          new Catalog(session)
              .triggerTables(source.name()).entrySet().stream()
                  .filter(trigger -> wanted.test(trigger.getKey()))
                  .map(Map.Entry::getValue)
                  .collect(toSet());
      return layout.names().stream()
          .filter(tablesWithTriggers::contains)
          .collect(
              toMap(
                  table -> table,
                  table ->
                      Trigger.of(session, source.table(table)).stream()
                          .filter(trigger -> wanted.test(trigger.name()))
                          .toList()));
    }
  }

  /** Notes a risk if the trigger uses a table that the targets will lack. */
  private void checkUsedTables(Trigger trigger, ObjectsLeftBehind leftBehind) {
    List<Token> body =
        Lexer.tokenize(trigger.body(), SqlMode.parse(trigger.sqlMode()), Integer.MAX_VALUE);
    leftBehind
        .firstUsedBy(body)
        .ifPresent(
            table ->
                unsafe.add(
                    "Trigger %s names table %s, which the move leaves behind or renames."
                        .formatted(trigger.name(), table)));
  }

  public List<Trigger> of(MoveLayout.MovedTable movedTable) {
    return byTable.getOrDefault(movedTable.name(), List.of());
  }

  List<String> unsafe() {
    return unsafe;
  }
}
