package io.tablewright.migration.rows;

import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.expression.FixedTime;
import io.tablewright.schema.expression.RowExpression;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The live table's rows after the migration's data statements.
 *
 * <ol>
 *   <li>Read the selected rows in one statement, into a temporary table with the columns that the
 *       table has at the first data statement.
 *   <li>Run the statements on that table, up to the next ALTER TABLE.
 *   <li>Convert the rows into the next such table, and repeat.
 * </ol>
 *
 * <p>Each statement reads only its own row, deterministically. So running it on some rows gives
 * those rows what it would give them in the whole table. A changed row is read again from the live
 * table, which the statements never touch, so even {@code n = n + 1} applies exactly once.
 */
public final class StepRows implements RowSource {
  private final LiveRows live;
  private final List<StepTable> steps = new ArrayList<>();
  private final ColumnMapping last;
  private final SqlSettings statementSettings;
  private final String moment;
  private final Optional<StepQuery> query;

  /**
   * Checks the stored expressions again, since anyone who can write to the ledger can edit them.
   *
   * @param whole from the live table to the shadow table
   */
  public StepRows(
      Session session, ServerInfo server, ColumnMapping whole, DataSteps data, TransferSide side) {
    ServerInfo scripted = data.settings(server);
    statementSettings = new SqlSettings(scripted.timeZone(), scripted.sqlMode());
    moment = data.moment();
    live = new LiveRows(whole, side, statementSettings);
    TableName name = whole.source().name();
    Table previous = whole.source();
    for (DataSteps.Step step : data.steps()) {
      Table stored = new Catalog(session).table(step.definition());
      Table table = stored.as(name, List.of(), stored.create());
      RowExpression expression =
          new RowExpression(session, table, "A stored data statement of " + name);
      steps.add(
          new StepTable(
              name.sibling("_tw_step_" + steps.size()),
              new ColumnMapping(
                  previous, table, step.lineage(), scripted, ColumnMapping.Direction.FORWARD),
              KeyColumns.source(whole.source().requireKey()),
              statementSettings.call(
                  session,
                  () ->
                      step.statements().stream()
                          .map(
                              statement ->
                                  statement.checked(
                                      expression,
                                      new FixedTime(session, data.moment()),
                                      scripted.sqlMode(),
                                      server.version()))
                          .toList()),
              statementSettings));
      previous = table;
    }
    last =
        new ColumnMapping(
            previous, whole.target(), data.last(), scripted, ColumnMapping.Direction.FORWARD);
    query = steps.size() == 1 ? StepQuery.of(steps.get(0), last) : Optional.empty();
  }

  @Override
  public ColumnMapping mapping() {
    return last;
  }

  @Override
  public SqlSettings settings() {
    return new SqlSettings(statementSettings.timeZone(), last.sqlMode());
  }

  @Override
  public SourceRows read(Session session, RowSelection rows) {
    return apply(session, live.read(session, rows));
  }

  private SourceRows apply(Session session, SourceRows input) {
    if (query.isPresent()) {
      return query.get().over(input);
    }
    return new FixedTime(session, moment)
        .during(
            () -> {
              SourceRows rows = input;
              for (StepTable step : steps) {
                rows = step.fill(session, rows);
              }
              return rows;
            });
  }

  /** Fills a temporary table with what the migration makes of these rows of the old definition. */
  void migrateInto(TableName result, Session session, SourceRows input) {
    new StepTable(result, last, steps.get(0).key(), List.of(), statementSettings)
        .fill(session, apply(session, input));
  }
}
