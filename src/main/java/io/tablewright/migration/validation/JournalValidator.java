package io.tablewright.migration.validation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.journal.TriggerChange;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.DefinitionLines;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.ddl.StoredSql;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramText;
import io.tablewright.transfer.copy.DeferredIndexes;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Checks a migration's journal before any of it becomes SQL, because anyone who can write to the
 * ledger can edit the journal. Each statement must be of a kind that {@code Planner} writes, each
 * changed table must be in the {@link MigrationScope}, and each helper table must carry the work's
 * own id.
 */
public final class JournalValidator {
  private static final Pattern SETTINGS =
      Pattern.compile(
          "SET time_zone = _utf8mb4 x'\\p{XDigit}*', sql_mode = _utf8mb4 x'((?:\\p{XDigit}{2})*+)',"
              + " foreign_key_checks = 1");
  private static final Pattern MODE_FLAG = Pattern.compile("[A-Z][A-Z_0-9]*");

  private final OwnedDatabase database;
  private final WorkId work;
  private final LedgerRow row;
  private final MigrationNames names;
  private final MigrationScope scope;
  private final StoredSql sql;

  /**
   * {@code work} owns the journal to check. A revert also checks the original migration's journal.
   */
  public JournalValidator(OwnedDatabase database, WorkId work, MigrationIntent intent) {
    this.database = database;
    this.work = work;
    row = new LedgerRow(database.name(), work);
    names = new MigrationNames(database.name(), work.id());
    scope = new MigrationScope(database, intent);
    sql = new StoredSql(database);
  }

  /**
   * Parses a journal, and validates it unless it is completed. Only a revert runs any part of a
   * completed journal, and a move may have brought that journal from another database.
   */
  public MigrationJournal read(Ledger.Entry entry) {
    MigrationJournal journal = MigrationJournal.parse(row, entry);
    if (entry.stage() != Ledger.Stage.COMPLETED) {
      validate(journal);
    }
    return journal;
  }

  /** Checks a completed journal for a revert, and returns the statements that undo it. */
  public List<DdlStatement> revertStatements(
      MigrationJournal journal, MigrationJournal.Outcome outcome, SqlMode mode) {
    validate(journal);
    requireWellFormed(
        Stream.concat(
            journal.swap().outgoing().stream().flatMap(outgoing -> outgoing.triggers().stream()),
            journal.swap().triggerChanges().stream().flatMap(change -> change.before().stream())));
    outcome.definitions().forEach(definition -> requireInScope(definition.table()));
    outcome
        .retained()
        .forEach(
            table ->
                row.require(
                    table.startsWith(names.prefix()), "it retains " + table + " of other work"));
    List<DdlStatement> statements =
        journal.revertPlan().statements().stream()
            .flatMap(text -> parse(text, mode).stream())
            .toList();
    for (DdlStatement statement : statements) {
      row.require(statement.kind() != DdlStatement.Kind.CREATE_TABLE, "its revert creates a table");
      statement.targets().stream()
          .filter(target -> !hasPrefix(target, names.prefix()))
          .forEach(this::requireInScope);
    }
    return statements;
  }

  public void validate(MigrationJournal journal) {
    row.require(!work.namespace().equals(WorkId.PREVIEW), "a plan that is only shown stores none");
    SwapPlan swap = journal.swap();
    journal.copies().forEach(this::validateCopy);
    row.require(
        scope.runs(
            journal.copies().stream()
                .flatMap(copy -> Stream.ofNullable(copy.data()))
                .flatMap(data -> data.statements().stream())
                .toList()),
        "its data statements are not those of the script");
    swap.outgoing().forEach(this::validateDeparture);
    for (SwapPlan.IncomingTable incoming : swap.incoming()) {
      requireInScope(incoming.finalName());
      if (!isShadow(incoming.currentName(), incoming.finalName())) {
        requireInScope(incoming.currentName());
      }
    }
    swap.displacedViews().forEach(this::requireInScope);
    swap.views().forEach(this::validateView);
    swap.guards().forEach(this::validateGuard);
    validateAlterations(swap);
    validateForeignKeys(journal);
    validateTriggers(swap);
    swap.programs().forEach(this::validateProgram);
  }

  /**
   * A program is created on a connection that takes one statement, so its beginning decides what
   * the text does. A revert is exempt from the declaration, since old definitions are only in the
   * ledger.
   */
  private void validateProgram(ProgramChange change) {
    row.require(
        scope.managesPrograms(), "it changes " + change + ", which needs storedPrograms: Manage");
    row.require(
        change.type() != ProgramHeader.Type.TRIGGER
            && !change.name().startsWith(TableName.OWN_PREFIX),
        change + " is not a user's routine or event");
    for (StoredProgram program :
        Stream.of(change.before(), change.after()).filter(Objects::nonNull).toList()) {
      row.require(
          ProgramText.parse(program)
              .filter(
                  text ->
                      text.type() == change.type()
                          && text.header().name().database().isEmpty()
                          && text.name().equalsIgnoreCase(change.name()))
              .isPresent(),
          "a definition of " + change + " is not its CREATE statement");
    }
    row.require(
        work.isRevert() || change.after() == null || scope.declares(ProgramText.of(change.after())),
        change + " is not the one that is declared");
  }

  private void requireInScope(TableName table) {
    row.require(
        scope.contains(table) || isRetainedByOriginal(table),
        "it names " + table + ", which this migration does not change");
  }

  private boolean hasPrefix(TableName table, String prefix) {
    return table.database().equals(database.name()) && table.table().startsWith(prefix);
  }

  /** Whether this is a revert, and the table is one that the original migration retained. */
  private boolean isRetainedByOriginal(TableName table) {
    return work.isRevert()
        && MigrationNames.isRetained(table.table())
        && hasPrefix(table, new MigrationNames(database.name(), work.originalId().id()).prefix());
  }

  private boolean isShadow(TableName shadow, TableName of) {
    TableName staged =
        shadow.database().equals(names.scratchDatabase()) ? shadow.in(database.name()) : shadow;
    return staged.equals(names.shadow(of)) || isRetainedByOriginal(staged);
  }

  private void validateCopy(MigrationJournal.Copy copy) {
    requireInScope(copy.from());
    requireInScope(copy.to());
    row.require(
        isShadow(copy.shadow(), copy.to()), copy.shadow() + " is not this work's shadow table");
    row.require(
        copy.shadowDefinition().stream()
            .filter(DeferredIndexes::mayBeMissing)
            .allMatch(sql::isIndex),
        "an index of " + copy.to() + " is more than an index definition");
    new StoredCopyCheck(
            row,
            names,
            work.isRevert() ? new MigrationNames(database.name(), work.originalId().id()) : names)
        .validate(copy);
    Optional.ofNullable(copy.reverted()).ifPresent(reverted -> requireInScope(reverted.from()));
  }

  private void validateDeparture(MigrationJournal.OutgoingTable outgoing) {
    requireInScope(outgoing.table());
    row.require(
        outgoing.retained().equals(names.retained(outgoing.table())),
        outgoing.retained() + " is not this work's retained table");
    row.require(
        outgoing.checks().values().stream().allMatch(sql::isCheck),
        "a check of " + outgoing.table() + " is more than a check definition");
  }

  private void validateGuard(GuardTrigger guard) {
    row.require(
        guard.name().matches(names.prefix() + "guard_\\d+")
            && Set.of("INSERT", "UPDATE", "DELETE").contains(guard.event()),
        "a guard trigger of " + guard.table() + " is not this work's");
  }

  private void validateView(SwapPlan.View view) {
    requireInScope(view.name());
    row.require(
        view.sql().equals("DROP VIEW IF EXISTS " + view.name().sql())
            || isStatement(view.sql(), SqlMode.PLAIN, DdlStatement.Kind.DEFINE_VIEW, view.name()),
        "a statement does more than define or drop view " + view.name());
  }

  private void validateAlterations(SwapPlan swap) {
    SqlMode mode = modeOf(swap.settings());
    for (SwapPlan.AlteredTable altered : swap.altered()) {
      requireInScope(altered.table());
      requireInScope(altered.to());
    }
    for (SwapPlan.Alteration alteration : swap.alterations()) {
      requireInScope(alteration.table());
      row.require(
          isStatement(alteration.sql(), mode, DdlStatement.Kind.ALTER_TABLE, alteration.table()),
          "a statement is not one ALTER TABLE of " + alteration.table());
    }
  }

  /**
   * The SQL mode in the stored settings. It decides where the alterations' strings and quoted names
   * end, so it must be read exactly as MySQL reads it.
   */
  private SqlMode modeOf(String settings) {
    Matcher parts = SETTINGS.matcher(settings);
    row.require(parts.matches(), "its settings are more than a time zone and an SQL mode");
    SqlMode mode = SqlMode.parse(new String(HexFormat.of().parseHex(parts.group(1)), UTF_8));
    row.require(
        mode.flags().stream().allMatch(MODE_FLAG.asMatchPredicate()), "its SQL mode is malformed");
    return mode.has("ANSI") ? mode.with("ANSI_QUOTES") : mode;
  }

  private boolean isStatement(String text, SqlMode mode, DdlStatement.Kind kind, TableName target) {
    if (!sql.isOneStatement(text, mode)) {
      return false;
    }
    // An ALTER TABLE that also renames its table is read as two statements.
    List<DdlStatement> statements = parse(text, mode);
    return statements.size() == 1
        && statements.get(0).kind() == kind
        && statements.get(0).target().equals(target);
  }

  private List<DdlStatement> parse(String text, SqlMode mode) {
    try {
      return DdlScript.parse(text, database.name(), database.server(), mode);
    } catch (Problem refused) {
      throw row.invalid(
          "it holds a statement that a migration of this database cannot run (%s)"
              .formatted(refused.reason()));
    }
  }

  /**
   * A table outside the scope may be altered only to move its foreign key to a replaced table. That
   * key must be in the replaced table's stored definition, which is compared with the server's
   * before the cutover.
   */
  private void validateForeignKeys(MigrationJournal journal) {
    SwapPlan swap = journal.swap();
    Set<TableName> staged =
        swap.incoming().stream().map(SwapPlan.IncomingTable::stagedName).collect(toSet());
    Set<TableName> children = new HashSet<>(staged);
    Set<String> definitions =
        swap.outgoing().stream()
            .flatMap(outgoing -> outgoing.definition().stream())
            .collect(toSet());
    for (ForeignKey key : swap.oldKeys()) {
      if (!definitions.contains(DefinitionLines.ofChildForeignKey(key))) {
        requireInScope(key.child());
      }
      children.add(key.child());
    }
    for (ForeignKey key : swap.newKeys()) {
      if (!children.contains(key.child())) {
        requireInScope(key.child());
      }
      row.require(
          StoredSql.hasKnownActions(key)
              && Stream.of(key.child(), key.parent()).anyMatch(staged::contains),
          "foreign key " + key.name() + " is not a key of a table that this migration creates");
    }
    Set<TableName> parents = swap.newKeys().stream().map(ForeignKey::parent).collect(toSet());
    for (MigrationJournal.Definition parent : journal.parents()) {
      row.require(
          parents.contains(parent.table()), "no new foreign key refers to " + parent.table());
    }
  }

  /**
   * A table may only get triggers that the statements create, or that are in a stored definition,
   * which is compared with the server's. A revert is exempt: it may restore a dropped table, whose
   * triggers exist only in the ledger.
   */
  private void validateTriggers(SwapPlan swap) {
    Set<Trigger> known = new HashSet<>();
    for (MigrationJournal.OutgoingTable outgoing : swap.outgoing()) {
      for (Trigger trigger : outgoing.triggers()) {
        row.require(
            outgoing.definition().contains(DefinitionLines.ofTrigger(trigger)),
            "trigger %s is not one of %s".formatted(trigger.name(), outgoing.table()));
        known.add(trigger);
      }
    }
    List<Map.Entry<TableName, Trigger>> created = new ArrayList<>();
    swap.incoming()
        .forEach(
            incoming ->
                incoming
                    .triggers()
                    .forEach(trigger -> created.add(Map.entry(incoming.finalName(), trigger))));
    for (TriggerChange change : swap.triggerChangesInPlace()) {
      requireInScope(change.to());
      requireInScope(change.table());
      known.addAll(change.before());
      change.after().forEach(trigger -> created.add(Map.entry(change.to(), trigger)));
    }
    for (Map.Entry<TableName, Trigger> entry : created) {
      Trigger trigger = entry.getValue();
      row.require(
          work.isRevert() || known.contains(trigger) || scope.creates(trigger),
          "trigger %s is not one of %s".formatted(trigger.name(), entry.getKey()));
    }
    requireWellFormed(created.stream().map(Map.Entry::getValue));
  }

  /**
   * Call this only for triggers that will be created. A dropped table's triggers may use syntax
   * that the server no longer parses.
   */
  private void requireWellFormed(Stream<Trigger> triggers) {
    sql.firstMalformed(triggers.toList())
        .ifPresent(
            trigger -> {
              throw row.invalid("trigger " + trigger.name() + " is not one CREATE TRIGGER");
            });
  }
}
