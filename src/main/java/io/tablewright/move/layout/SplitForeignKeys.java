package io.tablewright.move.layout;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout.MovedTable;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the foreign keys that would not hold on the targets, and that the targets therefore do not
 * get.
 */
public final class SplitForeignKeys {
  private SplitForeignKeys() {}

  /**
   * The foreign keys whose rows are split on any source. A key of a moved table is returned as the
   * first source defines it.
   */
  static List<ForeignKey> of(
      List<OwnedDatabase> sources,
      Map<OwnedDatabase, List<ForeignKey>> foreignKeysBySource,
      List<MovedTable> movedTables) {
    OwnedDatabase first = sources.get(0);
    Set<ForeignKey> split = new LinkedHashSet<>();
    for (OwnedDatabase source : sources) {
      Map<TableName, MovedTable> moved =
          movedTables.stream()
              .collect(
                  toMap(movedTable -> source.table(movedTable.name()), movedTable -> movedTable));
      for (ForeignKey key : requireNonNull(foreignKeysBySource.get(source))) {
        MovedTable child = moved.get(key.child());
        MovedTable parent = moved.get(key.parent());
        requireMaskedAlike(key, child, parent);
        if (keepsRowsTogether(key, child, parent) && !isBrokenByRules(key, child, parent)) {
          continue;
        }
        if (child == null) {
          split.add(
              key.withTables(
                  name ->
                      name.equals(source.table(name.table())) ? first.table(name.table()) : name));
        } else {
          child.definition().foreignKeys().stream()
              .filter(candidate -> candidate.name().equals(key.name()))
              .forEach(split::add);
        }
      }
    }
    return List.copyOf(split);
  }

  /**
   * Whether each child row stays in one database with its parent. A null table is one that does not
   * move.
   */
  private static boolean keepsRowsTogether(
      ForeignKey key, @Nullable MovedTable child, @Nullable MovedTable parent) {
    if (child == null || parent == null) {
      // A child that stays keeps its parent if the parent is shared, because shared rows also
      // remain on the source.
      return child == null && parent != null && parent.rowFilter().isShared();
    }
    return child.placement().staysWith(parent.placement(), key);
  }

  /** Whether a clone's filter or masks may leave a child row without its parent. */
  public static boolean isBrokenByRules(
      ForeignKey key, @Nullable MovedTable child, @Nullable MovedTable parent) {
    return child != null
        && parent != null
        && (!parent.rowRules().filter().isEmpty()
            || parent.definition().columns(key.parentColumns()).stream()
                .anyMatch(parent.rowRules()::changes)
            || child.definition().columns(key.columns()).stream()
                .anyMatch(child.rowRules()::changes));
  }

  /**
   * Throws if the foreign key shows that an unmasked column holds a masked column's values. The
   * reverse is allowed: a masked child column only hides which parent a row has.
   */
  private static void requireMaskedAlike(
      ForeignKey key, @Nullable MovedTable child, @Nullable MovedTable parent) {
    for (int i = 0; child != null && parent != null && i < key.columns().size(); i++) {
      Column childColumn = child.definition().column(key.columns().get(i)).orElseThrow();
      Column parentColumn = parent.definition().column(key.parentColumns().get(i)).orElseThrow();
      if (parent.rowRules().changes(parentColumn) && !child.rowRules().changes(childColumn)) {
        throw Problem.failure(
                Reason.UnsupportedTable,
                "%s.%s is masked, but foreign key %s holds the same values in %s.%s, which is not."
                    .formatted(parent.name(), parentColumn, key.name(), child.name(), childColumn))
            .nothingChanged()
            .withRemedy("Mask both columns, or exclude %s from the clone.".formatted(child.name()));
      }
    }
  }
}
