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

/** Selects source rows into a table, converting them as the plain statement would. */
public final class InsertSelect {
  private static final Pattern IMPOSSIBLE_DATE =
      Pattern.compile("'\\d{4}-(02-(29|3)|(04|06|09|11)-31)");

  private final ColumnMapping mapping;
  private final TransferSide source;
  private final String timeZone;
  private final SqlMode sqlMode;
  private final DroppedColumnValues keepsakes;

  public InsertSelect(ColumnMapping mapping, TransferSide source) {
    this.mapping = mapping;
    this.source = source;
    timeZone = mapping.timeZone();
    sqlMode = mapping.sqlMode();
    keepsakes = new DroppedColumnValues(mapping);
  }

  DroppedColumnValues keepsakes() {
    return keepsakes;
  }

  /**
   * Runs the INSERT, and returns the number of rows.
   *
   * @param expressions what to select, by quoted column
   */
  long insertInto(
      Session session,
      TableName table,
      Map<String, String> expressions,
      RowSelection rows,
      String suffix) {
    return insert(
        session, table, List.of(expressions), locate(session, rows).clauses("", "TRUE") + suffix);
  }

  /** The same for whole rows of the target, with the values that a revert has set aside. */
  long insertWholeRows(
      Session session,
      TableName table,
      Map<String, String> expressions,
      RowSelection rows,
      String suffix) {
    if (keepsakes.isEmpty()) {
      return insertInto(session, table, expressions, rows, suffix);
    }
    Located located = locate(session, rows);
    return insert(
            session,
            table,
            List.of(expressions, keepsakes.savedValues()),
            located.clauses(keepsakes.join(), "TRUE") + suffix)
        + insert(
            session,
            table,
            List.of(expressions, keepsakes.valuesForNewRows()),
            located.clauses("", keepsakes.isNewRow()) + suffix);
  }

  private record Located(String from, String condition) {
    String clauses(String join, String more) {
      return " FROM "
          + from
          + join
          + " WHERE "
          + condition
          + (more.equals("TRUE") ? "" : " AND " + more);
    }
  }

  private Located locate(Session session, RowSelection rows) {
    String condition = rows.where(source.key());
    // Such keys are exact only in UTC and the plain mode, so the rows are picked there first.
    return (source.key().has(TypeFamily.TIMESTAMP) && !timeZone.equals(Session.UTC))
            || IMPOSSIBLE_DATE.matcher(condition).find()
        ? new Located(pick(session, rows).sql(), "TRUE")
        : new Located(source.from(), condition);
  }

  private long insert(
      Session session, TableName table, List<Map<String, String>> expressions, String clauses) {
    return run(
        session,
        sqlMode,
        "INSERT INTO %s (%s) SELECT %s%s"
            .formatted(
                table.sql(),
                expressions.stream().flatMap(some -> some.keySet().stream()).collect(joining(", ")),
                expressions.stream().flatMap(some -> some.values().stream()).collect(joining(", ")),
                clauses));
  }

  /** Runs another statement that converts values. */
  long executeConverting(Session session, String sql) {
    return run(session, sqlMode, sql);
  }

  /** Runs an INSERT of values that have been converted already. */
  long insertConverted(Session session, String insert) {
    return run(session, sqlMode.copyingDates(), insert);
  }

  private long run(Session session, SqlMode mode, String sql) {
    session.use(timeZone, mode);
    try {
      return session.execute(sql);
    } finally {
      session.use(Session.UTC, SqlMode.PLAIN);
    }
  }

  private TableName pick(Session session, RowSelection rows) {
    Table table = mapping.source();
    TableName picked = table.name().sibling("_tw_picked");
    session.recreateTemporary(
        picked,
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
            + picked.sql()
            + " "
            + source.select(Sql.list(table.columns(), Column::sql), rows));
    return picked;
  }
}
