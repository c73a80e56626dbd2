package io.tablewright.backup.restore;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Reason;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.move.request.Tenant;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.TypeFamily;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Tells the tenant's rows of one table from the others. Any thread may use it. */
final class TenantRows {
  private static final int MAX_CACHED_VALUES = 100_000;

  private final Column column;
  private final int position;
  private final List<String> literals;
  private final Set<String> values;

  /** Only MySQL can compare text by its collation, so it is asked once for each value. */
  private final Map<String, Boolean> textMatches = new ConcurrentHashMap<>();

  private TenantRows(RestoredTable table, Column column, Tenant tenant) {
    this.column = column;
    position = table.positionOf(column, Reason.InvalidTenant);
    literals =
        tenant.values().stream()
            .map(value -> TenantFilterBuilder.literal(table.table(), column, value))
            .toList();
    values =
        tenant.values().stream()
            .map(value -> HexFormat.of().formatHex(TenantFilterBuilder.bytes(column, value)))
            .collect(toSet());
  }

  /** Returns nothing if every row of the table is restored. */
  static Optional<TenantRows> of(RestoredTable table, @Nullable Tenant tenant) {
    Optional<Tenant.Rule> rule =
        Optional.ofNullable(tenant).map(all -> all.tables().get(table.stored().name()));
    if (tenant == null || rule.filter(Tenant.Rule::reference).isPresent()) {
      return Optional.empty();
    }
    String name = rule.map(Tenant.Rule::column).orElse(tenant.column());
    Column column =
        table
            .table()
            .column(name)
            .orElseThrow(
                () ->
                    TenantFilterBuilder.invalid(
                            "Table %s has no column %s.".formatted(table.stored().name(), name))
                        .withRemedy(
                            "Under tenant.tables, name its tenant column or make it a reference"
                                + " table; or exclude the table."));
    return Optional.of(new TenantRows(table, column, tenant));
  }

  /** A number's bytes without the zeros that ZEROFILL prints before it. */
  static byte @Nullable [] plain(Column column, byte @Nullable [] value) {
    int start = 0;
    while (value != null
        && column.family() == TypeFamily.INTEGER
        && start < value.length - 1
        && value[start] == '0') {
      start++;
    }
    return value == null || start == 0 ? value : Arrays.copyOfRange(value, start, value.length);
  }

  /** {@code session} is one of any target's, since the comparison reads no table. */
  boolean includes(byte[][] row, Session session) {
    byte[] value = plain(column, row[position]);
    if (value == null) {
      return false;
    }
    String hex = HexFormat.of().formatHex(value);
    if (column.family() != TypeFamily.TEXT) {
      return values.contains(hex);
    }
    if (textMatches.size() > MAX_CACHED_VALUES) {
      textMatches.clear();
    }
    return textMatches.computeIfAbsent(
        hex,
        _hex ->
            session.number(
                    "SELECT _%s x'%s' COLLATE %s IN (%s)"
                        .formatted(
                            column.type().charset(),
                            hex,
                            column.type().collation(),
                            String.join(", ", literals)))
                == 1);
  }
}
