package io.tablewright.migration.copy;

import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.migration.rows.RowSource;
import io.tablewright.migration.rows.SourceRows;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.TypeFamily;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Builds and runs the INSERT … SELECT that copies source rows into a shadow or staging table,
 * converting the values as ALTER TABLE would. Every chunk of a migration is copied here.
 */
public final class InsertSelect {
  private final RowSource source;
  private final SqlSettings settings;
  private final DroppedColumnValues droppedValues;

  /** {@code whole} leads from the live table to the shadow table. */
  public InsertSelect(ColumnMapping whole, RowSource source) {
    this.source = source;
    settings = source.settings();
    droppedValues = new DroppedColumnValues(whole);
  }

  RowSource source() {
    return source;
  }

  DroppedColumnValues droppedValues() {
    return droppedValues;
  }

  /**
   * The expression to select for each quoted column of the shadow table that the filter accepts.
   */
  Map<String, String> expressions(Predicate<Column> wanted) {
    Map<String, String> expressions = new LinkedHashMap<>();
    source
        .mapping()
        .expressions()
        .forEach(
            (column, expression) -> {
              if (wanted.test(column)) {
                expressions.put(column.sql(), expression);
              }
            });
    return expressions;
  }

  /**
   * Copies the rows into {@code table}, and returns their number.
   *
   * @param expressions the expression to select, by quoted target column
   * @param suffix an ON DUPLICATE KEY UPDATE clause, or empty
   */
  long insertInto(
      Session session,
      TableName table,
      Map<String, String> expressions,
      SourceRows rows,
      String suffix) {
    return settings.execute(session, rows.insertInto(table, expressions) + suffix);
  }

  /**
   * Like {@link #insertInto}, but in a revert also fills the columns that the migration dropped.
   */
  long insertWholeRows(
      Session session,
      TableName table,
      Map<String, String> expressions,
      SourceRows rows,
      String suffix) {
    if (droppedValues.isEmpty()) {
      return insertInto(session, table, expressions, rows, suffix);
    }
    return insertInto(
            session,
            table,
            union(expressions, droppedValues.savedValues()),
            rows.joined(droppedValues.join()),
            suffix)
        + insertInto(
            session,
            table,
            union(expressions, droppedValues.valuesForNewRows()),
            rows.and(droppedValues.isNewRow()),
            suffix);
  }

  static Map<String, String> union(Map<String, String> first, Map<String, String> second) {
    Map<String, String> all = new LinkedHashMap<>(first);
    all.putAll(second);
    return all;
  }

  /** Runs a statement under the time zone and SQL mode in which the copy converts values. */
  long executeConverting(Session session, String sql) {
    return settings.execute(session, sql);
  }

  /** Runs an INSERT of values that are already converted, so their dates are not checked again. */
  long insertConverted(Session session, String insert) {
    return new SqlSettings(settings.timeZone(), settings.mode().withoutDateChecks())
        .execute(session, insert);
  }

  /**
   * SQL that is true for a row which the shadow table would refuse, as far as a query can tell: for
   * a NULL in a NOT NULL column, and for a text that is too long.
   */
  Optional<String> rejectionCondition() {
    List<String> conditions = new ArrayList<>();
    for (ColumnConversion conversion : source.mapping().conversions()) {
      Column from = conversion.from();
      Column to = conversion.to();
      if (from.nullable() && !to.nullable()) {
        conditions.add(from.sql() + " IS NULL");
      }
      if (from.family() == TypeFamily.TEXT
          && to.type().name().endsWith("char")
          && to.type().length() < from.type().length()) {
        conditions.add("CHAR_LENGTH(%s) > %d".formatted(from.sql(), to.type().length()));
      }
    }
    return conditions.stream()
        .filter(_condition -> source.mapping().isStrict())
        .reduce((left, right) -> left + " OR " + right);
  }
}
