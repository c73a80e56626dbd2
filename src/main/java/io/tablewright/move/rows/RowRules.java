package io.tablewright.move.rows;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.request.RowRule;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.expression.RowExpression;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/**
 * The checked filter and masks of one cloned table. They become a derived table, which replaces the
 * table in every query for the source's rows. So the copy, the rounds and the verification all see
 * the same filtered and masked rows, and no original value is ever read.
 *
 * @param filter a condition on the original row, or empty
 * @param masks the expression for each masked column, over the original row
 * @param identity for the plan's hash, or empty if there are no rules
 */
public record RowRules(Table table, String filter, Map<Column, String> masks, String identity) {
  public static RowRules none(Table table) {
    return new RowRules(table, "", Map.of(), "");
  }

  /** Throws a {@link Problem} unless the rule can be applied to the table. */
  public static RowRules check(Session session, Table table, RowRule rule, int serverVersion) {
    String field = "rows." + table.name().table();
    Map<Column, String> masks = new LinkedHashMap<>();
    new TreeMap<>(rule.set())
        .forEach(
            (name, text) -> {
              RowExpression expression = new RowExpression(session, table, field + ".set." + name);
              Column column =
                  table
                      .column(name)
                      .orElseThrow(
                          () ->
                              expression
                                  .invalid("names no column")
                                  .withRemedy("Correct the name."));
              if (column.isGenerated()) {
                throw expression
                    .invalid("names a generated column")
                    .withRemedy("Mask the columns that it is computed from.");
              }
              if (masks.put(
                      column,
                      MaskedValue.converted(
                          expression.check(text, SqlMode.PLAIN, serverVersion), column))
                  != null) {
                throw expression
                    .invalid("names a column a second time")
                    .withRemedy("Remove one of the two.");
              }
            });
    String where = rule.where();
    RowRules rules =
        new RowRules(
            table,
            where == null
                ? ""
                : new RowExpression(session, table, field + ".where")
                    .check(where, SqlMode.PLAIN, serverVersion),
            masks,
            rule.identity());
    rules.requireKeyUnmasked(field);
    try {
      SqlError.showingText(
          () -> session.execute("SELECT * FROM %s LIMIT 0".formatted(rules.from(""))));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw new RowExpression(session, table, field)
          .invalid("is refused by MySQL: " + e.unredactedMessage());
    }
    return rules;
  }

  /** Rows are found by their key on both sides, and messages name them by it. */
  private void requireKeyUnmasked(String field) {
    for (Column column : table.requireKey().columns()) {
      if (changes(column)) {
        throw Problem.failure(
                Reason.UnsupportedTable,
                "%s.set would change column %s, which is in the key by which the rows of %s are copied."
                    .formatted(field, column, table.name().table()))
            .nothingChanged()
            .withRemedy(
                "Give the table a primary key that needs no mask, or exclude it from the clone.");
      }
    }
  }

  public boolean isEmpty() {
    return filter.isEmpty() && masks.isEmpty();
  }

  /** Whether the column is masked, or is generated from one that is. */
  public boolean changes(Column column) {
    return masks.containsKey(column)
        || (column.isGenerated()
            && !masks.isEmpty()
            && table.columns().stream()
                .anyMatch(
                    input ->
                        (!input.isGenerated() || input.position() < column.position())
                            && RowExpression.names(column.definition(), input)
                            && changes(input)));
  }

  /**
   * Whether the rows that this foreign key has changed cannot be found by the parent's value. A
   * mask hides that value, and a row that SET NULL brings into the filter has it on neither side.
   */
  public boolean hideCascadesOf(ForeignKey key) {
    boolean setsNull = key.onDelete().equals("SET NULL") || key.onUpdate().equals("SET NULL");
    return key.cascades()
        && table.columns(key.columns()).stream()
            .anyMatch(column -> changes(column) || (setsNull && filtersBy(column)));
  }

  /** Whether a change of this column could move a row into the filter. */
  private boolean filtersBy(Column column) {
    return table.columns().stream()
        .anyMatch(
            named ->
                (named.equals(column) || named.isGenerated())
                    && RowExpression.names(filter, named));
  }

  /** The column with the type in which its values are read, written and compared. */
  public Column transferred(Column column) {
    return masks.containsKey(column) ? MaskedValue.asTransferred(column) : column;
  }

  /** A FROM clause for the rows as the target should hold them, under the table's own name. */
  public String from(String indexHint) {
    String name = Sql.name(table.name().table());
    String source = indexHint.isEmpty() ? name : name + " " + indexHint;
    if (isEmpty()) {
      return source;
    }
    return "(SELECT %s FROM %s%s) %s"
        .formatted(
            Sql.list(
                table.columns(),
                column -> masks.getOrDefault(column, column.sql()) + " AS " + column.sql()),
            source,
            filter.isEmpty() ? "" : " WHERE " + filter,
            name);
  }
}
