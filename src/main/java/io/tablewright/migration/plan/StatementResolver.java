package io.tablewright.migration.plan;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.ScriptRows;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.declared.ProgramDrift;
import io.tablewright.migration.declared.SchemaDrift;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.request.DdlSettings;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.migration.request.ReferencedTables;
import io.tablewright.migration.validation.JournalValidator;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.diff.ProgramDiff;
import io.tablewright.schema.diff.SchemaDiff;
import io.tablewright.schema.diff.SchemaDiffer;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramTrials;
import io.tablewright.transfer.control.Controls;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns a {@link MigrationIntent} into the statements to plan on one shard, and claims their tables
 * in the ledger. The statements are the user's own, the difference to a declared schema, or the
 * revert statements from an earlier journal. It refuses a revert that is no longer safe.
 */
public record StatementResolver(
    OwnedDatabase database, Session session, Strategy strategy, Controls controls) {
  private static final Logger LOG = LoggerFactory.getLogger(StatementResolver.class);

  /**
   * The planner's input.
   *
   * @param referenced the tables as read after the claim, when no other work can change them
   * @param declared for a declared schema, the definitions that the database should have
   */
  public record Result(
      PlanRequest request,
      ReferencedTables referenced,
      MigrationJournal.@Nullable Declared declared) {}

  public Result resolve(MigrationIntent intent) {
    if (intent instanceof MigrationIntent.Statements statements) {
      requireNoUnfinishedScript(statements.sql());
      SqlMode mode = database.server().sqlMode();
      return claimTables(
          request(
              DdlScript.parse(statements.sql(), database.name(), database.server(), mode),
              mode,
              DdlSettings.DEFAULT,
              List.of(),
              List.of()),
          List.of(),
          null);
    }
    if (intent instanceof MigrationIntent.ScriptStatements part) {
      return claimTables(
          request(
              DdlScript.parsePart(part.statements(), database.name(), database.server()),
              database.server().sqlMode(),
              part.settings(),
              List.of(),
              List.of()),
          List.of(),
          null);
    }
    if (intent instanceof MigrationIntent.Schema schema) {
      return resolveDeclaration(schema.declaration());
    }
    if (intent instanceof MigrationIntent.Revert revert) {
      return resolveRevert(revert);
    }
    throw Problem.needsAction(
            Reason.DefinitionChanged,
            "An earlier declaration has taken effect on some shards, and %s has no stored plan for it."
                .formatted(database))
        .withRemedy("Declare that schema again.");
  }

  /** A script that has lost its last data statement would otherwise repeat the DDL that has run. */
  private void requireNoUnfinishedScript(String sql) {
    WorkId work = database.ledger().work();
    // The revert of a script drops a table in this way too, but under another id.
    if (work.change().equals(DdlScript.digest(sql))
        && new ScriptRows(database.name()).hasUnfinished(session, work.namespace(), work.name())) {
      throw Problem.failure(
              Reason.HistoryConflict,
              "A script of this name has run in part, and these statements would start again at the"
                  + " first.")
          .nothingChanged()
          .withRemedy(
              "To finish that script, put DO 0 in place of what was removed. Other work needs a"
                  + " name of its own.");
    }
  }

  private PlanRequest request(
      List<DdlStatement> statements,
      SqlMode mode,
      DdlSettings settings,
      List<String> unsafeWarnings,
      List<String> notes) {
    return new PlanRequest(
        statements,
        mode,
        settings,
        strategy,
        !controls.retention().retain().isZero(),
        unsafeWarnings,
        notes,
        null);
  }

  private List<DdlStatement> parse(List<String> statements, SqlMode mode) {
    return statements.stream()
        .flatMap(sql -> DdlScript.parse(sql, database.name(), database.server(), mode).stream())
        .toList();
  }

  /**
   * Claims the statements' tables, and then reads them again, because other work may have swapped a
   * table just before the claim.
   */
  private Result claimTables(
      PlanRequest request, List<String> extraTables, MigrationJournal.@Nullable Declared declared) {
    database
        .ledger()
        .claimOnly(
            Stream.concat(
                    extraTables.stream(),
                    ReferencedTables.read(database, session, request.statements())
                        .withRelatives()
                        .stream()
                        .filter(table -> table.database().equals(database.name()))
                        .map(TableName::table))
                .toList());
    return new Result(
        request, ReferencedTables.read(database, session, request.statements()), declared);
  }

  /**
   * The difference to a declared schema depends on every table, so all tables are claimed until the
   * difference is known.
   */
  private Result resolveDeclaration(Declaration declaration) {
    database.ledger().claim(new Catalog(session).tables(database.name()));
    SchemaDiff difference =
        SchemaDiffer.diff(
            declaration, database, session, MigrationNames.of(database).scratchDatabase());
    SqlMode mode = SchemaDiff.dialect(database.server());
    return claimTables(
        request(
                parse(difference.statements(), mode),
                mode,
                DdlSettings.DEFAULT,
                difference.possibleRenames(),
                declaration.skipWarnings(database.server()))
            .withPrograms(difference.programs()),
        List.of(),
        new MigrationJournal.Declared(
            SchemaDrift.readDefinitions(
                session, difference.declared().stream().map(database::table), database.name()),
            declaration.prune(),
            declaration.managesPrograms()
                ? ProgramDrift.record(
                    new LivePrograms(session, database.name()),
                    declaration.programs(database.name(), database.server()).stream()
                        .map(program -> program.name().key())
                        .toList())
                : null));
  }

  private Result resolveRevert(MigrationIntent.Revert revert) {
    Ledger ledger = database.ledger().of(revert.original());
    JournalValidator validator =
        new JournalValidator(database, revert.original(), revert.originalIntent());
    MigrationJournal reverted =
        ledger
            .find()
            .filter(entry -> entry.stage() == Ledger.Stage.COMPLETED)
            .map(validator::read)
            .orElseThrow(
                () ->
                    notRevertible(
                        "its ledger on %s does not show it as completed".formatted(database)));
    if (!reverted.revertPlan().canRevert()) {
      throw notRevertible(reverted.revertPlan().obstacle());
    }
    MigrationJournal.Outcome outcome = requireNonNull(reverted.outcome());
    requireRanHere(reverted, outcome);
    // Old definitions may hold zero dates, which the server's current SQL mode could refuse.
    SqlMode mode = SchemaDiff.dialect(database.server()).withoutDateChecks();
    Result result =
        claimTables(
            new PlanRequest(
                    validator.revertStatements(reverted, outcome, mode),
                    mode,
                    DdlSettings.DEFAULT,
                    Strategy.Auto,
                    false,
                    List.of(),
                    List.of(),
                    reverted)
                .withPrograms(ProgramDiff.of(inverse(reverted.swap().programs()))),
            outcome.retained(),
            null);
    Catalog catalog = new Catalog(session);
    if (ledger.age().compareTo(controls.retention().retain()) >= 0
        || !outcome.retained().stream().map(database::table).allMatch(catalog::exists)) {
      throw Problem.failure(
              Reason.RetentionEnded,
              "The time in retain has passed, so the migration can no longer be reverted.")
          .nothingChanged()
          .withRemedy("Apply the inverse as a migration of its own.");
    }
    for (MigrationJournal.Definition expected : outcome.definitions()) {
      List<String> now = MigrationJournal.Definition.read(session, expected.table()).lines();
      if (!now.equals(expected.lines())) {
        throw Problem.failure(
                Reason.DefinitionChanged,
                "%s has changed since the migration: %s."
                    .formatted(
                        expected.table(),
                        now.isEmpty()
                            ? "it is gone"
                            : Catalog.describeDifference(expected.lines(), now)))
            .nothingChanged()
            .withRemedy("Revert the later change first.")
            .withRetryHint();
      }
    }
    requireRevertible(result.request().programs().changes());
    reverted.copies().forEach(copy -> requireKnownColumns(catalog.table(copy.to()), copy));
    if (!reverted.copies().isEmpty() && outcome.bookmark() == null) {
      LOG.info("The binlog position of the swap is unknown, so the revert cannot stream from it");
    }
    return result;
  }

  /**
   * Refuses a migration that ran before the database was moved. A move copies the ledger rows of
   * completed migrations, but not the retained tables that a revert needs.
   */
  private void requireRanHere(MigrationJournal reverted, MigrationJournal.Outcome outcome) {
    Stream.concat(
            outcome.definitions().stream().map(MigrationJournal.Definition::table),
            reverted.swap().outgoing().stream().map(MigrationJournal.OutgoingTable::table))
        .filter(table -> !table.database().equals(database.name()))
        .findFirst()
        .ifPresent(
            table -> {
              throw notRevertible(
                  "it changed %s, before that was moved to %s".formatted(table, database));
            });
  }

  /**
   * Refuses a revert if the live table has a column that its shadow table lacked. The outcome is
   * read some time after the swap, so it includes a column that someone added in between, and the
   * retained table has no place for that column's values.
   */
  private static void requireKnownColumns(Table live, MigrationJournal.Copy copy) {
    for (Column column : live.columns()) {
      if (copy.shadowDefinition().stream().noneMatch(line -> line.startsWith(column.sql() + " "))) {
        throw notRevertible(
            "someone else has given %s the column %s, whose values would be lost"
                .formatted(live.name(), column));
      }
    }
  }

  private static Problem notRevertible(String why) {
    return Problem.failure(
            Reason.NotRevertible, "This migration cannot be reverted, because " + why + ".")
        .nothingChanged();
  }

  private static List<ProgramChange> inverse(List<ProgramChange> changes) {
    return changes.stream().map(ProgramChange::inverse).toList();
  }

  /**
   * Refuses a revert if a program has been changed since, or its old definition cannot be created.
   */
  private void requireRevertible(List<ProgramChange> inverse) {
    try (ProgramTrials trials =
        new ProgramTrials(database, session, MigrationNames.of(database).prefix())) {
      for (ProgramChange change : inverse) {
        change.requireUnchanged(database, session, "Revert the later change first.");
        try {
          Optional.ofNullable(change.after()).ifPresent(trials::asPrinted);
        } catch (SqlError e) {
          e.throwIfEnvironmental();
          throw notRevertible("MySQL refuses the old %s with error %d".formatted(change, e.code()));
        }
      }
    }
  }
}
