package io.tablewright.schema.diff.table;

import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.diff.definition.CheckLine;
import io.tablewright.schema.diff.definition.ColumnLine;
import io.tablewright.schema.diff.definition.ColumnRenames;
import io.tablewright.schema.diff.definition.ForeignKeyLine;
import io.tablewright.schema.diff.definition.Partitioning;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The difference between the live and the declared definition of one table, and the ALTER TABLE
 * statements for it. {@link TableStatementOrder} decides when foreign keys are dropped and added,
 * because that depends on other tables.
 */
public final class TableChange {
  /**
   * The version from which a column is dropped in the same statement as the expressions that read
   * it. Early releases of 8.0 cannot do that.
   */
  private static final int DROPS_EXPRESSION_INPUTS_AT_ONCE = 80400;

  private final TableDefinition from;
  private final TableDefinition to;
  private final ColumnRenames renames;
  private final ColumnChanges columns;
  private final IndexChanges indexes;
  private final List<ColumnLine> droppedLater;

  /** For a table that no other table refers to, on the newest server version. */
  public TableChange(TableDefinition from, TableDefinition to, ColumnRenames renames) {
    this(from, to, renames, Set.of(), Integer.MAX_VALUE);
  }

  /** {@code referenced} are the old columns that other tables' foreign keys refer to. */
  public TableChange(
      TableDefinition from,
      TableDefinition to,
      ColumnRenames renames,
      Set<String> referenced,
      int version) {
    this.from = from;
    this.to = to;
    this.renames = renames;
    Set<String> foreignKeyColumns = new HashSet<>(referenced);
    for (ForeignKeyLine key : from.foreignKeys()) {
      foreignKeyColumns.addAll(key.columns());
      if (key.localParent().equals(from.name())) {
        foreignKeyColumns.addAll(key.parentColumns());
      }
    }
    columns =
        new ColumnChanges(
            from,
            to,
            renames.columnsOf(from.name()),
            foreignKeyColumns.stream().map(TokenText::lower).collect(toSet()));
    indexes = new IndexChanges(from, to, columns);
    droppedLater =
        version < DROPS_EXPRESSION_INPUTS_AT_ONCE ? columns.droppedExpressionInputs() : List.of();
  }

  public TableDefinition from() {
    return from;
  }

  public TableDefinition to() {
    return to;
  }

  public ColumnChanges columns() {
    return columns;
  }

  /** The declared foreign key that has the name and the definition of this old foreign key. */
  Optional<ForeignKeyLine> matchingForeignKey(ForeignKeyLine old) {
    String shape = old.signature(from.name(), renames);
    return to.foreignKeys().stream()
        .filter(key -> key.name().equalsIgnoreCase(old.name()) && key.signature().equals(shape))
        .findFirst();
  }

  /**
   * Whether the table changes its engine, or gains or loses partitioning. It may then support
   * foreign keys only before the change, or only after it.
   */
  boolean changesForeignKeySupport() {
    return from.partitioning().exists() != to.partitioning().exists()
        || !from.options().value("ENGINE").equals(to.options().value("ENGINE"));
  }

  /** Whether a foreign key on these old columns must be dropped while the table changes. */
  boolean conflictsWithForeignKey(List<String> oldColumns) {
    return changesForeignKeySupport()
        || oldColumns.stream().anyMatch(columns::conflictsWithForeignKey);
  }

  /**
   * Whether a foreign key that refers to these old columns blocks the change or loses its index.
   */
  boolean breaksReferencesTo(List<String> oldColumns) {
    return conflictsWithForeignKey(oldColumns) || indexes.dropsIndexOn(oldColumns);
  }

  /** Whether a foreign key can refer to these new columns even before this table is changed. */
  boolean isReferenceableBeforeChange(List<String> newColumns) {
    return !changesForeignKeySupport()
        && newColumns.stream().allMatch(columns::staysReferenceable)
        && !indexes.addsIndexOn(newColumns);
  }

  /**
   * The ALTER TABLE statements, in this order and each only if needed: rename foreign key columns,
   * drop partitions, the main statement, add partitions, drop the columns that expressions read,
   * change the visibility of renamed indexes.
   *
   * @param droppedChecks the names of the checks that an earlier statement drops
   * @param drops the foreign keys to drop in the main statement
   * @param adds the foreign keys to add in the main statement
   * @param allAdds {@code adds}, and the foreign keys that a later statement adds
   */
  List<String> statements(
      Set<String> droppedChecks,
      List<ForeignKeyLine> drops,
      List<ForeignKeyLine> adds,
      List<ForeignKeyLine> allAdds) {
    List<String> clauses = new ArrayList<>();
    drops.forEach(key -> clauses.add(key.dropClause()));
    clauses.addAll(columns.clauses(droppedLater));
    clauses.addAll(indexes.clauses(allAdds));
    clauses.addAll(checkClauses(droppedChecks));
    adds.forEach(key -> clauses.add("ADD " + key.sql()));
    clauses.addAll(from.options().clausesTo(to.options()));

    Partitioning before = from.partitioning();
    Partitioning after = to.partitioning();
    String main = String.join(", ", clauses);
    String dropPartitions = "";
    String addPartitions = "";
    boolean repartitions =
        !before.canDropAndAddToReach(after) || before.uses(columns.droppedOrRenamed());
    if (!repartitions) {
      List<Partitioning.Partition> merged = before.mergedIn(after);
      List<Partitioning.Partition> dropped = new ArrayList<>(before.missingFrom(after));
      dropped.removeAll(merged);
      List<Partitioning.Partition> added = after.missingFrom(before);
      repartitions = !merged.isEmpty();
      dropPartitions =
          dropped.isEmpty()
              ? ""
              : "DROP PARTITION " + Sql.list(dropped, partition -> Sql.name(partition.name()));
      addPartitions =
          added.isEmpty() || repartitions ? "" : "ADD PARTITION " + Partitioning.list(added);
    }
    if (repartitions) {
      main = (main + " " + (after.exists() ? after.sql() : "REMOVE PARTITIONING")).strip();
    }
    List<String> parts =
        new ArrayList<>(
            List.of(
                String.join(", ", columns.firstClauses()), dropPartitions, main, addPartitions));
    droppedLater.forEach(column -> parts.add(column.dropClause()));
    parts.add(String.join(", ", indexes.lastClauses()));
    return parts.stream().filter(text -> !text.isEmpty()).map(from::alterStatement).toList();
  }

  private List<String> checkClauses(Set<String> alreadyDropped) {
    List<String> clauses = new ArrayList<>();
    List<CheckLine> added = new ArrayList<>(to.checks());
    for (CheckLine old : from.checks()) {
      if (alreadyDropped.contains(old.name())) {
        continue;
      }
      Optional<CheckLine> same =
          added.stream()
              .filter(
                  check ->
                      check.name().equalsIgnoreCase(old.name())
                          && check.signature().equals(old.signature()))
              .filter(
                  _check ->
                      Collections.disjoint(
                          TokenText.quotedNames(old.condition()), columns.droppedOrRenamed()))
              .findFirst();
      same.ifPresentOrElse(added::remove, () -> clauses.add(old.dropClause()));
      if (same.isPresent() && same.get().enforced() != old.enforced()) {
        clauses.add(
            "ALTER CHECK "
                + Sql.name(old.name())
                + (old.enforced() ? " NOT ENFORCED" : " ENFORCED"));
      }
    }
    added.forEach(check -> clauses.add("ADD " + check.sql()));
    return clauses;
  }
}
