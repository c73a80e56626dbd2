package io.tablewright.migration.copy;

import static java.util.stream.Collectors.joining;

import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Builds and runs the INSERT … SELECT that copies source rows into a shadow or staging table,
 * converting the values as ALTER TABLE would. Every chunk of a migration is copied here.
 */
public final class InsertSelect {
  /** A date literal, such as February 30, that only ALLOW_INVALID_DATES accepts. */
  private static final Pattern IMPOSSIBLE_DATE =
      Pattern.compile("'\\d{4}-(02-(29|3)|(04|06|09|11)-31)");

  private final ColumnMapping mapping;
  private final TransferSide source;
  private final String timeZone;
  private final SqlMode sqlMode;
  private final DroppedColumnValues droppedValues;

  public InsertSelect(ColumnMapping mapping, TransferSide source) {
    this.mapping = mapping;
    this.source = source;
    timeZone = mapping.timeZone();
    sqlMode = mapping.sqlMode();
    droppedValues = new DroppedColumnValues(mapping);
  }

  DroppedColumnValues droppedValues() {
    return droppedValues;
  }

  /**
   * Copies the selected rows into {@code table}, and returns their number.
   *
   * @param expressions the expression to select, by quoted target column
   * @param suffix an ON DUPLICATE KEY UPDATE clause, or empty
   */
  long insertInto(
      Session session,
      TableName table,
      Map<String, String> expressions,
      RowSelection rows,
      String suffix) {
    return insert(session, table, List.of(expressions), locate(session, rows).clauses("") + suffix);
  }

  /**
   * Like {@link #insertInto}, but in a revert also fills the columns that the migration dropped.
   */
  long insertWholeRows(
      Session session,
      TableName table,
      Map<String, String> expressions,
      RowSelection rows,
      String suffix) {
    if (droppedValues.isEmpty()) {
      return insertInto(session, table, expressions, rows, suffix);
    }
    SourceRows sourceRows = locate(session, rows);
    return insert(
            session,
            table,
            List.of(expressions, droppedValues.savedValues()),
            sourceRows.clauses(droppedValues.join()) + suffix)
        + insert(
            session,
            table,
            List.of(expressions, droppedValues.valuesForNewRows()),
            sourceRows.and(droppedValues.isNewRow()).clauses("") + suffix);
  }

  /** The FROM and WHERE clauses that select some source rows. */
  private record SourceRows(String from, String condition) {
    String clauses(String join) {
      return " FROM " + from + join + " WHERE " + condition;
    }

    SourceRows and(String extraCondition) {
      return new SourceRows(from, condition + " AND " + extraCondition);
    }
  }

  private SourceRows locate(Session session, RowSelection rows) {
    String condition = rows.where(source.key());
    // TIMESTAMP keys and invalid dates match exactly only in UTC and the plain SQL mode, which the
    // INSERT may not use. So such rows are first copied to a temporary table under those settings.
    return (source.key().has(TypeFamily.TIMESTAMP) && !timeZone.equals(Session.UTC))
            || IMPOSSIBLE_DATE.matcher(condition).find()
        ? new SourceRows(copyToTemporaryTable(session, rows).sql(), "TRUE")
        : new SourceRows(source.from(), condition);
  }

  private long insert(
      Session session, TableName table, List<Map<String, String>> expressions, String clauses) {
    return run(
        session,
        sqlMode,
        "INSERT INTO %s (%s) SELECT %s%s"
            .formatted(
                table.sql(),
                expressions.stream()
                    .flatMap(columns -> columns.keySet().stream())
                    .collect(joining(", ")),
                expressions.stream()
                    .flatMap(columns -> columns.values().stream())
                    .collect(joining(", ")),
                clauses));
  }

  /** Runs a statement under the time zone and SQL mode in which the copy converts values. */
  long executeConverting(Session session, String sql) {
    return run(session, sqlMode, sql);
  }

  /** Runs an INSERT of values that are already converted, so their dates are not checked again. */
  long insertConverted(Session session, String insert) {
    return run(session, sqlMode.withoutDateChecks(), insert);
  }

  private long run(Session session, SqlMode mode, String sql) {
    session.setTimeZoneAndSqlMode(timeZone, mode);
    try {
      return session.execute(sql);
    } finally {
      session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN);
    }
  }

  private TableName copyToTemporaryTable(Session session, RowSelection rows) {
    Table table = mapping.source();
    TableName temporary = table.name().sibling("_tw_picked");
    session.recreateTemporary(
        temporary,
        "(%s, PRIMARY KEY (%s))"
            .formatted(
                Sql.list(
                    table.columns(),
                    column ->
                        column.sql()
                            + " "
                            + column.type().sql()
                            + (column.nullable() ? " NULL" : " NOT NULL")),
                Sql.list(table.requireKey().parts(), part -> part.sql(part.column().sql()))));
    session.execute(
        "INSERT INTO "
            + temporary.sql()
            + " "
            + source.select(Sql.list(table.columns(), Column::sql), rows));
    return temporary;
  }
}
