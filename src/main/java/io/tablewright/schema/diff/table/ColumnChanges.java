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

/** What becomes of a table's columns. Sets of names are in lower case. */
public final class ColumnChanges {
  private final TableDefinition from;
  private final TableDefinition to;

  /** The old column that each new one continues, by the new name. */
  private final Map<String, ColumnLine> origins = new LinkedHashMap<>();

  /** The reverse, by the old name. */
  private final Map<String, ColumnLine> successors = new HashMap<>();

  private final Set<String> dropped = new LinkedHashSet<>();
  private final Set<String> unsettled = new HashSet<>();
  private final Set<String> renamedFirst = new HashSet<>();

  /** {@code keyed} are the old columns at either end of a foreign key. */
  ColumnChanges(
      TableDefinition from, TableDefinition to, Map<String, String> renames, Set<String> keyed) {
    this.from = from;
    this.to = to;
    Set<String> claimed = renames.values().stream().map(TokenText::lower).collect(toSet());
    for (ColumnLine old : from.columns()) {
      boolean displaced =
          claimed.contains(old.lowerName()) && !renames.containsKey(old.lowerName());
      // MySQL can neither make a column virtual nor store a virtual one.
      Optional<ColumnLine> next =
          to.column(renames.getOrDefault(old.lowerName(), old.name()))
              .filter(column -> !displaced && column.isVirtual() == old.isVirtual());
      if (next.isEmpty()) {
        dropped.add(old.lowerName());
        unsettled.add(old.lowerName());
        continue;
      }
      origins.put(next.get().lowerName(), old);
      successors.put(old.lowerName(), next.get());
      if (!next.get().lowerName().equals(old.lowerName())) {
        unsettled.add(old.lowerName());
        if (keyed.contains(old.lowerName()) && canBeRenamedAlone(old, next.get())) {
          renamedFirst.add(old.lowerName());
        }
      }
    }
  }

  private boolean canBeRenamedAlone(ColumnLine old, ColumnLine next) {
    return from.column(next.name()).isEmpty()
        && !isComputedFrom(old)
        && from.checks().stream()
            .noneMatch(check -> TokenText.quotedNames(check.condition()).contains(old.lowerName()));
  }

  private boolean isComputedFrom(ColumnLine old) {
    return from.columns().stream()
            .anyMatch(column -> column.referencedColumns().contains(old.lowerName()))
        || from.indexes().stream()
            .anyMatch(index -> index.referencedColumns().contains(old.lowerName()));
  }

  /** The dropped columns that something was computed from, each before those that it reads. */
  List<ColumnLine> droppedExpressionInputs() {
    List<ColumnLine> sources = new ArrayList<>(from.columns());
    sources.removeIf(
        old ->
            !dropped.contains(old.lowerName())
                || !isComputedFrom(old)
                || to.column(old.name()).isPresent());
    Collections.reverse(sources);
    sources.sort(Comparator.comparing(old -> old.referencedColumns().isEmpty()));
    return sources;
  }

  public Set<String> dropped() {
    return dropped;
  }

  /** The old columns that are dropped or renamed, which no expression can be left to read. */
  Set<String> droppedOrRenamed() {
    return unsettled;
  }

  public List<ColumnLine> added() {
    return to.columns().stream()
        .filter(column -> !origins.containsKey(column.lowerName()))
        .toList();
  }

  String newName(String oldName) {
    ColumnLine next = successors.get(TokenText.lower(oldName));
    return next == null ? oldName : next.name();
  }

  /** Whether MySQL refuses the change to this old column while a foreign key rests on it. */
  boolean conflictsWithForeignKey(String oldName) {
    String key = TokenText.lower(oldName);
    ColumnLine next = successors.get(key);
    if (next == null) {
      return true;
    }
    ColumnLine old = from.column(oldName).orElseThrow();
    return !old.type().equals(next.type())
        || (old.nullable() && !next.nullable())
        || old.isAutoIncrement() != next.isAutoIncrement()
        || (unsettled.contains(key) && !renamedFirst.contains(key));
  }

  /** Whether a foreign key can rest on this new column before the change as well as after it. */
  boolean staysReferenceable(String newName) {
    ColumnLine old = origins.get(TokenText.lower(newName));
    return old != null
        && !unsettled.contains(old.lowerName())
        && !conflictsWithForeignKey(old.name());
  }

  /** A foreign key's column cannot be renamed by a statement that copies the table. */
  List<String> firstClauses() {
    return from.columns().stream()
        .filter(old -> renamedFirst.contains(old.lowerName()))
        .map(old -> rename(old.name(), newName(old.name())))
        .toList();
  }

  /** MySQL places columns clause by clause, so these are in the new order. */
  List<String> clauses(List<ColumnLine> droppedLater) {
    List<String> clauses = new ArrayList<>();
    from.columns().stream()
        .filter(old -> dropped.contains(old.lowerName()) && !droppedLater.contains(old))
        .forEach(old -> clauses.add(old.dropClause()));
    List<ColumnLine> columns = to.columns();
    Set<String> staying = staying();
    int appendedFrom = columns.size();
    while (appendedFrom > 0 && !origins.containsKey(columns.get(appendedFrom - 1).lowerName())) {
      appendedFrom--;
    }
    for (int i = 0; i < columns.size(); i++) {
      ColumnLine column = columns.get(i);
      String place = i == 0 ? " FIRST" : " AFTER " + Sql.name(columns.get(i - 1).name());
      if (i >= appendedFrom || staying.contains(column.lowerName())) {
        place = "";
      }
      ColumnLine old = origins.get(column.lowerName());
      if (old == null) {
        clauses.add("ADD COLUMN " + column.sql() + place);
      } else {
        change(old, column, place).ifPresent(clauses::add);
      }
    }
    return clauses;
  }

  private Optional<String> change(ColumnLine old, ColumnLine column, String place) {
    String oldName = renamedFirst.contains(old.lowerName()) ? column.name() : old.name();
    boolean renamed = !oldName.equals(column.name());
    List<String> light = new ArrayList<>();
    String alter = "ALTER COLUMN " + Sql.name(column.name());
    boolean heavy =
        !place.isEmpty()
            || !old.hasSameTypeAndAttributes(column)
            || !Collections.disjoint(old.referencedColumns(), unsettled);
    if (renamed) {
      light.add(rename(oldName, column.name()));
    }
    if (old.invisible() != column.invisible()) {
      light.add(alter + (column.invisible() ? " SET INVISIBLE" : " SET VISIBLE"));
    }
    if (!old.hasSameDefault(column)) {
      heavy |= !old.hasConstantDefault() || !column.hasConstantDefault();
      light.add(alter + defaultClause(column));
    }
    if (!heavy && light.size() <= 1) {
      return light.stream().findFirst();
    }
    return Optional.of(
        (renamed ? "CHANGE COLUMN " + Sql.name(oldName) + " " : "MODIFY COLUMN ")
            + column.sql()
            + place);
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

  /** The most columns that are in the right order already, by their new names. */
  private Set<String> staying() {
    List<String> oldOrder = List.copyOf(origins.keySet());
    List<String> kept =
        to.columns().stream().map(ColumnLine::lowerName).filter(origins::containsKey).toList();
    int[] places = kept.stream().mapToInt(oldOrder::indexOf).toArray();
    int[] length = new int[places.length];
    int[] previous = new int[places.length];
    int best = -1;
    for (int i = 0; i < places.length; i++) {
      previous[i] = -1;
      for (int j = 0; j < i; j++) {
        if (places[j] < places[i] && length[j] + 1 > length[i]) {
          length[i] = length[j] + 1;
          previous[i] = j;
        }
      }
      best = best < 0 || length[i] > length[best] ? i : best;
    }
    Set<String> staying = new HashSet<>();
    for (int i = best; i >= 0; i = previous[i]) {
      staying.add(kept.get(i));
    }
    return staying;
  }
}
