package io.tablewright.move.journal;

import static io.tablewright.schema.ddl.StoredSql.NAME;
import static io.tablewright.schema.ddl.StoredSql.TENANT_VALUE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Tenant;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.StoredSql;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.transfer.copy.DeferredIndexes;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Checks a move's journal before any of it becomes SQL. Its tables and its tenant must be those of
 * the move's resource, which a writer of the ledger cannot edit, and its conditions, indexes and
 * triggers must have the forms that a move stores.
 */
final class MoveJournalValidator {
  private static final String CONDITION = NAME + " = " + TENANT_VALUE;
  private static final Pattern ONE_CONDITION = Pattern.compile(CONDITION);

  /** What {@code Admission#removable} gives for a tenant's rows. */
  private static final Pattern TENANT_FILTER =
      Pattern.compile("\\(%1$s(?: OR %1$s)*+\\)".formatted(CONDITION));

  private static final String SHARED_ROW_USE =
      "EXISTS \\(SELECT 1 FROM %1$s(?:\\.%1$s)? _tw_user WHERE (?:_tw_user\\.%1$s = %1$s\\.%1$s AND )++\\((?:FALSE|%1$s IN \\(%2$s(?:, %2$s)*+\\))\\) IS NOT TRUE\\)"
          .formatted(NAME, TENANT_VALUE);

  /** What {@code Borrowers} gives. */
  private static final Pattern SHARED_FILTER =
      Pattern.compile("FALSE|\\(%1$s(?: OR %1$s)*+\\)".formatted(SHARED_ROW_USE));

  /** One database does not know whether the move's others store their names in lower case. */
  private static final List<UnaryOperator<String>> FOLDS =
      List.of(name -> name, MoveJournalValidator::lower);

  private final OwnedDatabase database;
  private final WorkId work;
  private final MoveSelection cargo;
  private final LedgerRow row;
  private final StoredSql sql;

  /** The condition for each of the tenant's values, in lower case and for any type of column. */
  private final Set<String> tenantConditions = new HashSet<>();

  /** {@code work} is the one whose journal is read, which for a revert may be the original. */
  MoveJournalValidator(OwnedDatabase database, WorkId work, MoveSelection cargo) {
    this.database = database;
    this.work = work;
    this.cargo = cargo;
    row = new LedgerRow(database.name(), work);
    sql = new StoredSql(database);
    Tenant tenant = cargo.tenant();
    if (tenant != null) {
      Set<String> columns = new HashSet<>();
      columns.add(tenant.column());
      tenant
          .tables()
          .values()
          .forEach(rule -> columns.add(requireNonNullElse(rule.column(), tenant.column())));
      for (String column : columns) {
        tenant.values().stream()
            .flatMap(MoveJournalValidator::literals)
            .forEach(literal -> tenantConditions.add(lower(Sql.name(column) + " = " + literal)));
      }
    }
  }

  /** Each way in which {@code Tenancy#literal} may spell the value. */
  private static Stream<String> literals(String value) {
    return Stream.of(
        value,
        Sql.text(value),
        "_binary x'" + HexFormat.of().formatHex(value.getBytes(UTF_8)) + "'",
        value.startsWith("0x") ? "_binary x'" + value.substring(2) + "'" : value);
  }

  private static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  MoveJournal read(Ledger.Entry entry) {
    if (entry.journal().isEmpty()) {
      return MoveJournal.EMPTY;
    }
    MoveJournal journal = row.parse("journal", entry.journal(), MoveJournal.class);
    validateSourcePlan(journal.sourcePlan());
    journal.targetTables().forEach(this::validateTargetTable);
    journal.foreignKeysToRestore().forEach(this::validateRestoredKey);
    row.require(
        journal.views().isEmpty() || !work.isReversal(), "it lists views, and a revert takes none");
    journal
        .definitions()
        .forEach(
            (table, lines) ->
                row.require(
                    lines.stream().filter(DeferredIndexes::mayBeMissing).allMatch(sql::isIndex),
                    "an index of " + table + " is more than an index definition"));
    // A completed move creates no more triggers, and a newer server may refuse an old body.
    if (entry.stage() != Ledger.Stage.COMPLETED) {
      sql.firstMalformed(
              journal.targetTables().stream()
                  .flatMap(arrival -> arrival.triggers().stream())
                  .toList())
          .ifPresent(
              trigger -> {
                throw row.invalid("trigger " + trigger.name() + " is not one CREATE TRIGGER");
              });
    }
    return journal;
  }

  private void validateSourcePlan(MoveJournal.SourcePlan leaving) {
    leaving.targetNames().forEach(this::requireMoved);
    leaving
        .tenantRows()
        .forEach(
            (table, conditions) -> {
              requireMoved(table, table);
              row.require(
                  conditions.stream().allMatch(this::selectsTenant),
                  "a condition on " + table + " does not select the tenant's rows");
            });
    // Only the original move's cut keys are ever put back.
    if (!work.isReversal()) {
      leaving.splitForeignKeys().forEach(this::validateRestoredKey);
    }
  }

  private void validateTargetTable(MoveJournal.TargetTablePlan arrival) {
    String table = arrival.finalName();
    requireMoved(arrival.sourceName(), table);
    row.require(
        arrival.nameDuringCopy().equals(table)
            || (work.isReversal()
                && arrival
                    .nameDuringCopy()
                    .equals(TableName.unqualified(table).own(work.reversed().id(), "old").table())),
        "it names table " + arrival.nameDuringCopy() + ", which this move does not fill");
    String filter = arrival.condition();
    row.require(
        switch (arrival.ownership()) {
          case ALL -> cargo.tenant() == null && !work.isReversal();
          case TENANT ->
              TENANT_FILTER.matcher(filter).matches()
                  && ONE_CONDITION
                      .matcher(filter)
                      .results()
                      .allMatch(part -> selectsTenant(part.group()));
          case SHARED -> SHARED_FILTER.matcher(filter).matches();
          case NONE -> true; // No row is removed, so the filter is never used.
        },
        "it claims rows of " + table + " that this move does not write");
  }

  private boolean selectsTenant(String condition) {
    return StoredSql.isTenantCondition(condition) && tenantConditions.contains(lower(condition));
  }

  private void validateRestoredKey(ForeignKey key) {
    row.require(
        StoredSql.hasKnownActions(key)
            && Stream.of(key.child(), key.parent())
                .anyMatch(end -> end.database().equals(database.name()) && isSelected(end.table())),
        "foreign key " + key.name() + " is not a key of a moved table");
  }

  /** {@code from} and {@code to} are one table's names, in this work's direction. */
  private void requireMoved(String from, String to) {
    String original = work.isReversal() ? to : from;
    String moved = work.isReversal() ? from : to;
    row.require(
        isSelected(original)
            && FOLDS.stream()
                .map(fold -> MoveSelection.find(cargo.renames(), original, fold).orElse(original))
                .anyMatch(name -> lower(name).equals(lower(moved))),
        "it moves table %s to %s, which the resource does not ask for".formatted(from, to));
  }

  private boolean isSelected(String table) {
    return !table.startsWith(TableName.OWN_PREFIX)
        && FOLDS.stream().anyMatch(fold -> cargo.takes(table, fold));
  }
}
