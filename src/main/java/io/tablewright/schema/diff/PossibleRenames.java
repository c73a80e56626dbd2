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

/**
 * Finds a drop and an add that were probably meant as a rename, and writes a warning that suggests
 * the rename hint. Without the hint, the dropped column or table loses its data.
 */
final class PossibleRenames {
  private PossibleRenames() {}

  /**
   * Warns of a dropped and an added column that have the same type, or the same position and a
   * similar type.
   */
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
    ToIntBiFunction<ColumnLine, ColumnLine> similarity =
        (old, next) -> {
          boolean samePosition = from.columns().indexOf(old) == to.columns().indexOf(next);
          return (old.type().equals(next.type()) ? 2 : 0)
              + (samePosition && typeGroup(old).equals(typeGroup(next)) ? 1 : 0);
        };
    return pairs(dropped, added, similarity).stream()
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

  /** The type without its size, with related types under one name. */
  private static String typeGroup(ColumnLine column) {
    return column
        .type()
        .split("\\W", 2)[0]
        .replaceFirst("^(tiny|small|medium|big|long|var)", "")
        .replace("char", "text")
        .replace("binary", "blob")
        .replace("timestamp", "datetime")
        .replace("double", "float");
  }

  /** Warns of a dropped and a created table that share more than half of their column names. */
  static List<String> ofTables(List<TableDefinition> dropped, List<TableDefinition> created) {
    ToIntBiFunction<TableDefinition, TableDefinition> similarity =
        (old, next) -> {
          long shared =
              old.columns().stream()
                  .filter(column -> next.column(column.name()).isPresent())
                  .count();
          int percent =
              (int) (100 * shared / Math.max(old.columns().size(), next.columns().size()));
          return percent > 50 ? percent : 0;
        };
    return pairs(dropped, created, similarity).stream()
        .map(
            pair ->
                "Table %s would be dropped with its data, and %s created. If that is a rename, say so with renames: [%s]."
                    .formatted(
                        pair.old().name(),
                        pair.next().name(),
                        new RenameHint(pair.old().name(), null, pair.next().name())))
        .toList();
  }

  private record Pair<T>(T old, T next, int similarity) {}

  /** Pairs dropped items with added ones, the most similar first. No item is in two pairs. */
  private static <T> List<Pair<T>> pairs(
      List<T> dropped, List<T> added, ToIntBiFunction<T, T> similarity) {
    Set<T> used = Collections.newSetFromMap(new IdentityHashMap<>());
    List<Pair<T>> chosen = new ArrayList<>();
    dropped.stream()
        .flatMap(
            old ->
                added.stream().map(next -> new Pair<>(old, next, similarity.applyAsInt(old, next))))
        .filter(pair -> pair.similarity() > 0)
        .sorted(Comparator.comparingInt(pair -> -pair.similarity()))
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
