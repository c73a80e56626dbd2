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
import io.tablewright.schema.lexer.ProgramHeader;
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
 * Checks a move's journal before any of it becomes SQL, because the application's account may be
 * able to edit the ledger. The journal's tables and tenant must be those of the ShardMove resource,
 * which that account cannot edit. Its conditions, indexes and triggers must have the forms that a
 * move stores.
 *
 * <p>The patterns here describe a stored format. Released journals hold their conditions as SQL
 * text, so these forms must keep being accepted.
 */
final class MoveJournalValidator {
  private static final String CONDITION = NAME + " = " + TENANT_VALUE;
  private static final Pattern ONE_CONDITION = Pattern.compile(CONDITION);

  /** The form that {@code TargetTableCheck.removableRowsCondition} stores for a tenant's rows. */
  private static final Pattern TENANT_FILTER =
      Pattern.compile("\\(%1$s(?: OR %1$s)*+\\)".formatted(CONDITION));

  private static final String SHARED_ROW_USE =
      "EXISTS \\(SELECT 1 FROM %1$s(?:\\.%1$s)? _tw_user WHERE (?:_tw_user\\.%1$s = %1$s\\.%1$s AND )++\\((?:FALSE|%1$s IN \\(%2$s(?:, %2$s)*+\\))\\) IS NOT TRUE\\)"
          .formatted(NAME, TENANT_VALUE);

  /** The form that {@code SharedRowReferences.conditionFor} stores. */
  private static final Pattern SHARED_FILTER =
      Pattern.compile("FALSE|\\(%1$s(?: OR %1$s)*+\\)".formatted(SHARED_ROW_USE));

  /**
   * Names are tried as written and in lower case, because this database does not know the {@code
   * lower_case_table_names} of the move's other servers.
   */
  private static final List<UnaryOperator<String>> FOLDS =
      List.of(name -> name, MoveJournalValidator::lower);

  private final OwnedDatabase database;
  private final WorkId work;
  private final MoveSelection selection;
  private final LedgerRow row;
  private final StoredSql sql;

  /** The condition for each of the tenant's values, in lower case and for any type of column. */
  private final Set<String> tenantConditions = new HashSet<>();

  /**
   * {@code work} is the work whose journal is read. During a revert that may be the original move.
   */
  MoveJournalValidator(OwnedDatabase database, WorkId work, MoveSelection selection) {
    this.database = database;
    this.work = work;
    this.selection = selection;
    row = new LedgerRow(database.name(), work);
    sql = new StoredSql(database);
    Tenant tenant = selection.tenant();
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

  /** Each way in which {@code TenantFilterBuilder.literal} may spell the value. */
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
        journal.views().isEmpty() || !work.isRevert(), "it lists views, and a revert takes none");
    row.require(
        selection.movesPrograms()
            ? journal.programs().stream()
                .noneMatch(program -> program.type() == ProgramHeader.Type.TRIGGER)
            : journal.programs().isEmpty() && journal.eventsToEnable().isEmpty(),
        "it lists stored programs that the resource does not ask for");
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
                  .flatMap(tablePlan -> tablePlan.triggers().stream())
                  .toList())
          .ifPresent(
              trigger -> {
                throw row.invalid("trigger " + trigger.name() + " is not one CREATE TRIGGER");
              });
    }
    return journal;
  }

  private void validateSourcePlan(MoveJournal.SourcePlan sourcePlan) {
    sourcePlan.targetNames().forEach(this::requireMoved);
    sourcePlan
        .tenantRows()
        .forEach(
            (table, conditions) -> {
              requireMoved(table, table);
              row.require(
                  conditions.stream().allMatch(this::selectsTenant),
                  "a condition on " + table + " does not select the tenant's rows");
            });
    // Only the original move's split foreign keys are ever added again, so a revert's never
    // become SQL.
    if (!work.isRevert()) {
      sourcePlan.splitForeignKeys().forEach(this::validateRestoredKey);
    }
  }

  private void validateTargetTable(MoveJournal.TargetTablePlan tablePlan) {
    String table = tablePlan.finalName();
    requireMoved(tablePlan.sourceName(), table);
    row.require(
        tablePlan.nameDuringCopy().equals(table)
            || (work.isRevert()
                && tablePlan
                    .nameDuringCopy()
                    .equals(
                        TableName.unqualified(table)
                            .internalName(work.originalId().id(), "old")
                            .table())),
        "it names table " + tablePlan.nameDuringCopy() + ", which this move does not fill");
    String condition = tablePlan.condition();
    row.require(
        switch (tablePlan.ownership()) {
          case ALL -> selection.tenant() == null && !work.isRevert();
          case TENANT ->
              TENANT_FILTER.matcher(condition).matches()
                  && ONE_CONDITION
                      .matcher(condition)
                      .results()
                      .allMatch(part -> selectsTenant(part.group()));
          case SHARED -> SHARED_FILTER.matcher(condition).matches();
          case NONE -> true; // No row is deleted, so the condition is never used.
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

  /**
   * Throws unless the resource moves table {@code from} to {@code to}. The names are in this work's
   * direction, so a revert has them swapped.
   */
  private void requireMoved(String from, String to) {
    String original = work.isRevert() ? to : from;
    String moved = work.isRevert() ? from : to;
    row.require(
        isSelected(original)
            && FOLDS.stream()
                .map(
                    fold ->
                        MoveSelection.find(selection.renames(), original, fold).orElse(original))
                .anyMatch(name -> lower(name).equals(lower(moved))),
        "it moves table %s to %s, which the resource does not ask for".formatted(from, to));
  }

  private boolean isSelected(String table) {
    return !table.startsWith(TableName.OWN_PREFIX)
        && FOLDS.stream().anyMatch(fold -> selection.includes(table, fold));
  }
}
