package io.tablewright.migration.dryrun;

import static java.util.Objects.requireNonNull;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnLineage;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.AlterClauses;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.expression.FixedTime;
import io.tablewright.schema.expression.RowExpression;
import io.tablewright.schema.expression.RowStatement;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Follows one table's data statements through the dry run, and builds their {@link DataSteps}.
 * Throws a {@link Problem} for a statement that the copy cannot repeat exactly, which the script
 * then runs in another way.
 */
public final class DataStepTracker {
  private final OwnedDatabase database;
  private final Session session;
  private final ScratchTables scratch;
  private final PlannedTableChange change;
  private final SqlMode mode;
  private final String moment;
  private final List<DataSteps.Step> steps = new ArrayList<>();
  private final Set<String> overwritten = new TreeSet<>();

  /** The live table's columns that a statement reads. */
  private final Set<String> read = new HashSet<>();

  /** The definition of the last step, or of the live table before the first. */
  private Table table;

  /** The live table's name for each column of {@link #table} that it has. */
  private Map<String, String> liveNames;

  /** Follows the ALTER TABLE statements since the last step. Null if there has been none. */
  private @Nullable ColumnLineageTracker alters;

  private @Nullable DataSteps result;

  DataStepTracker(
      OwnedDatabase database,
      Session session,
      ScratchTables scratch,
      PlannedTableChange change,
      SqlMode mode) {
    this.database = database;
    this.session = session;
    this.scratch = scratch;
    this.change = change;
    this.mode = mode;
    table = change.live();
    liveNames = ColumnLineage.unchanged(table).columns();
    alters = change.lineageTracker();
    moment = session.text("SELECT UNIX_TIMESTAMP(NOW(6))");
  }

  /** Takes account of an ALTER TABLE. {@code after} is the scratch table after that statement. */
  void follow(AlterClauses clauses, Table after) {
    if (alters == null) {
      alters = new ColumnLineageTracker(table);
    }
    alters.follow(clauses, after);
  }

  void add(DdlStatement written) {
    if (alters != null) {
      beginStep();
    }
    RowStatement statement = RowStatement.of(written);
    ServerInfo server = database.server();
    new SqlSettings(server.timeZone(), mode)
        .call(
            session,
            () ->
                statement.checked(
                    new RowExpression(session, table, "Its expression"),
                    new FixedTime(session, moment),
                    mode,
                    server.version()));
    rules().requireHarmlessAtAnEarlierTime(statement, table, mode);
    for (Column column : table.columns()) {
      String liveName = liveNames.get(column.name());
      if (liveName != null && DataStatementRules.changes(statement, column)) {
        overwritten.add(liveName);
      }
      if (RowExpression.names(statement.tokens(mode), column)) {
        read.addAll(
            column.isGenerated() ? liveNames.values() : Stream.ofNullable(liveName).toList());
      }
    }
    rules()
        .requireRepeatable(
            statement,
            table,
            column -> overwritten.contains(liveNames.getOrDefault(column.name(), "")));
    steps.get(steps.size() - 1).statements().add(statement);
  }

  private DataStatementRules rules() {
    return new DataStatementRules(change, scratch.foreignKeysFromAndTo(change.to()));
  }

  private void beginStep() {
    Table now = scratch.read(change.to());
    ColumnLineage lineage = advanceTo(now, true);
    TableName definition = MigrationNames.of(database).stepDefinition(change.from(), steps.size());
    scratch.keepDefinition(change.to(), definition);
    steps.add(new DataSteps.Step(definition, lineage, new ArrayList<>()));
  }

  /** Ends the conversion from {@link #table} to the next definition, and returns its lineage. */
  private ColumnLineage advanceTo(Table next, boolean isStep) {
    ColumnLineageTracker tracker = alters == null ? new ColumnLineageTracker(table) : alters;
    tracker.requireSingleCopySuffices(change.from());
    ColumnLineage lineage = tracker.lineage(session, database.server());
    ColumnMapping mapping =
        new ColumnMapping(table, next, lineage, database.server(), ColumnMapping.Direction.FORWARD);
    if (isStep) {
      rules().requireRepeatable(mapping);
    }
    Map<String, String> nextNames = new HashMap<>();
    for (Column column : table.columns()) {
      String liveName = liveNames.get(column.name());
      Optional<Column> target = mapping.targetColumn(column);
      if (liveName != null && target.isPresent()) {
        nextNames.put(target.get().name(), liveName);
        if (!column.isGenerated() && mapping.identicalTargetColumns(List.of(column)).isEmpty()) {
          overwritten.add(liveName);
        }
      }
    }
    table = next;
    liveNames = nextNames;
    alters = null;
    return lineage;
  }

  /**
   * Ends the tracking at the final definition, and returns the whole lineage with what the steps
   * overwrite.
   */
  ColumnLineage finish(Table after, ColumnLineage whole) {
    ColumnLineage last = advanceTo(after, false);
    result =
        new DataSteps(
            steps,
            last,
            String.join(",", new TreeSet<>(mode.flags())),
            database.server().timeZone(),
            moment);
    ColumnLineage lineage = whole.withOverwritten(overwritten);
    rules()
        .requireRevertible(
            new ColumnMapping(
                change.live(), after, lineage, database.server(), ColumnMapping.Direction.FORWARD),
            result,
            read);
    return lineage;
  }

  public DataSteps steps() {
    return requireNonNull(result);
  }
}
