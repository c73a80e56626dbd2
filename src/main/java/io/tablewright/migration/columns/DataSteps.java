package io.tablewright.migration.columns;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.expression.RowStatement;
import java.util.List;

/**
 * The data statements that run in one table's copy, as the journal stores them. A row passes
 * through the steps in order, and is then converted to the new definition.
 *
 * @param last the lineage from the last step's columns to the new definition
 * @param sqlMode that of the statements, as MySQL lists it
 * @param moment the statements' current time, in seconds since 1970
 */
public record DataSteps(
    @JsonProperty("steps") List<Step> steps,
    @JsonProperty("last") ColumnLineage last,
    @JsonProperty("sqlMode") String sqlMode,
    @JsonProperty("timeZone") String timeZone,
    @JsonProperty("moment") String moment) {

  /**
   * Data statements with no ALTER TABLE between them.
   *
   * @param definition an empty table with the columns that they run on
   * @param lineage from the columns of the step before, or of the live table
   */
  public record Step(
      @JsonProperty("definition") TableName definition,
      @JsonProperty("lineage") ColumnLineage lineage,
      @JsonProperty("statements") List<RowStatement> statements) {}

  public List<RowStatement> statements() {
    return steps.stream().flatMap(step -> step.statements().stream()).toList();
  }

  public boolean deletes() {
    return statements().stream().anyMatch(RowStatement::deletes);
  }

  /** The server, with the settings that the statements had. */
  public ServerInfo settings(ServerInfo server) {
    return server.forScript(SqlMode.parse(sqlMode), timeZone);
  }
}
