package io.tablewright.migration.columns;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.ComparedValue;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Maps the columns of a source table to those of its shadow table, and chooses the SQL mode and
 * time zone under which copying rows gives the same result as ALTER TABLE.
 */
public final class ColumnMapping {
  /**
   * Whether the copy belongs to a migration or to a revert. The names are stored in the journal.
   */
  public enum Direction {
    @JsonProperty("FORWARD")
    FORWARD,
    /** A revert into a new shadow table. A revert never rounds or truncates a value. */
    @JsonProperty("BACK")
    BACK,
    /** A revert into the retained table, which still holds the values of the dropped columns. */
    @JsonProperty("REFILL")
    REFILL
  }

  private final Table source;
  private final Table target;
  private final ServerInfo server;
  private final ColumnLineage lineage;
  private final Direction direction;

  /** The target column of each source column that survives, generated columns included. */
  private final Map<Column, Column> targetColumns = new LinkedHashMap<>();

  private final List<ColumnConversion> conversions = new ArrayList<>();

  /** The target's columns that are neither filled from a source column nor generated. */
  private final List<Column> unfilled;

  private final boolean keepsZeroDates;

  public ColumnMapping(
      Table source, Table target, ColumnLineage lineage, ServerInfo server, Direction direction) {
    this.source = source;
    this.target = target;
    this.server = direction == Direction.FORWARD ? server : server.strict();
    this.lineage = lineage;
    this.direction = direction;
    for (Column from : source.columns()) {
      lineage
          .newNameOf(from.name())
          .ifPresent(name -> targetColumns.put(from, target.column(name).orElseThrow()));
    }
    targetColumns.forEach(
        (from, to) -> {
          if (!to.isGenerated() && !(direction == Direction.REFILL && from.isGenerated())) {
            conversions.add(ColumnConversion.of(from, to, isStrict()));
          }
        });
    Set<Column> filled = conversions.stream().map(ColumnConversion::to).collect(toSet());
    unfilled =
        target.columns().stream()
            .filter(column -> !column.isGenerated() && !filled.contains(column))
            .toList();
    keepsZeroDates = mayHoldZeroDates();
  }

  public Table source() {
    return source;
  }

  public Table target() {
    return target;
  }

  public boolean isStrict() {
    return server.sqlMode().isStrict();
  }

  /** One conversion for each column whose values are copied. */
  public List<ColumnConversion> conversions() {
    return conversions;
  }

  public Optional<Column> targetColumn(Column from) {
    return Optional.ofNullable(targetColumns.get(from));
  }

  /** The new columns: those that are neither filled from a source column nor generated. */
  public List<Column> added() {
    return direction == Direction.REFILL ? List.of() : unfilled;
  }

  /**
   * The columns that the migration dropped, and whose values a revert finds in the retained table.
   */
  public List<Column> restored() {
    return direction == Direction.REFILL ? unfilled : List.of();
  }

  public List<Column> dropped() {
    return source.columns().stream().filter(column -> !targetColumns.containsKey(column)).toList();
  }

  public Direction direction() {
    return direction;
  }

  /** Names the target's definition in a message about a row that does not fit it. */
  public String goal() {
    return direction == Direction.FORWARD ? "the new definition" : "the old definition";
  }

  /**
   * The target columns that hold exactly the values of these source columns, or empty if any of the
   * values may change.
   */
  public Optional<List<Column>> identicalTargetColumns(List<Column> columns) {
    return columns.stream().allMatch(this::keepsIdentity)
        ? Optional.of(columns.stream().map(column -> targetColumn(column).orElseThrow()).toList())
        : Optional.empty();
  }

  /**
   * Whether a data statement, or a conversion beside one, may change the source column's values.
   */
  public boolean overwrites(Column from) {
    return lineage.overwritten().contains(from.name());
  }

  private boolean keepsIdentity(Column from) {
    if (overwrites(from)) {
      return false;
    }
    Column to = targetColumns.get(from);
    if (to == null || !to.isGenerated()) {
      return conversions.stream()
          .anyMatch(conversion -> conversion.from().equals(from) && conversion.keepsIdentity());
    }
    // The same expression gives the same value only if what it reads is unchanged.
    return from.definition().equals(to.definition())
        && source.columns().stream()
            .filter(input -> !input.equals(from) && dependsOn(from, input))
            .allMatch(
                input ->
                    keepsIdentity(input)
                        && targetColumn(input).orElseThrow().name().equals(input.name()));
  }

  /**
   * Whether a column's expression refers to {@code input}. Compares tokens and not text, because
   * the column's COMMENT may name any column, even one that is computed from this column.
   */
  public static boolean dependsOn(Column generated, Column input) {
    return Lexer.tokenize(generated.definition()).stream()
        .anyMatch(
            token ->
                token.kind() == Token.Kind.QUOTED_NAME
                    && token.name().equalsIgnoreCase(input.name()));
  }

  /** Whether any value may change, so that verification needs a staging table. */
  public boolean needsConversion() {
    return conversions.stream()
        .anyMatch(conversion -> conversion.kind() == ColumnConversion.Kind.CONVERTED);
  }

  /** The expression to select for each column that the copy's INSERT must name. */
  public Map<Column, String> expressions() {
    Map<Column, String> expressions = new LinkedHashMap<>();
    conversions.forEach(conversion -> expressions.put(conversion.to(), conversion.expression()));
    added().stream()
        .filter(column -> column.valueSource() == Column.ValueSource.NONE)
        .forEach(column -> expressions.put(column, ColumnDefaults.implicit(column, server)));
    added().stream()
        .filter(column -> lineage.initialValues().containsKey(column.name()))
        .forEach(
            column ->
                expressions.put(
                    column, requireNonNull(lineage.initialValues().get(column.name()))));
    return expressions;
  }

  /**
   * A FROM clause for the source without the partitions whose rows the migration discards, or empty
   * if it discards all of them.
   */
  public Optional<String> survivingRowsSql() {
    List<String> surviving =
        source.partitions().stream()
            .filter(partition -> !discards(partition))
            .map(Table.Partition::name)
            .toList();
    if (surviving.size() == source.partitions().size()) {
      return Optional.of(source.name().sql());
    }
    return surviving.isEmpty()
        ? Optional.empty()
        : Optional.of(source.name().sql() + " PARTITION (" + Sql.names(surviving) + ")");
  }

  boolean discards(Table.Partition partition) {
    return lineage.discardedPartitions().contains(partition.name());
  }

  /**
   * The SQL mode for copying: the server's, but allowing zero dates if existing rows may hold them.
   */
  public SqlMode sqlMode() {
    SqlMode mode =
        server.sqlMode().without("PAD_CHAR_TO_FULL_LENGTH").with("NO_AUTO_VALUE_ON_ZERO");
    return keepsZeroDates ? mode.withoutDateChecks() : mode;
  }

  private boolean mayHoldZeroDates() {
    return conversions.stream()
            .anyMatch(
                conversion ->
                    conversion.kind() == ColumnConversion.Kind.EXACT
                        && conversion.to().family().hasDate())
        || added().stream()
            .anyMatch(
                column ->
                    column.family() == TypeFamily.TIMESTAMP
                        && column.valueSource() == Column.ValueSource.NONE
                        && !column.nullable())
        || restored().stream().anyMatch(column -> column.family().hasDate())
        || source.key().orElse(Index.NONE).columns().stream()
            .anyMatch(column -> column.family().hasDate());
  }

  /**
   * The time zone for copying: the server's where it can affect a value, and otherwise UTC, which
   * has no ambiguous hour when daylight saving time ends.
   */
  public String timeZone() {
    boolean converts =
        conversions.stream()
            .anyMatch(
                conversion ->
                    conversion.kind() == ColumnConversion.Kind.CONVERTED
                        && (conversion.from().family().isTemporal()
                            || conversion.to().family().isTemporal()));
    boolean computes =
        target.columns().stream().anyMatch(Column::isGenerated)
            || target.indexes().stream().anyMatch(index -> !index.plain())
            || !target.create().checks().isEmpty()
            || added().stream()
                .anyMatch(column -> column.valueSource() == Column.ValueSource.EXPRESSION);
    return converts || computes ? server.timeZone() : Session.UTC;
  }

  /**
   * Rules that verification checks on each row, for values that the copy's INSERT accepts but ALTER
   * TABLE would reject or replace.
   */
  public List<ComparedValue> rules() {
    List<ComparedValue> rules = new ArrayList<>();
    for (ColumnConversion conversion : conversions) {
      Column to = conversion.to();
      if (to.isAutoIncrement() && !conversion.from().isAutoIncrement()) {
        rules.add(
            rule(
                to,
                to.sql() + " = 0",
                "is 0 or NULL, which the plain statement would replace with a new number"));
      }
      if (keepsZeroDates
          && conversion.kind() == ColumnConversion.Kind.CONVERTED
          && to.family().hasDate()) {
        forbiddenDateCondition(to)
            .ifPresent(
                violationSql ->
                    rules.add(
                        rule(to, violationSql, "is a date that the server's SQL mode forbids")));
      }
    }
    return rules;
  }

  private Optional<String> forbiddenDateCondition(Column column) {
    SqlMode mode = server.sqlMode();
    String date =
        "CAST(%s + 0 AS DECIMAL(20, 6)) DIV %d"
            .formatted(column.sql(), column.family() == TypeFamily.DATE ? 1 : 1_000_000);
    List<String> conditions = new ArrayList<>();
    if (mode.has("NO_ZERO_DATE") && isStrict()) {
      conditions.add(date + " = 0");
    }
    if (mode.has("NO_ZERO_IN_DATE")) {
      conditions.add(
          "(%1$s > 0 AND (%1$s MOD 100 = 0 OR %1$s DIV 100 MOD 100 = 0))".formatted(date));
    }
    return conditions.stream().reduce((left, right) -> left + " OR " + right);
  }

  /**
   * A rule that fails the migration for each row in which {@code violationSql} is true.
   *
   * @param violation completes the sentence "the value of column x …"
   */
  public ComparedValue rule(Column column, String violationSql, String violation) {
    return ComparedValue.rule(
        column.name(),
        violationSql,
        row ->
            Problem.failure(
                    Reason.InvalidValue,
                    "Row %s of %s does not fit %s: the value of column %s %s."
                        .formatted(row, source.name(), goal(), column, violation))
                .nothingChanged()
                .withRemedy("Correct the row or the statement.")
                .withRetryHint());
  }
}
