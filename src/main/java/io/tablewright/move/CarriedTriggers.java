package io.tablewright.move;

import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.Database;
import io.tablewright.mysql.Session;
import io.tablewright.mysql.SqlMode;
import io.tablewright.mysql.TableName;
import io.tablewright.schema.Catalog;
import io.tablewright.schema.Lexer;
import io.tablewright.schema.Token;
import io.tablewright.schema.Trigger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** The application's triggers as the first source has them, and the carried fences' from all. */
final class CarriedTriggers {
  private final Map<String, List<Trigger>> byTable = new HashMap<>();
  private final List<String> unsafe = new ArrayList<>();

  CarriedTriggers(List<Database> sources, Layout layout, CarriedFences fences, Absentees absent) {
    take(
        sources.get(0),
        layout,
        name -> !name.startsWith(TableName.OWN_PREFIX) || fences.owns(name));
    layout.items().forEach(item -> of(item).forEach(trigger -> examine(trigger, absent)));
    if (!fences.posts().isEmpty()) {
      sources.stream().skip(1).forEach(other -> take(other, layout, fences::owns));
    }
  }

  private void take(Database source, Layout layout, Predicate<String> wanted) {
    try (Session session = source.session()) {
      Set<String> concerned =
          new Catalog(session)
              .triggerTables(source.name()).entrySet().stream()
                  .filter(trigger -> wanted.test(trigger.getKey()))
                  .map(Map.Entry::getValue)
                  .collect(toSet());
      for (String table : layout.names().stream().filter(concerned::contains).toList()) {
        List<Trigger> taken = byTable.computeIfAbsent(table, _table -> new ArrayList<>());
        for (Trigger trigger : Trigger.of(session, source.table(table))) {
          if (wanted.test(trigger.name())
              && taken.stream().noneMatch(known -> known.name().equals(trigger.name()))) {
            taken.add(trigger.abroad());
          }
        }
      }
    }
  }

  private void examine(Trigger trigger, Absentees absent) {
    List<Token> body =
        Lexer.tokenize(trigger.body(), SqlMode.parse(trigger.sqlMode()), Integer.MAX_VALUE);
    absent
        .firstIn(body)
        .ifPresent(
            table ->
                unsafe.add(
                    "Trigger %s names table %s, which the move leaves behind or renames."
                        .formatted(trigger.name(), table)));
  }

  List<Trigger> of(Layout.Item item) {
    return byTable.getOrDefault(item.name(), List.of());
  }

  List<String> unsafe() {
    return unsafe;
  }
}
