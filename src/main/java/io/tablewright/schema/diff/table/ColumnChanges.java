package io.tablewright.schema.diff.table;

import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.diff.definition.ColumnLine;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Pairs a table's old columns with its new columns, and writes the clauses that drop, add, rename,
 * modify and reorder them. All sets and map keys hold names in lower case.
 */
public final class ColumnChanges {
  private final TableDefinition from;
  private final TableDefinition to;

  /** The old column of each column that is kept, by its new name, in the old order. */
  private final Map<String, ColumnLine> oldByNewName = new LinkedHashMap<>();

  /** The new column of each column that is kept, by its old name. */
  private final Map<String, ColumnLine> newByOldName = new HashMap<>();

  private final Set<String> dropped = new LinkedHashSet<>();
  private final Set<String> unsettled = new HashSet<>();

  /** The old names of foreign key columns that {@link #firstClauses} renames. */
  private final Set<String> renamedFirst = new HashSet<>();

  /**
   * {@code foreignKeyColumns} are the old columns on the child or the parent side of a foreign key.
   */
  ColumnChanges(
      TableDefinition from,
      TableDefinition to,
      Map<String, String> renames,
      Set<String> foreignKeyColumns) {
    this.from = from;
    this.to = to;
    Set<String> renameTargets = renames.values().stream().map(TokenText::lower).collect(toSet());
    for (ColumnLine old : from.columns()) {
      boolean nameTakenByRename =
          renameTargets.contains(old.lowerName()) && !renames.containsKey(old.lowerName());
      // MySQL cannot change a column to or from VIRTUAL, so such a column is dropped and added.
      Optional<ColumnLine> next =
          to.column(renames.getOrDefault(old.lowerName(), old.name()))
              .filter(column -> !nameTakenByRename && column.isVirtual() == old.isVirtual());
      if (next.isEmpty()) {
        dropped.add(old.lowerName());
        unsettled.add(old.lowerName());
        continue;
      }
      oldByNewName.put(next.get().lowerName(), old);
      newByOldName.put(old.lowerName(), next.get());
      if (!next.get().lowerName().equals(old.lowerName())) {
        unsettled.add(old.lowerName());
        if (foreignKeyColumns.contains(old.lowerName()) && canBeRenamedAlone(old, next.get())) {
          renamedFirst.add(old.lowerName());
        }
      }
    }
  }

  private boolean canBeRenamedAlone(ColumnLine old, ColumnLine next) {
    return from.column(next.name()).isEmpty()
        && !isReadByExpression(old)
        && from.checks().stream()
            .noneMatch(check -> TokenText.quotedNames(check.condition()).contains(old.lowerName()));
  }

  private boolean isReadByExpression(ColumnLine old) {
    return from.columns().stream()
            .anyMatch(column -> column.referencedColumns().contains(old.lowerName()))
        || from.indexes().stream()
            .anyMatch(index -> index.referencedColumns().contains(old.lowerName()));
  }

  /**
   * The dropped columns that a generated column, a default or a functional index reads, each before
   * the columns that it reads itself.
   */
  List<ColumnLine> droppedExpressionInputs() {
    List<ColumnLine> inputs = new ArrayList<>(from.columns());
    inputs.removeIf(
        old ->
            !dropped.contains(old.lowerName())
                || !isReadByExpression(old)
                || to.column(old.name()).isPresent());
    Collections.reverse(inputs);
    inputs.sort(Comparator.comparing(old -> old.referencedColumns().isEmpty()));
    return inputs;
  }

  public Set<String> dropped() {
    return dropped;
  }

  /**
   * The old columns that are dropped or renamed. An expression that reads one of these columns must
   * be dropped or rewritten.
   */
  Set<String> droppedOrRenamed() {
    return unsettled;
  }

  public List<ColumnLine> added() {
    return to.columns().stream()
        .filter(column -> !oldByNewName.containsKey(column.lowerName()))
        .toList();
  }

  String newName(String oldName) {
    ColumnLine next = newByOldName.get(TokenText.lower(oldName));
    return next == null ? oldName : next.name();
  }

  /** Whether MySQL refuses the change to this old column while a foreign key uses the column. */
  boolean conflictsWithForeignKey(String oldName) {
    String key = TokenText.lower(oldName);
    ColumnLine next = newByOldName.get(key);
    if (next == null) {
      return true;
    }
    ColumnLine old = from.column(oldName).orElseThrow();
    return !old.type().equals(next.type())
        || (old.nullable() && !next.nullable())
        || old.isAutoIncrement() != next.isAutoIncrement()
        || (unsettled.contains(key) && !renamedFirst.contains(key));
  }

  /** Whether a foreign key can refer to this new column both before and after the change. */
  boolean staysReferenceable(String newName) {
    ColumnLine old = oldByNewName.get(TokenText.lower(newName));
    return old != null
        && !unsettled.contains(old.lowerName())
        && !conflictsWithForeignKey(old.name());
  }

  /**
   * The renames of foreign key columns. They need an earlier statement of their own, because MySQL
   * refuses them in a statement that copies the table.
   */
  List<String> firstClauses() {
    return from.columns().stream()
        .filter(old -> renamedFirst.contains(old.lowerName()))
        .map(old -> rename(old.name(), newName(old.name())))
        .toList();
  }

  /**
   * The column clauses of the main statement. They follow the new column order, because MySQL
   * applies FIRST and AFTER clause by clause.
   */
  List<String> clauses(List<ColumnLine> droppedLater) {
    List<String> clauses = new ArrayList<>();
    from.columns().stream()
        .filter(old -> dropped.contains(old.lowerName()) && !droppedLater.contains(old))
        .forEach(old -> clauses.add(old.dropClause()));
    List<ColumnLine> columns = to.columns();
    Set<String> unmoved = unmoved();
    int appendedFrom = columns.size();
    while (appendedFrom > 0
        && !oldByNewName.containsKey(columns.get(appendedFrom - 1).lowerName())) {
      appendedFrom--;
    }
    for (int i = 0; i < columns.size(); i++) {
      ColumnLine column = columns.get(i);
      String position = i == 0 ? " FIRST" : " AFTER " + Sql.name(columns.get(i - 1).name());
      if (i >= appendedFrom || unmoved.contains(column.lowerName())) {
        position = "";
      }
      ColumnLine old = oldByNewName.get(column.lowerName());
      if (old == null) {
        clauses.add("ADD COLUMN " + column.sql() + position);
      } else {
        change(old, column, position).ifPresent(clauses::add);
      }
    }
    return clauses;
  }

  /**
   * The clause for a column that is kept, if it differs. A single change of name, visibility or
   * default gets its own short clause. Anything more restates the whole column.
   */
  private Optional<String> change(ColumnLine old, ColumnLine column, String position) {
    String oldName = renamedFirst.contains(old.lowerName()) ? column.name() : old.name();
    boolean renamed = !oldName.equals(column.name());
    List<String> shortClauses = new ArrayList<>();
    String alter = "ALTER COLUMN " + Sql.name(column.name());
    boolean needsFullDefinition =
        !position.isEmpty()
            || !old.hasSameTypeAndAttributes(column)
            || !Collections.disjoint(old.referencedColumns(), unsettled);
    if (renamed) {
      shortClauses.add(rename(oldName, column.name()));
    }
    if (old.invisible() != column.invisible()) {
      shortClauses.add(alter + (column.invisible() ? " SET INVISIBLE" : " SET VISIBLE"));
    }
    if (!old.hasSameDefault(column)) {
      needsFullDefinition |= !old.hasConstantDefault() || !column.hasConstantDefault();
      shortClauses.add(alter + defaultClause(column));
    }
    if (!needsFullDefinition && shortClauses.size() <= 1) {
      return shortClauses.stream().findFirst();
    }
    return Optional.of(
        (renamed ? "CHANGE COLUMN " + Sql.name(oldName) + " " : "MODIFY COLUMN ")
            + column.sql()
            + position);
  }

  private static String defaultClause(ColumnLine column) {
    if (!column.defaultValue().isEmpty()) {
      return " SET DEFAULT " + TokenText.text(column.defaultValue());
    }
    // After DROP DEFAULT, even a nullable column must be given a value.
    return column.nullable() ? " SET DEFAULT NULL" : " DROP DEFAULT";
  }

  private static String rename(String oldName, String newName) {
    return "RENAME COLUMN " + Sql.name(oldName) + " TO " + Sql.name(newName);
  }

  /**
   * The new names of the columns that need not move: the longest subsequence that is in the same
   * order before and after.
   */
  private Set<String> unmoved() {
    List<String> oldOrder = List.copyOf(oldByNewName.keySet());
    List<String> kept =
        to.columns().stream().map(ColumnLine::lowerName).filter(oldByNewName::containsKey).toList();
    int[] oldPositions = kept.stream().mapToInt(oldOrder::indexOf).toArray();
    int[] length = new int[oldPositions.length];
    int[] previous = new int[oldPositions.length];
    int best = -1;
    for (int i = 0; i < oldPositions.length; i++) {
      previous[i] = -1;
      for (int j = 0; j < i; j++) {
        if (oldPositions[j] < oldPositions[i] && length[j] + 1 > length[i]) {
          length[i] = length[j] + 1;
          previous[i] = j;
        }
      }
      best = best < 0 || length[i] > length[best] ? i : best;
    }
    Set<String> unmoved = new HashSet<>();
    for (int i = best; i >= 0; i = previous[i]) {
      unmoved.add(kept.get(i));
    }
    return unmoved;
  }
}
