package io.tablewright.migration.dryrun;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.journal.DefinitionFingerprint;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.migration.request.ReferencedTables;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.ddl.StatementText;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.FunctionStubs;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a migration's statements on empty {@link ScratchTables}, and records the net change to each
 * table. MySQL itself thus judges each statement's syntax and effect. An ALTER TABLE is tried with
 * ALGORITHM=INSTANT, then with ALGORITHM=INPLACE, then as written, to find the cheapest method.
 */
public final class DryRun {
  private static final Logger LOG = LoggerFactory.getLogger(DryRun.class);
  private final OwnedDatabase database;
  private final Session session;
  private final PlanRequest request;
  private final ScratchTables scratch;
  private final ScratchViews views;
  private final List<PlannedTableChange> changes = new ArrayList<>();

  /** The tables that exist after the statements so far, by their names at that point. */
  private final Map<TableName, PlannedTableChange> byCurrentName = new HashMap<>();

  public DryRun(
      OwnedDatabase database, Session session, PlanRequest request, ReferencedTables referenced) {
    this(database, session, request, referenced, FunctionStubs.NONE);
  }

  public DryRun(
      OwnedDatabase database,
      Session session,
      PlanRequest request,
      ReferencedTables referenced,
      FunctionStubs stubs) {
    this.database = database;
    this.session = session;
    this.request = request;
    scratch =
        new ScratchTables(database, session, referenced.needsScratchDatabase(request.statements()));
    views = new ScratchViews(database, session, scratch, referenced.views(), stubs);
    for (Table table : referenced.tables().values()) {
      scratch.copy(table.name());
      scratch.restoreCheckNames(table);
      track(
          table,
          table.name(),
          request
              .tableToRestore(table.name())
              .map(MigrationJournal.OutgoingTable::triggers)
              .orElseGet(() -> referenced.triggersOf(table.name())));
    }
    for (ForeignKey key : referenced.keys()) {
      scratch.copy(key.child());
      scratch.copy(key.parent());
      scratch.addForeignKey(key);
    }
    views.copyWhatIsNeeded(request.statements());
    referenced.named().forEach(scratch::reserve);
  }

  public ScratchTables scratch() {
    return scratch;
  }

  public ScratchViews views() {
    return views;
  }

  /** Returns the tables that change, in the order in which they were first named. */
  public List<PlannedTableChange> run() {
    for (int position = 0; position < request.statements().size(); position++) {
      run(position, request.statements().get(position));
    }
    if (!request.settings().foreignKeyChecks()) {
      requireParents();
    }
    List<PlannedTableChange> changed =
        changes.stream().filter(PlannedTableChange::changesAnything).toList();
    for (PlannedTableChange change : changed) {
      if (change.currentName == null && change.data != null) {
        throw DataStatementRules.refusal("Its table is dropped afterwards.");
      }
      if (change.currentName != null) {
        change.setResult(
            scratch.read(change.to()),
            change.before == null
                ? null
                : change.lineageTracker().lineage(session, database.server()));
      }
    }
    return changed;
  }

  private void run(int position, DdlStatement statement) {
    if (!statement.concernsViews() && statement.kind() != DdlStatement.Kind.RENAME) {
      boolean mayBeAbsent =
          statement.kind() == DdlStatement.Kind.CREATE_TABLE || statement.conditional();
      statement.tables().stream()
          .filter(
              name ->
                  statement.targets().contains(name)
                      ? !mayBeAbsent || statement.trigger() != null
                      : request.settings().foreignKeyChecks())
          .forEach(this::require);
    }
    switch (statement.kind()) {
      case CREATE_TABLE -> {
        execute(statement.text());
        if (!byCurrentName.containsKey(statement.target()) && !views.has(statement.target())) {
          track(null, statement.target(), List.of()).statements.add(statement);
        }
      }
      case ALTER_TABLE -> alter(position, statement, require(statement.target()));
      case RENAME -> rename(statement);
      case DROP_TABLE -> {
        execute(statement.text());
        statement.targets().stream()
            .map(byCurrentName::remove)
            .filter(Objects::nonNull)
            .forEach(
                change -> {
                  change.currentName = null;
                  change.statements.add(statement);
                });
      }
      case DEFINE_VIEW, DROP_VIEW -> {
        execute(views.wording(statement, request.mode()));
        views.recordStatement(statement);
      }
      case TRUNCATE -> truncate(statement);
      case CREATE_TRIGGER -> triggerEdits().create(statement, require(statement.target()));
      case DROP_TRIGGER -> triggerEdits().drop(statement);
      case DATA -> addDataStatement(statement, require(statement.target()));
    }
  }

  private void addDataStatement(DdlStatement statement, PlannedTableChange change) {
    if (change.before == null) {
      throw DataStatementRules.refusal("Its table is new.");
    }
    if (change.data == null) {
      change.data = new DataStepTracker(database, session, scratch, change, request.mode());
    }
    change.data.add(statement);
    change.statements.add(statement);
    execute(statement.text());
  }

  private TriggerEdits triggerEdits() {
    return new TriggerEdits(database, session, request, scratch, changes);
  }

  /** Plans TRUNCATE as dropping the live table, which is retained, and creating an empty one. */
  private void truncate(DdlStatement statement) {
    PlannedTableChange change = require(statement.target());
    execute(statement.text());
    change.statements.add(statement);
    if (change.before != null) {
      change.currentName = null;
      PlannedTableChange empty = track(null, statement.target(), List.copyOf(change.triggers));
      empty.statements.add(statement);
      empty.triggerStatements.addAll(change.triggerStatements);
    }
  }

  /** With foreign_key_checks off, MySQL accepts a key without a parent table, but a swap cannot. */
  private void requireParents() {
    List<TableName> existing = scratch.existing();
    for (TableName table : existing) {
      for (ForeignKey key : scratch.read(table).foreignKeys()) {
        if (!existing.contains(key.parent())) {
          throw Problem.failure(
                  Reason.UnsupportedStatement,
                  "These statements leave foreign key %s of %s without its parent table %s."
                      .formatted(key.name(), table.table(), key.parent().table()))
              .nothingChanged()
              .withRemedy(
                  "Create the parent before the next SET or data statement, or drop the key.");
        }
      }
    }
  }

  private PlannedTableChange track(@Nullable Table live, TableName name, List<Trigger> triggers) {
    PlannedTableChange change = new PlannedTableChange(live, name, triggers);
    changes.add(change);
    byCurrentName.put(name, change);
    return change;
  }

  private PlannedTableChange require(TableName name) {
    PlannedTableChange change = byCurrentName.get(name);
    if (change == null) {
      throw Catalog.notFound(name);
    }
    return change;
  }

  private void rename(DdlStatement statement) {
    for (int i = 0; i < statement.targets().size(); i += 2) {
      TableName from = statement.targets().get(i);
      TableName to = statement.targets().get(i + 1);
      if (views.has(from)) {
        views.rename(from, to, statement);
      } else {
        PlannedTableChange change = require(from);
        byCurrentName.remove(from);
        byCurrentName.put(to, change);
        change.currentName = to;
        change.statements.add(statement);
      }
    }
    execute(statement.text());
  }

  private void alter(int position, DdlStatement statement, PlannedTableChange change) {
    change.statements.add(statement);
    if (change.before == null) {
      execute(statement.text());
      return;
    }
    Table before = scratch.read(change.to());
    boolean mayAvoidCopy =
        request.strategy() != Strategy.Copy
            && change.alters.stream().noneMatch(alter -> alter.method() == ChangeMethod.Copy);
    boolean instant =
        mayAvoidCopy && tryExecute(statement.withHints(List.of("ALGORITHM=INSTANT"))).isEmpty();
    boolean inPlace =
        mayAvoidCopy
            && !instant
            && tryExecute(statement.withHints(List.of("ALGORITHM=INPLACE"))).isEmpty();
    if (!instant && !inPlace) {
      execute(
          statement.withHints(
              request.strategy() == Strategy.Direct
                  ? statement.clauses().ignoredHints()
                  : List.of()));
    }
    Table after = scratch.read(change.to());
    change.lineageTracker().follow(statement.clauses(), after);
    if (change.data != null) {
      change.data.follow(statement.clauses(), after);
    }
    Set<String> oldKeys = before.foreignKeys().stream().map(ForeignKey::name).collect(toSet());
    Set<String> newKeys = after.foreignKeys().stream().map(ForeignKey::name).collect(toSet());
    oldKeys.stream()
        .filter(key -> !newKeys.contains(key))
        .forEach(
            key ->
                change.droppedKeys.add(
                    key.replace(change.to().table() + "_ibfk_", change.from().table() + "_ibfk_")));
    // On the live table this statement would run before the RENAME, while the generated constraint
    // names still derive from the old table name.
    boolean constraintNamesDiffer =
        !change.to().equals(change.from())
            && !(oldKeys.equals(newKeys)
                && before.create().checks().equals(after.create().checks()));
    // An empty table passes any constraint, so only a copy can check a new one against the rows.
    boolean addsConstraint =
        statement.addsForeignKey()
            || after.create().checks().values().stream()
                .anyMatch(
                    check ->
                        !check.endsWith("NOT ENFORCED */")
                            && !before.create().checks().containsValue(check));
    ChangeMethod method =
        constraintNamesDiffer || addsConstraint
            ? ChangeMethod.Copy
            : instant
                ? ChangeMethod.Instant
                : inPlace
                        && MetadataOnlyCheck.changesOnlyMetadata(statement.clauses(), before, after)
                    ? ChangeMethod.Metadata
                    : ChangeMethod.Copy;
    LogContext.run(
        "",
        change.from().table(),
        () ->
            LOG.debug(
                "Dry run of statement {}: method {} (instant: {}, in place: {}, adds a constraint:"
                    + " {}, constraint names differ: {})",
                position + 1,
                method,
                instant,
                inPlace,
                addsConstraint,
                constraintNamesDiffer));
    change.alters.add(
        new PlannedTableChange.Alter(
            position,
            statement,
            method,
            DefinitionFingerprint.of(CreateTable.read(session, scratch.scratchName(change.to()))),
            statement.tables().stream().collect(toMap(name -> name, this::require))));
  }

  private void execute(StatementText text) {
    Optional<SqlError> refused = tryExecute(text);
    if (refused.isPresent()) {
      throw rejection(text, refused.get());
    }
  }

  private Problem rejection(StatementText text, SqlError error) {
    if (error.code() == SqlError.SYNTAX
        && error.unredactedMessage().startsWith("You have an error")) {
      return text.syntaxError(scratch::scratchName, error);
    }
    return Problem.failure(
            Reason.InvalidSql,
            "MySQL refuses %s with error %d: %s."
                .formatted(
                    request.statements().size() == 1 ? "the statement" : text.excerpt(),
                    error.code(),
                    scratch.realNames(error.unredactedMessage()).replaceFirst("\\.$", "")))
        .nothingChanged()
        .withRemedy("Correct the statement.");
  }

  /**
   * Runs a statement on the scratch tables, and returns MySQL's error if it rejects the statement.
   */
  private Optional<SqlError> tryExecute(StatementText text) {
    session.setTimeZoneAndSqlMode(database.server().timeZone(), request.mode());
    Optional<SqlError> rejection = Optional.empty();
    try {
      session.execute(
          request.foreignKeyChecks()
              + restrictForeignKeys(request.revertedJournal() == null ? "DEFAULT" : "OFF"));
      session.execute(text.render(scratch::scratchName));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      rejection = Optional.of(e);
    }
    session.execute("SET foreign_key_checks = 0" + restrictForeignKeys("OFF"));
    session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN);
    return rejection;
  }

  /**
   * The rest of a SET. The server's rule on non-unique parent keys applies only to the user's
   * statements.
   */
  private static String restrictForeignKeys(String value) {
    return " /*!80400 , restrict_fk_on_non_standard_key = %s */".formatted(value);
  }
}
