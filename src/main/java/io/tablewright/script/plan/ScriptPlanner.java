package io.tablewright.script.plan;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.model.Column;
import io.tablewright.script.batch.BatchedStatement;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.SessionState;
import io.tablewright.script.run.ScriptExecution;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.script.session.RowLimit;
import io.tablewright.script.session.UserSession;
import io.tablewright.script.statement.DataStatement;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.ScriptPart;
import io.tablewright.script.statement.StatementKind;
import io.tablewright.script.statement.StatementRules;
import io.tablewright.transfer.plan.Plan;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Plans scripts in turn, each against the result of those before it.
 *
 * <ol>
 *   <li>Copy the tables and views that any of the scripts names into a scratch database.
 *   <li>Plan each group of table changes there as a migration would, and then apply it.
 *   <li>Have MySQL parse each other statement there, without running it.
 * </ol>
 *
 * <p>The copy has no stored programs, and CALL and EXECUTE never run in a plan. Once a statement
 * may depend on those, an error other than a syntax error is left for the real run to judge.
 */
public final class ScriptPlanner implements AutoCloseable {
  /**
   * One script's plan.
   *
   * @param needsPlainStatements whether a migration would refuse table changes that MySQL accepts
   * @param session the settings that the script will leave
   * @param batched the positions of the statements that run in batches
   */
  public record Result(
      Plan plan, boolean needsPlainStatements, SessionState session, List<Integer> batched) {}

  private static final int MAX_SHOWN_LENGTH = 200;

  private final ScriptShard shard;
  private final List<ScriptShard> shards;
  private final Strategy strategy;
  private final ScratchSchema scratch;
  private final Set<String> functions = new HashSet<>();

  /** Whether the copy may differ from what the live database will be at this point. */
  private boolean uncertain;

  // The plan of the current script.
  private final List<Plan.Step> steps = new ArrayList<>();
  private final Set<String> unsafe = new LinkedHashSet<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private final List<Integer> batched = new ArrayList<>();
  private int group;
  private boolean needsPlainStatements;

  /**
   * Plans on {@code shard}. A statement runs in batches if it is large on any of {@code shards}.
   */
  public ScriptPlanner(
      ScriptShard shard,
      List<ScriptShard> shards,
      List<Script> scripts,
      Strategy strategy,
      Duration retain) {
    this.shards = shards;
    this.shard = shard;
    this.strategy = strategy;
    Set<String> names = new HashSet<>();
    scripts.forEach(script -> names.addAll(script.names()));
    scratch = new ScratchSchema(shard, names, strategy, !retain.isZero());
    functions.addAll(shard.catalog().functions(shard.database().name()));
  }

  /**
   * Whether planning could find that the statements from this position on need {@code allowUnsafe}.
   */
  public static boolean mayBeUnsafe(Script script, int from) {
    return script.partsFrom(from).stream()
        .filter(part -> part.kind() == StatementKind.TABLE_CHANGE)
        .flatMap(part -> DdlScript.parse(part.statements()).stream())
        .anyMatch(
            statement ->
                discardsData(statement)
                    || (statement.kind() == DdlStatement.Kind.ALTER_TABLE
                        && statement.text().tokens().stream()
                            .anyMatch(token -> token.is("MODIFY", "CHANGE", "CONVERT", "ENGINE"))));
  }

  private static boolean discardsData(DdlStatement statement) {
    return statement.kind() == DdlStatement.Kind.DROP_TABLE
        || statement.kind() == DdlStatement.Kind.TRUNCATE
        || statement.clauses().discardsData();
  }

  /**
   * Plans what is left of a script. Throws the {@link Problem} that would stop it.
   *
   * @param outgrown the positions of statements that are known to be large, whatever the estimate
   *     is here
   */
  public Result plan(VersionFile file, Script script, ScriptRecord record, Set<Integer> outgrown) {
    steps.clear();
    unsafe.clear();
    notes.clear();
    batched.clear();
    group = 0;
    needsPlainStatements = false;
    List<Integer> keptLines = new ArrayList<>();
    SessionState leftState;
    try (UserSession user =
        new UserSession(
            shard.database(),
            script,
            file.latin1(),
            record.session,
            shard.history().records().row(record))) {
      StatementChecks checks = new StatementChecks(shard, user, scratch);
      for (ScriptPart part : script.partsFrom(record.done)) {
        group += part.kind().hasEffect() && part.kind() != StatementKind.TABLE_CHANGE ? 1 : 0;
        if (part.kind() == StatementKind.TABLE_CHANGE) {
          planPart(part, user, record);
          continue;
        }
        for (SqlStatement statement : part.statements()) {
          StatementKind kind = StatementKind.of(statement);
          if (kind == StatementKind.DATA) {
            DataStatement data = DataStatement.read(statement, shard.database().name());
            checks.data(statement, data, uncertain);
            boolean limited =
                strategy != Strategy.Direct && !record.newDatabase && data.readsRows();
            boolean needsBatches =
                outgrown.contains(part.from())
                    || (record.batchProgress != null && part.from() == record.done);
            planData(
                part,
                statement,
                checks,
                needsBatches,
                limited ? examinedRows(statement, data, file, script, user, record) : List.of());
          } else {
            planStatement(statement, kind, checks);
          }
          if (kind == StatementKind.DATA || kind == StatementKind.DYNAMIC) {
            keptLines.add(statement.line());
          }
        }
      }
      leftState = user.state();
    }
    ScriptRecord.keptStatements(record.subject(), keptLines.stream().distinct().toList())
        .ifPresent(notes::add);
    Plan plan = Plan.of(steps, List.copyOf(unsafe), List.copyOf(notes));
    return new Result(
        steps.isEmpty()
            ? plan
            : plan.withHash(
                Digests.of(
                    List.of(plan.hash(), file.version(), script.digestBefore(script.size())))),
        needsPlainStatements,
        leftState,
        List.copyOf(batched));
  }

  /** One estimate for each shard, made with the settings that the script has at this point. */
  private List<Long> examinedRows(
      SqlStatement statement,
      DataStatement data,
      VersionFile file,
      Script script,
      UserSession user,
      ScriptRecord record) {
    List<Long> rows = new ArrayList<>(List.of(new ExaminedRows(shard, user).of(statement, data)));
    for (ScriptShard other : shards) {
      if (!other.equals(shard)) {
        try (UserSession there =
            new UserSession(
                other.database(),
                script,
                file.latin1(),
                user.state(),
                other.history().records().row(record))) {
          rows.add(new ExaminedRows(other, there).of(statement, data));
        }
      }
    }
    return rows;
  }

  private void planData(
      ScriptPart part,
      SqlStatement statement,
      StatementChecks checks,
      boolean needsBatches,
      List<Long> examinedRows) {
    long most = examinedRows.stream().max(Long::compare).orElse(0L);
    if (most <= RowLimit.MAX_ROWS && !needsBatches) {
      DataStatement data = DataStatement.read(statement, shard.database().name());
      String table = data.tables().isEmpty() ? "" : data.tables().get(0).table();
      // The listed rows are left out, because a status holds no row values.
      addStep(
          table,
          data.readsRows()
              ? statement.oneLine()
              : "%s INTO %s … (line %d)".formatted(data.verb(), Sql.name(table), statement.line()),
          "Transaction");
      return;
    }
    if (!part.isOneDataStatement()) {
      throw RowLimit.tooMany(statement, most);
    }
    BatchedStatement cut = checks.batches(statement);
    batched.add(part.from());
    addStep(
        cut.table().name().table(),
        statement.oneLine(),
        "Batches",
        examinedRows.stream().mapToLong(Long::longValue).sum());
    unsafe.add(
        "The statement at %s runs in batches, by ranges of %s (%s). It is not atomic, misses rows that are written behind the current batch, and cannot be reverted."
            .formatted(
                statement.place(),
                cut.table().name().table(),
                Sql.list(cut.key().columns(), Column::name)));
  }

  private void planStatement(SqlStatement statement, StatementKind kind, StatementChecks checks) {
    String shown = statement.oneLine();
    switch (kind) {
      case SESSION -> checks.followSettings(statement);
      case PROGRAM -> {
        ProgramHeader header = ProgramHeader.read(statement.tokens()).orElseThrow();
        checks.program(statement, header);
        if (checks.isUnreadable(header)) {
          notes.add(
              "This cannot be reverted, because the account needs SHOW_ROUTINE to read the old %s."
                  .formatted(header.name().table()));
        }
        if (header.type() == ProgramHeader.Type.FUNCTION) {
          functions.add(header.name().table().toLowerCase(Locale.ROOT));
        }
        addStep(header.name().table(), shown, "Program");
      }
      case CREATE_FROM_QUERY -> {
        uncertain |=
            StatementRules.calls(statement, functions)
                || !checks.createFromQuery(statement, uncertain);
        addStep(StatementRules.createdTable(statement, "").table(), shown, "Create");
        notes.add(
            "The rows of the query at %s reach replicas as one transaction."
                .formatted(statement.place()));
      }
      case DYNAMIC -> {
        ScriptExecution.requireDynamicAllowed(shard, strategy, statement);
        uncertain = true;
        addStep("", shown, "Direct");
        notes.add(
            "What the statement at %s does is not known until it runs, so it is not part of this plan."
                .formatted(statement.place()));
      }
      case ALTER_DATABASE -> {
        checks.alterDatabase(statement);
        addStep("", shown, "Direct");
      }
      case ANALYZE -> addStep("", shown, "Direct");
      case DATA, TABLE_CHANGE, BEGIN, COMMIT, NO_EFFECT -> {}
    }
  }

  private void addStep(String table, String statement, String method) {
    addStep(table, statement, method, 0);
  }

  private void addStep(String table, String statement, String method, long estimatedRows) {
    String shown =
        statement.length() > MAX_SHOWN_LENGTH
            ? statement.substring(0, MAX_SHOWN_LENGTH - 1) + "…"
            : statement;
    steps.add(
        new Plan.Step(
            table, shown, method, group, List.of(), estimatedRows, 0, List.of(), null, ""));
  }

  /** A view that calls a stored function is only listed, because the copy has no functions. */
  private void planPart(ScriptPart part, UserSession user, ScriptRecord record) {
    List<SqlStatement> views = part.statements().stream().filter(this::isViewWithFunction).toList();
    List<SqlStatement> others =
        part.statements().stream().filter(statement -> !views.contains(statement)).toList();
    uncertain |= !views.isEmpty();
    if (!others.isEmpty()) {
      planTableChanges(others, user, record);
    }
    for (SqlStatement statement : views) {
      DdlStatement view = scratch.parse(List.of(statement)).get(0);
      group++;
      addStep(view.target().table(), view.show(scratch.name()), "View");
    }
  }

  private boolean isViewWithFunction(SqlStatement statement) {
    return StatementRules.calls(statement, functions)
        && scratch.parse(List.of(statement)).get(0).concernsViews();
  }

  private void planTableChanges(List<SqlStatement> part, UserSession user, ScriptRecord record) {
    ServerInfo settings = user.serverSettings();
    List<DdlStatement> statements = scratch.parse(part);
    Problem refusal = null;
    try {
      Plan plan = scratch.plan(statements, settings, user.state().ddlSettings());
      plan.steps().forEach(step -> steps.add(scratch.withLiveEstimates(step, group)));
      group += plan.steps().stream().mapToInt(Plan.Step::group).max().orElse(0);
      unsafe.addAll(plan.unsafe());
      notes.addAll(plan.notes());
    } catch (Problem problem) {
      refusal = problem.withContext("In the statements from %s on:".formatted(part.get(0).place()));
      if (problem.severity() != Problem.Severity.FAIL
          || problem.reason() == Reason.ReplicaFiltered
          || !(uncertain || record.newDatabase)) {
        throw refusal;
      }
      for (DdlStatement statement : statements) {
        String table = statement.targets().isEmpty() ? "" : statement.target().table();
        group++;
        addStep(table, statement.show(scratch.name()), uncertain ? "Unplanned" : "Direct");
        if (discardsData(statement) && (uncertain || shard.catalog().exists(statement.target()))) {
          unsafe.add("The change discards data of table %s.".formatted(table));
        }
      }
      needsPlainStatements = true;
    }
    if (!scratch.apply(statements, settings)) {
      if (refusal != null && !uncertain) {
        throw refusal;
      }
      uncertain = true;
    }
  }

  @Override
  public void close() {
    scratch.close();
  }
}
