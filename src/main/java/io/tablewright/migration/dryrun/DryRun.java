package io.tablewright.migration.dryrun;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.journal.DefinitionFingerprint;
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
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Runs a migration's statements in a sandbox, and notes what becomes of each table. */
public final class DryRun {
  private final OwnedDatabase database;
  private final Session session;
  private final PlanRequest brief;
  private final ScratchTables sandbox;
  private final ScratchViews views;
  private final List<PlannedTableChange> fates = new ArrayList<>();

  /** By the names that they have at this point of the statements. */
  private final Map<TableName, PlannedTableChange> present = new HashMap<>();

  public DryRun(OwnedDatabase database, Session session, PlanRequest brief, ReferencedTables cast) {
    this.database = database;
    this.session = session;
    this.brief = brief;
    sandbox = new ScratchTables(database, session, cast.needsScratchDatabase(brief.statements()));
    views = new ScratchViews(database, session, sandbox, cast.views());
    for (Table table : cast.tables().values()) {
      sandbox.copy(table.name());
      sandbox.restoreCheckNames(table);
      begin(table, table.name());
    }
    for (ForeignKey key : cast.keys()) {
      sandbox.copy(key.child());
      sandbox.copy(key.parent());
      sandbox.addForeignKey(key);
    }
    views.copyWhatIsNeeded(brief.statements());
    cast.named().forEach(sandbox::reserve);
  }

  public ScratchTables sandbox() {
    return sandbox;
  }

  public ScratchViews views() {
    return views;
  }

  /** Returns the tables that change, in the order in which they were first named. */
  public List<PlannedTableChange> run() {
    for (int place = 0; place < brief.statements().size(); place++) {
      run(place, brief.statements().get(place));
    }
    List<PlannedTableChange> changed = fates.stream().filter(PlannedTableChange::changesAnything).toList();
    for (PlannedTableChange fate : changed) {
      if (fate.currentName != null) {
        fate.setResult(
            sandbox.read(fate.to()),
            fate.before == null ? null : fate.descent().lineage(session, database.server()));
      }
    }
    return changed;
  }

  private void run(int place, DdlStatement statement) {
    if (!statement.concernsViews() && statement.kind() != DdlStatement.Kind.RENAME) {
      boolean mayBeAbsent =
          statement.kind() == DdlStatement.Kind.CREATE_TABLE || statement.conditional();
      statement.tables().stream()
          .filter(name -> !mayBeAbsent || !statement.targets().contains(name))
          .forEach(this::require);
    }
    switch (statement.kind()) {
      case CREATE_TABLE -> {
        execute(statement.wording());
        if (!present.containsKey(statement.target()) && !views.has(statement.target())) {
          begin(null, statement.target()).statements.add(statement);
        }
      }
      case ALTER_TABLE -> alter(place, statement, require(statement.target()));
      case RENAME -> rename(statement);
      case DROP_TABLE -> {
        execute(statement.wording());
        statement.targets().stream()
            .map(present::remove)
            .filter(Objects::nonNull)
            .forEach(
                fate -> {
                  fate.currentName = null;
                  fate.statements.add(statement);
                });
      }
      case DEFINE_VIEW, DROP_VIEW -> {
        sandbox.inScratchDatabase(() -> execute(views.wording(statement)));
        views.recordStatement(statement);
      }
    }
  }

  private PlannedTableChange begin(@Nullable Table live, TableName name) {
    PlannedTableChange fate = new PlannedTableChange(live, name);
    fates.add(fate);
    present.put(name, fate);
    return fate;
  }

  private PlannedTableChange require(TableName name) {
    PlannedTableChange fate = present.get(name);
    if (fate == null) {
      throw Catalog.notFound(name);
    }
    return fate;
  }

  private void rename(DdlStatement statement) {
    for (int i = 0; i < statement.targets().size(); i += 2) {
      TableName from = statement.targets().get(i);
      TableName to = statement.targets().get(i + 1);
      if (views.has(from)) {
        views.rename(from, to, statement);
      } else {
        PlannedTableChange fate = require(from);
        present.remove(from);
        present.put(to, fate);
        fate.currentName = to;
        fate.statements.add(statement);
      }
    }
    execute(statement.wording());
  }

  private void alter(int place, DdlStatement statement, PlannedTableChange fate) {
    fate.statements.add(statement);
    if (fate.before == null) {
      execute(statement.wording());
      return;
    }
    Table before = sandbox.read(fate.to());
    boolean hopeful =
        brief.strategy() != Strategy.Copy
            && fate.alters.stream().noneMatch(alter -> alter.method() == ChangeMethod.Copy);
    boolean instant = hopeful && attempt(statement.hinted(List.of("ALGORITHM=INSTANT"))).isEmpty();
    boolean inPlace =
        hopeful && !instant && attempt(statement.hinted(List.of("ALGORITHM=INPLACE"))).isEmpty();
    if (!instant && !inPlace) {
      execute(
          statement.hinted(
              brief.strategy() == Strategy.Direct ? statement.clauses().ignored() : List.of()));
    }
    Table after = sandbox.read(fate.to());
    fate.descent().follow(statement.clauses(), after);
    Set<String> oldKeys = before.foreignKeys().stream().map(ForeignKey::name).collect(toSet());
    Set<String> newKeys = after.foreignKeys().stream().map(ForeignKey::name).collect(toSet());
    oldKeys.stream()
        .filter(key -> !newKeys.contains(key))
        .forEach(
            key ->
                fate.droppedKeys.add(
                    key.replace(fate.to().table() + "_ibfk_", fate.from().table() + "_ibfk_")));
    // On the live table it would run before the rename, when its constraints have other names.
    boolean misnamed =
        !fate.to().equals(fate.from())
            && !(oldKeys.equals(newKeys)
                && before.create().checks().equals(after.create().checks()));
    // An empty table would pass any constraint.
    boolean constrains =
        statement.addsForeignKey()
            || after.create().checks().values().stream()
                .anyMatch(
                    check ->
                        !check.endsWith("NOT ENFORCED */")
                            && !before.create().checks().containsValue(check));
    ChangeMethod method =
        misnamed || constrains
            ? ChangeMethod.Copy
            : instant
                ? ChangeMethod.Instant
                : inPlace && MetadataOnlyCheck.changesOnlyMetadata(statement.clauses(), before, after)
                    ? ChangeMethod.Metadata
                    : ChangeMethod.Copy;
    fate.alters.add(
        new PlannedTableChange.Alter(
            place,
            statement,
            method,
            DefinitionFingerprint.of(CreateTable.read(session, sandbox.scratchName(fate.to()))),
            statement.tables().stream().collect(toMap(name -> name, this::require))));
  }

  private void execute(StatementText wording) {
    Optional<SqlError> refused = attempt(wording);
    if (refused.isPresent()) {
      throw refusal(wording, refused.get());
    }
  }

  private Problem refusal(StatementText wording, SqlError error) {
    if (error.code() == SqlError.SYNTAX
        && error.unredactedMessage().startsWith("You have an error")) {
      return wording.syntaxError(sandbox::scratchName, error);
    }
    return Problem.failure(
        Reason.InvalidSql,
        "MySQL refuses %s with error %d: %s. Nothing was changed. Correct the statement."
            .formatted(
                brief.statements().size() == 1 ? "the statement" : wording.excerpt(),
                error.code(),
                sandbox.realNames(error.unredactedMessage()).replaceFirst("\\.$", "")));
  }

  /** Returns MySQL's refusal, if it refuses. */
  private Optional<SqlError> attempt(StatementText wording) {
    session.use(database.server().timeZone(), brief.mode());
    Optional<SqlError> refusal = Optional.empty();
    try {
      session.execute(brief.foreignKeyChecks());
      session.execute(wording.render(sandbox::scratchName));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      refusal = Optional.of(e);
    }
    session.execute("SET foreign_key_checks = 0");
    session.use(Session.UTC, SqlMode.PLAIN);
    return refusal;
  }
}
