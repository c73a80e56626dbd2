package io.tablewright.script.plan;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.migration.dryrun.SchemaCopy;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.plan.Planner;
import io.tablewright.migration.plan.PurgeEstimate;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.DdlSettings;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.migration.request.ReferencedTables;
import io.tablewright.mysql.connection.Connections;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.expression.RowStatement;
import io.tablewright.schema.key.RowIndexChooser;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Table;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The empty copy of the live tables on which table changes are planned, and then applied. */
final class ScratchSchema implements AutoCloseable {
  private final ScriptShard shard;
  private final OwnedDatabase live;
  private final Strategy strategy;
  private final boolean keepsOldData;
  private final String name;

  /** Takes one statement at a time, and has the copy as its default database. */
  private final Session session;

  ScratchSchema(ScriptShard shard, Set<String> names, Strategy strategy, boolean keepsOldData) {
    this.shard = shard;
    this.strategy = strategy;
    this.keepsOldData = keepsOldData;
    live = shard.database();
    SchemaCopy.drop(shard.session(), MigrationNames.of(live));
    name = SchemaCopy.create(live, names);
    session = live.userSession();
    session.execute("USE " + Sql.name(name));
    session.execute(
        "SET foreign_key_checks = 0, lock_wait_timeout = " + Connections.LOCK_WAIT_SECONDS);
  }

  String name() {
    return name;
  }

  Session session() {
    return session;
  }

  List<DdlStatement> parse(List<SqlStatement> statements) {
    return DdlScript.parsePart(statements, live.name(), live.server()).stream()
        .map(statement -> statement.movedTo(live.name(), name))
        .toList();
  }

  /**
   * Plans the statements as a migration of the copy, and removes the shadow tables that this
   * creates.
   */
  Plan plan(List<DdlStatement> statements, ServerInfo settings, DdlSettings ddlSettings) {
    try (OwnedDatabase copy = live.scratch(name, settings);
        Session planning = copy.dedicatedSession()) {
      MigrationNames names = MigrationNames.of(copy);
      Catalog catalog = new Catalog(planning);
      try {
        ReferencedTables referenced = ReferencedTables.read(copy, planning, statements);
        Map<TableName, List<String>> definitions = new HashMap<>();
        referenced
            .triggers()
            .keySet()
            .forEach(table -> definitions.put(table, catalog.definition(table)));
        PlanRequest request =
            new PlanRequest(
                statements,
                settings.sqlMode(),
                ddlSettings,
                strategy,
                keepsOldData,
                List.of(),
                List.of(),
                null);
        Plan plan =
            new Planner(copy, planning, request, referenced)
                .plan(definitions, shard.shard().name())
                .plan();
        return Plan.of(
                plan.steps().stream().map(this::withLiveEstimates).toList(),
                plan.unsafe(),
                plan.notes())
            .withNotes(purgeNotes(statements, settings));
      } catch (Problem problem) {
        throw problem.withRealName(name, live.name());
      } finally {
        SchemaCopy.drop(shard.session(), names);
        for (String helper : shard.catalog().tablesStartingWith(name, names.prefix())) {
          if (!helper.startsWith(names.prefix() + "relative_")) {
            session.execute("DROP TABLE " + Sql.name(helper));
          }
        }
      }
    }
  }

  /** The copy has no rows, so what a DELETE removes is estimated on the live table. */
  private List<String> purgeNotes(List<DdlStatement> statements, ServerInfo settings) {
    List<String> notes = new ArrayList<>();
    for (DdlStatement statement : statements) {
      if (statement.kind() == DdlStatement.Kind.DATA && RowStatement.of(statement).deletes()) {
        TableName table = live.table(statement.target().table());
        if (shard.catalog().exists(table) && shard.catalog().table(table).hasKey()) {
          new PurgeEstimate(
                  shard.session(),
                  shard.catalog().table(table),
                  new SqlSettings(settings.timeZone(), settings.sqlMode()))
              .note(RowStatement.of(statement))
              .ifPresent(notes::add);
        }
      }
    }
    return notes;
  }

  /** Applies the statements to the copy, and returns whether MySQL has accepted them all. */
  boolean apply(List<DdlStatement> statements, ServerInfo settings) {
    useSettings(settings);
    boolean accepted = true;
    for (DdlStatement statement : statements) {
      try {
        // A foreign key of the copy must not refer to another database's live table.
        session.execute(statement.text().render(table -> table.in(name)));
      } catch (SqlError e) {
        e.throwIfEnvironmental();
        accepted = false;
      }
    }
    return accepted;
  }

  void useSettings(ServerInfo settings) {
    session.execute(
        "SET sql_mode = %s, time_zone = %s"
            .formatted(settings.sqlMode().sql(), Sql.text(settings.timeZone())));
  }

  /** The statement's text, with the copy in place of the live database wherever that is named. */
  String textOnCopy(SqlStatement statement) {
    StringBuilder text = new StringBuilder(statement.text());
    List<Token> tokens = statement.tokens();
    for (int i = tokens.size() - 2; i >= 0; i--) {
      Token token = tokens.get(i);
      if (tokens.get(i + 1).is(".")
          && token.isName()
          && live.server().fold(token.name()).equals(live.name())) {
        text.replace(
            token.start() - statement.start(), token.end() - statement.start(), Sql.name(name));
      }
    }
    return text.toString();
  }

  /** The step with the size of the live table, where it has one. */
  private Plan.Step withLiveEstimates(Plan.Step step) {
    TableName table = live.table(step.table());
    boolean copies =
        step.method().equals(ChangeMethod.Copy.name())
            && !shard.catalog().isView(table)
            && shard.catalog().exists(table);
    Table.Size size = new Table.Size(0, 0, 0);
    if (copies) {
      Table copied = shard.catalog().table(table);
      size = copied.size();
      if (!copied.hasKey() && copied.engine().equals("InnoDB")) {
        // The empty copy passes any limit, so only the live table shows a refusal beforehand.
        new RowIndexChooser(shard.session(), copied).choose(_index -> true);
      }
    }
    return new Plan.Step(
        step.table(),
        step.statement(),
        step.method(),
        step.group(),
        step.shards(),
        size.rows(),
        size.bytes(),
        step.findings(),
        step.effects(),
        "");
  }

  @Override
  public void close() {
    session.close();
    SchemaCopy.drop(shard.session(), MigrationNames.of(live));
  }
}
