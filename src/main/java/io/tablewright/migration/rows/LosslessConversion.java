package io.tablewright.migration.rows;

import static java.util.stream.Collectors.toMap;

import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.ConversionExpressions;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.transfer.rows.ComparedValue;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A revert's rule that a value must be unchanged after conversion to the old type and back.
 * Otherwise the revert would round or truncate it. The rule is checked in a temporary table that
 * holds the converted values, and two further columns for each.
 */
public record LosslessConversion(ColumnMapping mapping) {
  private List<ColumnConversion> checked() {
    return mapping.conversions().stream()
        .filter(
            conversion ->
                mapping.direction() != ColumnMapping.Direction.FORWARD
                    && conversion.kind() == ColumnConversion.Kind.CONVERTED)
        .toList();
  }

  /** The definitions of the further columns. */
  public List<String> columns() {
    return checked().stream()
        .map(
            conversion ->
                "%1$s %3$s NULL, %2$s %3$s NULL"
                    .formatted(
                        given(conversion), returned(conversion), conversion.from().type().sql()))
        .toList();
  }

  /** The expressions with which the INSERT must fill some of those columns. */
  public Map<String, String> givenValues() {
    return checked().stream()
        .collect(toMap(LosslessConversion::given, conversion -> conversion.from().sql()));
  }

  /** The statement to run after the INSERT, if any value is converted. */
  public Optional<String> convertBack(TableName table) {
    return checked().isEmpty()
        ? Optional.empty()
        : Optional.of(
            "UPDATE %s SET %s"
                .formatted(
                    table.sql(),
                    Sql.list(
                        checked(),
                        conversion ->
                            returned(conversion)
                                + " = "
                                + ConversionExpressions.expression(
                                    conversion.to().sql(),
                                    conversion.to().type(),
                                    conversion.from().type()))));
  }

  /** The rules for the table's rows, after {@link #convertBack}. */
  public List<ComparedValue> rules() {
    return checked().stream()
        .map(
            conversion ->
                mapping.rule(
                    conversion.to(),
                    bytes(given(conversion), conversion.from().type())
                        + " <> "
                        + bytes(returned(conversion), conversion.from().type()),
                    "would be rounded or cut"))
        .toList();
  }

  /** SQL that is equal for two values of the type exactly if they are. */
  static String bytes(String sql, ColumnType type) {
    return "CONCAT_WS(_binary ',', %s)"
        .formatted(ComparedValue.of("", sql, type, true, type.isLong()).bytes());
  }

  private static String given(ColumnConversion conversion) {
    return "_tw_given_" + conversion.from().position();
  }

  private static String returned(ColumnConversion conversion) {
    return "_tw_returned_" + conversion.from().position();
  }
}
