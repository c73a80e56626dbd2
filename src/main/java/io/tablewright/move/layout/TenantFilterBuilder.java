package io.tablewright.move.layout;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Tenant;
import io.tablewright.mysql.sql.Sql;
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
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Works out which rows of each table are a tenant's. */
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
    String wanted = rule.map(Tenant.Rule::column).orElse(tenant.column());
    Column column =
        table
            .column(wanted)
            .orElseThrow(
                () ->
                    invalid(
                        "Table %s has no column %s. Under tenant.tables, name its column, join it or make it a reference table; or exclude it."
                            .formatted(name, wanted)));
    List<String> literals =
        tenant.values().stream().map(value -> literal(table, column, value)).toList();
    return new RowFilter(
        RowFilter.Kind.OWNED,
        column,
        literals,
        List.of(),
        column.sql() + " IN (" + String.join(", ", literals) + ")",
        bestIndex(table, column));
  }

  private RowFilter buildJoined(Table table, List<Tenant.Join> joins) {
    List<RowFilter.ResolvedJoin> links = new ArrayList<>();
    for (Tenant.Join join : joins) {
      Table other = tables.get(fold.apply(join.table()));
      if (other == null
          || MoveSelection.find(tenant.tables(), other.name().table(), fold)
              .filter(rule -> rule.column() == null)
              .isPresent()) {
        throw invalid(
            "Table %s is joined from %s, which is not a moved table with a tenant column. Correct the join."
                .formatted(table.name().table(), join.table()));
      }
      links.add(
          new RowFilter.ResolvedJoin(
              other, build(other), joinColumn(other, join.from()), joinColumn(table, join.to())));
    }
    String filter =
        links.stream()
            .map(
                link ->
                    "%s IN (SELECT _tw_via.%s FROM %s _tw_via WHERE _tw_via.%s)"
                        .formatted(
                            link.to().sql(),
                            link.from().sql(),
                            Sql.name(link.table().name().table()),
                            link.rowFilter().condition()))
            .collect(joining(" OR ", "(", ")"));
    return new RowFilter(
        RowFilter.Kind.JOINED,
        null,
        List.of(),
        links,
        filter,
        links.size() == 1 ? bestIndex(table, links.get(0).to()) : null);
  }

  private static Column joinColumn(Table table, String name) {
    return table
        .column(name)
        .filter(column -> column.family() == TypeFamily.INTEGER || column.family().isString())
        .orElseThrow(
            () ->
                invalid(
                    "Table %s has no column %s that holds integers, text or bytes. Correct the join."
                        .formatted(table.name().table(), name)));
  }

  /** The shortest is best, since InnoDB continues each index with the key. */
  private static @Nullable Index bestIndex(Table table, Column column) {
    return table.requireKey().columns().get(0).equals(column)
        ? null
        : table.indexes().stream()
            .filter(index -> index.columns().indexOf(column) == 0)
            .min(Comparator.comparing(index -> index.parts().size()))
            .orElse(null);
  }

  /** Whether the tenant's rows can be found without reading everyone's. */
  public static boolean isIndexed(Table table, RowFilter share) {
    Column first = table.requireKey().columns().get(0);
    return share.kind() == RowFilter.Kind.REFERENCE
        || share.index() != null
        || first.equals(share.column())
        || (share.joins().size() == 1 && first.equals(share.joins().get(0).to()));
  }

  public static String literal(Table table, Column column, String value) {
    if (column.family() == TypeFamily.TEXT) {
      return Sql.text(value);
    }
    if (column.family() == TypeFamily.INTEGER && value.matches("0|-?[1-9]\\d{0,19}")) {
      return value;
    }
    // A BINARY column pads its values, so one of another length equals none of them.
    if (column.family() == TypeFamily.BINARY
        && (!column.type().name().equals("binary")
            || bytes(column, value).length == column.type().bytes())) {
      return "_binary x'" + HexFormat.of().formatHex(bytes(column, value)) + "'";
    }
    throw invalid(
        "Column %s of %s is %s, and cannot hold the tenant '%s'. A tenant is an integer, a text, or bytes such as 0xCAFE."
            .formatted(column, table.name().table(), column.type().declared(), value));
  }

  public static byte[] bytes(Column column, String value) {
    return column.family() == TypeFamily.BINARY && value.matches("0x(\\p{XDigit}{2})+")
        ? HexFormat.of().parseHex(value.substring(2))
        : value.getBytes(UTF_8);
  }

  public static Problem invalid(String message) {
    return Problem.failure(Reason.InvalidTenant, message);
  }
}
