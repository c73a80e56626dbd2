package io.tablewright.schema.diff;

import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.schema.diff.definition.ColumnLine;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.table.TableChange;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.ToIntBiFunction;

/** Finds drops and adds that were probably meant as renames, which would keep the data. */
final class PossibleRenames {
  private PossibleRenames() {}

  /** Columns look alike if they have one type, or one place and one kind of type. */
  static List<String> ofColumns(TableChange change) {
    TableDefinition from = change.from();
    TableDefinition to = change.to();
    List<ColumnLine> dropped =
        from.columns().stream()
            .filter(column -> change.columns().dropped().contains(column.lowerName()))
            .filter(column -> !column.isGenerated() && to.column(column.name()).isEmpty())
            .toList();
    List<ColumnLine> added =
        change.columns().added().stream()
            .filter(column -> !column.isGenerated() && from.column(column.name()).isEmpty())
            .toList();
    ToIntBiFunction<ColumnLine, ColumnLine> likeness =
        (old, next) -> {
          boolean samePlace = from.columns().indexOf(old) == to.columns().indexOf(next);
          return (old.type().equals(next.type()) ? 2 : 0)
              + (samePlace && kind(old).equals(kind(next)) ? 1 : 0);
        };
    return pairs(dropped, added, likeness).stream()
        .map(
            pair ->
                "Column %s of %s would be dropped with its data, and %s added. If that is a rename, say so with renames: [%s]."
                    .formatted(
                        pair.old().name(),
                        to.name(),
                        pair.next().name(),
                        new RenameHint(to.name(), pair.old().name(), pair.next().name())))
        .toList();
  }

  private static String kind(ColumnLine column) {
    return column
        .type()
        .split("\\W", 2)[0]
        .replaceFirst("^(tiny|small|medium|big|long|var)", "")
        .replace("char", "text")
        .replace("binary", "blob")
        .replace("timestamp", "datetime")
        .replace("double", "float");
  }

  /** Tables look alike if they share most of their columns' names. */
  static List<String> ofTables(List<TableDefinition> dropped, List<TableDefinition> created) {
    ToIntBiFunction<TableDefinition, TableDefinition> likeness =
        (old, next) -> {
          long shared =
              old.columns().stream()
                  .filter(column -> next.column(column.name()).isPresent())
                  .count();
          int percent =
              (int) (100 * shared / Math.max(old.columns().size(), next.columns().size()));
          return percent > 50 ? percent : 0;
        };
    return pairs(dropped, created, likeness).stream()
        .map(
            pair ->
                "Table %s would be dropped with its data, and %s created. If that is a rename, say so with renames: [%s]."
                    .formatted(
                        pair.old().name(),
                        pair.next().name(),
                        new RenameHint(pair.old().name(), null, pair.next().name())))
        .toList();
  }

  private record Pair<T>(T old, T next, int likeness) {}

  /** The most alike first, and each item in one pair at most. */
  private static <T> List<Pair<T>> pairs(
      List<T> dropped, List<T> added, ToIntBiFunction<T, T> likeness) {
    Set<T> used = Collections.newSetFromMap(new IdentityHashMap<>());
    List<Pair<T>> chosen = new ArrayList<>();
    dropped.stream()
        .flatMap(
            old ->
                added.stream().map(next -> new Pair<>(old, next, likeness.applyAsInt(old, next))))
        .filter(pair -> pair.likeness() > 0)
        .sorted(Comparator.comparingInt(pair -> -pair.likeness()))
        .forEachOrdered(
            pair -> {
              if (!used.contains(pair.old()) && used.add(pair.next())) {
                used.add(pair.old());
                chosen.add(pair);
              }
            });
    return chosen;
  }
}
