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
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a migration's statements do to one table, taken together. Planning fills it in. */
public final class PlannedTableChange {
  /**
   * One ALTER TABLE, as it went on the scratch copy.
   *
   * @param position among all of the migration's statements
   * @param method Instant, Metadata or Copy
   * @param fingerprint of the definition afterwards
   * @param tables the fate of each table that it names, where that has one
   */
  public record Alter(
      int position,
      DdlStatement statement,
      ChangeMethod method,
      String fingerprint,
      Map<TableName, PlannedTableChange> tables) {}

  /** The live table, unless a statement creates it. */
  public final @Nullable Table before;

  public final List<DdlStatement> statements = new ArrayList<>();
  public final List<Alter> alters = new ArrayList<>();

  /** The foreign keys of the live table that a statement drops. */
  public final Set<String> droppedKeys = new HashSet<>();

  /** Its name so far, or null once it is dropped. */
  public @Nullable TableName currentName;

  public ChangeMethod method = ChangeMethod.Rename;
  private @Nullable ColumnLineageTracker lineageTracker;
  private @Nullable Table after;
  private @Nullable ColumnLineage lineage;

  PlannedTableChange(@Nullable Table before, TableName name) {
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

  /** Notes how the table ends up, under its real names. */
  void setResult(Table result, @Nullable ColumnLineage columns) {
    after = result;
    lineage = columns;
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

  /** What the statements discard if they are run on the table itself, one by one. */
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

  /** Whether the live table is put away. */
  public boolean isOutgoing() {
    return method == ChangeMethod.Copy || method == ChangeMethod.Drop;
  }

  /** Whether a table that we have made takes the name. */
  public boolean hasShadow() {
    return method == ChangeMethod.Copy || method == ChangeMethod.Create;
  }

  public boolean isAlteredInPlace() {
    return method == ChangeMethod.Instant
        || method == ChangeMethod.Metadata
        || method == ChangeMethod.Direct;
  }

  /** Whether any statement leaves a trace on it. */
  boolean changesAnything() {
    return before == null
        ? currentName != null
        : !alters.isEmpty() || !before.name().equals(currentName);
  }
}
