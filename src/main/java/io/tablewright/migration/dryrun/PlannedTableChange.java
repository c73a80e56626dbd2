package io.tablewright.migration.dryrun;

import static java.util.Objects.requireNonNull;

import io.tablewright.migration.columns.ColumnLineage;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataLosses;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The net effect of a migration's statements on one table. Mutable: {@link DryRun} fills it in, and
 * the planner then sets its {@link #method}.
 */
public final class PlannedTableChange {
  /**
   * One ALTER TABLE statement, with the result of its dry run.
   *
   * @param position its index among all of the migration's statements
   * @param method Instant, Metadata or Copy
   * @param fingerprint of the table's definition after the statement
   * @param tables the change of each table that the statement names
   */
  public record Alter(
      int position,
      DdlStatement statement,
      ChangeMethod method,
      String fingerprint,
      Map<TableName, PlannedTableChange> tables) {}

  /** The live table, or null if a statement creates the table. */
  public final @Nullable Table before;

  public final List<DdlStatement> statements = new ArrayList<>();
  public final List<Alter> alters = new ArrayList<>();

  /** The foreign keys of the live table that a statement drops. */
  public final Set<String> droppedKeys = new HashSet<>();

  /** The table's name after the statements so far, or null once it is dropped. */
  public @Nullable TableName currentName;

  public ChangeMethod method = ChangeMethod.Rename;

  /** The triggers before the first statement, in firing order. */
  public final List<Trigger> triggersBefore;

  /** The triggers after the statements so far, in firing order. */
  public final List<Trigger> triggers;

  public final List<DdlStatement> triggerStatements = new ArrayList<>();

  /** Null unless data statements run in the table's copy. */
  public @Nullable DataStepTracker data;

  private @Nullable ColumnLineageTracker lineageTracker;
  private @Nullable Table after;
  private @Nullable ColumnLineage lineage;

  PlannedTableChange(@Nullable Table before, TableName name, List<Trigger> triggersBefore) {
    this.triggersBefore = triggersBefore;
    triggers = new ArrayList<>(triggersBefore);
    this.before = before;
    this.currentName = name;
  }

  public Table live() {
    return requireNonNull(before);
  }

  public TableName from() {
    return live().name();
  }

  public TableName to() {
    return requireNonNull(currentName);
  }

  public ColumnLineageTracker lineageTracker() {
    if (lineageTracker == null) {
      lineageTracker = new ColumnLineageTracker(live());
    }
    return lineageTracker;
  }

  /** Records the table's final definition, under its real names, and its column lineage. */
  void setResult(Table result, @Nullable ColumnLineage columns) {
    after = result;
    lineage = data == null || columns == null ? columns : data.finish(result, columns);
  }

  public Table after() {
    return requireNonNull(after);
  }

  public ColumnLineage lineage() {
    return requireNonNull(lineage);
  }

  public ColumnMapping mapping(ServerInfo server) {
    return new ColumnMapping(live(), after(), lineage(), server, ColumnMapping.Direction.FORWARD);
  }

  /** The data that the statements discard if they run one by one on the live table. */
  public List<String> losses(ServerInfo server) {
    Set<String> losses = new LinkedHashSet<>(DataLosses.of(mapping(server)));
    lineageTracker().conversions().stream()
        .filter(conversion -> conversion.mayRoundOrCut(server.sqlMode().isStrict()))
        .forEach(conversion -> losses.add(DataLosses.describeRounding(conversion)));
    if (!after().engine().equals(live().engine()) && !after().engine().equals("InnoDB")) {
      losses.add("hands the rows to the " + after().engine() + " engine");
    }
    return List.copyOf(losses);
  }

  /** Whether the swap renames the live table to its retained name. */
  public boolean isOutgoing() {
    return method == ChangeMethod.Copy || method == ChangeMethod.Drop;
  }

  /** Whether a shadow table takes the table's name in the swap. */
  public boolean hasShadow() {
    return method == ChangeMethod.Copy || method == ChangeMethod.Create;
  }

  public boolean isAlteredInPlace() {
    return method == ChangeMethod.Instant
        || method == ChangeMethod.Metadata
        || method == ChangeMethod.Direct;
  }

  /** Whether the table exists before and after the statements, with other triggers. */
  public boolean changesTriggers() {
    return before != null && currentName != null && !triggers.equals(triggersBefore);
  }

  /** Whether TRUNCATE replaces the live table with an empty one, which is a change of its own. */
  public boolean isTruncated() {
    return statements.stream()
        .anyMatch(statement -> statement.kind() == DdlStatement.Kind.TRUNCATE);
  }

  /** False for a table that is only referred to, or is created and dropped again. */
  boolean changesAnything() {
    return before == null
        ? currentName != null
        : !alters.isEmpty()
            || data != null
            || changesTriggers()
            || !before.name().equals(currentName);
  }
}
