package io.tablewright.schema.diff.table;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.diff.definition.CheckLine;
import io.tablewright.schema.diff.definition.DependencyOrder;
import io.tablewright.schema.diff.definition.ForeignKeyLine;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Orders the statements for several tables so that they can run with foreign key checks on.
 *
 * <ol>
 *   <li>Drop the constraints that block a change, or whose names are needed again.
 *   <li>Create and alter tables, parents before children.
 *   <li>Add the foreign keys whose parents were not ready in step 2, as happens in a cycle.
 *   <li>Drop tables, children before parents.
 * </ol>
 *
 * <p>A constraint gets a statement of its own only where it must.
 */
public final class TableStatementOrder {
  private final Map<String, TableChange> changes = new LinkedHashMap<>();
  private final Map<String, TableDefinition> targets = new TreeMap<>();
  private final Map<String, TableDefinition> dropped = new TreeMap<>();

  /** The names of the declared foreign keys, in lower case. Such a name is unique in a database. */
  private final Set<String> foreignKeyNames = new HashSet<>();

  /** The table of each declared check, by the check's name in lower case. */
  private final Map<String, String> checkOwners = new HashMap<>();

  private final Set<String> done = new HashSet<>();
  private final List<String> first = new ArrayList<>();
  private final List<String> main = new ArrayList<>();
  private final List<String> last = new ArrayList<>();

  public TableStatementOrder(
      List<TableChange> changed, List<TableDefinition> created, List<TableDefinition> dropped) {
    for (TableChange change : changed) {
      changes.put(change.to().name(), change);
      targets.put(change.to().name(), change.to());
    }
    created.forEach(table -> targets.put(table.name(), table));
    dropped.forEach(table -> this.dropped.put(table.name(), table));
    for (TableDefinition table : targets.values()) {
      table.foreignKeys().forEach(key -> foreignKeyNames.add(TokenText.lower(key.name())));
      table.checks().forEach(check -> checkOwners.put(TokenText.lower(check.name()), table.name()));
    }
  }

  public List<String> statements() {
    for (TableDefinition table : parentsFirst(targets)) {
      TableChange change = changes.get(table.name());
      if (change == null) {
        create(table);
      } else {
        alter(change);
      }
      done.add(table.name());
    }
    List<TableDefinition> childrenFirst = new ArrayList<>(parentsFirst(dropped));
    Collections.reverse(childrenFirst);
    Set<String> alreadyDropped = new HashSet<>();
    for (TableDefinition table : childrenFirst) {
      dropConstraintsFirst(
          table,
          table.foreignKeys().stream()
              .filter(key -> mustBeDroppedFirst(key) || alreadyDropped.contains(key.localParent()))
              .toList());
      last.add("DROP TABLE " + Sql.name(table.name()));
      alreadyDropped.add(table.name());
    }
    return Stream.of(first, main, last).flatMap(List::stream).toList();
  }

  private static List<TableDefinition> parentsFirst(Map<String, TableDefinition> tables) {
    Function<String, TableDefinition> table = name -> requireNonNull(tables.get(name));
    return DependencyOrder.of(tables.keySet(), name -> table.apply(name).parents()).stream()
        .map(table)
        .toList();
  }

  private void create(TableDefinition table) {
    List<ForeignKeyLine> now =
        table.foreignKeys().stream()
            .filter(key -> key.localParent().equals(table.name()) || isParentReady(key))
            .toList();
    main.add(table.createStatement(now));
    addLater(table, table.foreignKeys(), now);
  }

  private void alter(TableChange change) {
    List<ForeignKeyLine> adds = new ArrayList<>(change.to().foreignKeys());
    List<ForeignKeyLine> early = new ArrayList<>();
    List<ForeignKeyLine> drops = new ArrayList<>();
    for (ForeignKeyLine key : change.from().foreignKeys()) {
      TableChange parent = changes.get(key.localParent());
      Optional<ForeignKeyLine> successor = change.matchingForeignKey(key);
      if (successor.isPresent()
          && !change.conflictsWithForeignKey(key.columns())
          && (parent == null || !parent.conflictsWithForeignKey(key.parentColumns()))) {
        adds.remove(successor.get());
      } else if (change.changesForeignKeySupport() || mustBeDroppedFirst(key)) {
        early.add(key);
      } else {
        drops.add(key);
      }
    }
    Set<String> droppedChecks = dropConstraintsFirst(change.from(), early);
    List<ForeignKeyLine> now =
        adds.stream()
            .filter(key -> !change.changesForeignKeySupport() && isParentReady(key))
            .toList();
    main.addAll(change.statements(droppedChecks, drops, now, adds));
    addLater(change.to(), adds, now);
  }

  /**
   * Whether a foreign key that is being dropped must go in step 1, because its name is needed again
   * or it blocks the change of its parent.
   */
  private boolean mustBeDroppedFirst(ForeignKeyLine key) {
    TableChange parent = changes.get(key.localParent());
    return foreignKeyNames.contains(TokenText.lower(key.name()))
        || (parent != null && parent.breaksReferencesTo(key.parentColumns()));
  }

  /** Whether a new foreign key's parent has the columns and the index for it at this point. */
  private boolean isParentReady(ForeignKeyLine key) {
    String name = key.localParent();
    TableChange parent = changes.get(name);
    return !targets.containsKey(name)
        || done.contains(name)
        || (parent != null && parent.isReferenceableBeforeChange(key.parentColumns()));
  }

  /**
   * Drops, in step 1, these foreign keys and the checks whose names other tables need. Returns the
   * names of those checks.
   */
  private Set<String> dropConstraintsFirst(TableDefinition table, List<ForeignKeyLine> keys) {
    List<CheckLine> checks =
        table.checks().stream()
            .filter(
                check ->
                    !checkOwners
                        .getOrDefault(TokenText.lower(check.name()), table.name())
                        .equals(table.name()))
            .toList();
    String clauses =
        Stream.concat(
                keys.stream().map(ForeignKeyLine::dropClause),
                checks.stream().map(CheckLine::dropClause))
            .collect(joining(", "));
    if (!clauses.isEmpty()) {
      first.add(table.alterStatement(clauses));
    }
    return checks.stream().map(CheckLine::name).collect(toSet());
  }

  private void addLater(
      TableDefinition table, List<ForeignKeyLine> all, List<ForeignKeyLine> added) {
    List<ForeignKeyLine> rest = all.stream().filter(key -> !added.contains(key)).toList();
    if (!rest.isEmpty()) {
      last.add(table.alterStatement(Sql.list(rest, key -> "ADD " + key.sql())));
    }
  }
}
