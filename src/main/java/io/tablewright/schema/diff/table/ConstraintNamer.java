package io.tablewright.schema.diff.table;

import io.tablewright.schema.diff.declaration.DeclaredObject;
import io.tablewright.schema.diff.definition.ColumnRenames;
import io.tablewright.schema.diff.definition.ForeignKeyLine;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Names the indexes and constraints that were declared without a name. Each takes the name of an
 * equivalent one in the live table. MySQL's generated names depend on the order of declaration, so
 * comparing them would show differences where there are none.
 */
public final class ConstraintNamer {
  private ConstraintNamer() {}

  private record Item(String name, String signature) {}

  public static TableDefinition withLiveNames(
      TableDefinition target, DeclaredObject written, TableDefinition live, ColumnRenames renames) {
    String table = target.name();
    Set<String> constraints = written.constraintNames();
    Set<String> indexNames = new HashSet<>(written.indexNames());
    indexNames.add("primary");
    // MySQL names the implicit index of a new foreign key after that foreign key.
    target.foreignKeys().stream()
        .map(ForeignKeyLine::name)
        .filter(
            name -> live.foreignKeys().stream().noneMatch(key -> key.name().equalsIgnoreCase(name)))
        .map(TokenText::lower)
        .filter(constraints::contains)
        .forEach(indexNames::add);
    Iterator<String> indexes =
        names(
            target.indexes().stream()
                .map(index -> new Item(index.name(), index.signature()))
                .toList(),
            live.indexes().stream()
                .map(
                    index ->
                        new Item(
                            index.name(), index.signature(column -> renames.column(table, column))))
                .toList(),
            indexNames);
    Iterator<String> keys =
        names(
            target.foreignKeys().stream()
                .map(key -> new Item(key.name(), key.signature()))
                .toList(),
            live.foreignKeys().stream()
                .map(key -> new Item(key.name(), key.signature(table, renames)))
                .toList(),
            constraints);
    Iterator<String> checks = names(checks(target), checks(live), constraints);
    return new TableDefinition(
        table,
        target.columns(),
        target.indexes().stream().map(index -> index.named(indexes.next())).toList(),
        target.foreignKeys().stream().map(key -> key.named(keys.next())).toList(),
        target.checks().stream().map(check -> check.named(checks.next())).toList(),
        target.options(),
        target.partitioning());
  }

  private static List<Item> checks(TableDefinition table) {
    return table.checks().stream().map(check -> new Item(check.name(), check.signature())).toList();
  }

  /**
   * A name for each declared item, in order. The first rule that applies wins: the name that the
   * user gave or that an identical live item has, the name of an equivalent live item, MySQL's
   * generated name if it is free, a name with a new number.
   */
  private static Iterator<String> names(
      List<Item> declared, List<Item> live, Set<String> explicitNames) {
    Map<Item, String> names = new HashMap<>();
    Set<String> taken = new HashSet<>();
    for (Item item : declared) {
      if (explicitNames.contains(TokenText.lower(item.name())) || live.contains(item)) {
        names.put(item, item.name());
        taken.add(TokenText.lower(item.name()));
      }
    }
    for (Item item : declared) {
      for (Item old : live) {
        if (!names.containsKey(item)
            && old.signature().equals(item.signature())
            && taken.add(TokenText.lower(old.name()))) {
          names.put(item, old.name());
        }
      }
    }
    for (Item item : declared) {
      if (!names.containsKey(item) && taken.add(TokenText.lower(item.name()))) {
        names.put(item, item.name());
      }
    }
    return declared.stream()
        .map(item -> names.computeIfAbsent(item, _item -> unused(item.name(), taken)))
        .toList()
        .iterator();
  }

  private static String unused(String wanted, Set<String> taken) {
    String stem = wanted.replaceFirst("_\\d+$", "") + "_";
    int number = 2;
    while (!taken.add(TokenText.lower(stem + number))) {
      number++;
    }
    return stem + number;
  }
}
