package io.tablewright.move.layout;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Tenant;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Builds the {@link RowFilter} that selects a tenant's rows in each table. {@code tables} holds the
 * moved tables by name, and {@code fold} gives a name as the source stores it.
 */
public record TenantFilterBuilder(
    Tenant tenant, Map<String, Table> tables, UnaryOperator<String> fold) {
  RowFilter build(Table table) {
    String name = table.name().table();
    Optional<Tenant.Rule> rule = MoveSelection.find(tenant.tables(), name, fold);
    if (rule.filter(Tenant.Rule::reference).isPresent()) {
      return RowFilter.REFERENCE;
    }
    if (rule.isPresent() && !rule.get().joins().isEmpty()) {
      return buildJoined(table, rule.get().joins());
    }
    String columnName = rule.map(Tenant.Rule::column).orElse(tenant.column());
    Column column =
        table
            .column(columnName)
            .orElseThrow(
                () ->
                    invalid("Table %s has no column %s.".formatted(name, columnName))
                        .withRemedy(
                            "Under tenant.tables, name its tenant column, join it or make it a"
                                + " reference table; or exclude the table."));
    List<String> literals =
        tenant.values().stream().map(value -> literal(table, column, value)).toList();
    return new RowFilter(
        RowFilter.Kind.OWNED,
        column,
        literals,
        keys(column),
        List.of(),
        column.sql() + " IN (" + String.join(", ", literals) + ")",
        bestIndex(table, column));
  }

  /** The tenant's values as keys. {@link #literal} must have accepted them for this column. */
  private Set<Key> keys(Column column) {
    if (column.family() == TypeFamily.TEXT) {
      return Set.of();
    }
    return tenant.values().stream()
        .map(
            value ->
                new Key(
                    column.family() == TypeFamily.BINARY
                        ? HexFormat.of().formatHex(bytes(column, value))
                        : value))
        .collect(toSet());
  }

  private RowFilter buildJoined(Table table, List<Tenant.Join> joins) {
    List<RowFilter.ResolvedJoin> resolved = new ArrayList<>();
    for (Tenant.Join join : joins) {
      Table other = tables.get(fold.apply(join.table()));
      if (other == null
          || MoveSelection.find(tenant.tables(), other.name().table(), fold)
              .filter(rule -> rule.column() == null)
              .isPresent()) {
        throw invalid(
                "Table %s is joined from %s, which is not a moved table with a tenant column."
                    .formatted(table.name().table(), join.table()))
            .withRemedy("Correct the join.");
      }
      resolved.add(
          new RowFilter.ResolvedJoin(
              other, build(other), joinColumn(other, join.from()), joinColumn(table, join.to())));
    }
    String condition =
        resolved.stream()
            .map(
                join ->
                    "%s IN (SELECT _tw_via.%s FROM %s _tw_via WHERE _tw_via.%s)"
                        .formatted(
                            join.to().sql(),
                            join.from().sql(),
                            Sql.name(join.table().name().table()),
                            join.rowFilter().condition()))
            .collect(joining(" OR ", "(", ")"));
    return new RowFilter(
        RowFilter.Kind.JOINED,
        null,
        List.of(),
        Set.of(),
        resolved,
        condition,
        resolved.size() == 1 ? bestIndex(table, resolved.get(0).to()) : null);
  }

  private static Column joinColumn(Table table, String name) {
    return table
        .column(name)
        .filter(column -> column.family() == TypeFamily.INTEGER || column.family().isString())
        .orElseThrow(
            () ->
                invalid(
                        "Table %s has no column %s that holds integers, text or bytes."
                            .formatted(table.name().table(), name))
                    .withRemedy("Correct the join."));
  }

  /**
   * The secondary index that starts with the column, or null if the table's key does or no index
   * does. The shortest is best, because InnoDB appends the primary key, by which the rows are read
   * in order.
   */
  private static @Nullable Index bestIndex(Table table, Column column) {
    return table.requireKey().columns().get(0).equals(column)
        ? null
        : table.indexes().stream()
            .filter(index -> index.columns().indexOf(column) == 0)
            .min(Comparator.comparing(index -> index.parts().size()))
            .orElse(null);
  }

  /** Whether an index finds the tenant's rows, so that the table need not be scanned. */
  public static boolean isIndexed(Table table, RowFilter rowFilter) {
    Column first = table.requireKey().columns().get(0);
    return rowFilter.kind() == RowFilter.Kind.REFERENCE
        || rowFilter.index() != null
        || first.equals(rowFilter.column())
        || (rowFilter.joins().size() == 1 && first.equals(rowFilter.joins().get(0).to()));
  }

  /**
   * The tenant's value as an SQL literal for the column. Throws a {@link Problem} if the column
   * cannot hold the value.
   */
  public static String literal(Table table, Column column, String value) {
    if (column.family() == TypeFamily.TEXT) {
      return Sql.text(value);
    }
    if (column.family() == TypeFamily.INTEGER && value.matches("0|-?[1-9]\\d{0,19}")) {
      return value;
    }
    // A BINARY column pads its values to its length, so a tenant of another length would match no
    // row.
    if (column.family() == TypeFamily.BINARY
        && (!column.type().name().equals("binary")
            || bytes(column, value).length == column.type().bytes())) {
      return "_binary x'" + HexFormat.of().formatHex(bytes(column, value)) + "'";
    }
    throw invalid(
            "Column %s of %s is %s, and cannot hold the tenant '%s'."
                .formatted(column, table.name().table(), column.type().declared(), value))
        .withRemedy("A tenant is an integer, a text, or bytes such as 0xCAFE.");
  }

  /**
   * The bytes of a tenant's value: decoded from hex such as 0xCAFE for a binary column, and
   * otherwise UTF-8.
   */
  public static byte[] bytes(Column column, String value) {
    return column.family() == TypeFamily.BINARY && value.matches("0x(\\p{XDigit}{2})+")
        ? HexFormat.of().parseHex(value.substring(2))
        : value.getBytes(UTF_8);
  }

  public static Problem invalid(String cause) {
    return Problem.failure(Reason.InvalidTenant, cause);
  }
}
