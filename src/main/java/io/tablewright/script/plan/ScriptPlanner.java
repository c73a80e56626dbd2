package io.tablewright.script.plan;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.Sql;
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
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Plans scripts in turn, each against the result of those before it.
 *
 * <ol>
 *   <li>Copy the tables and views that any of the scripts names into a scratch database.
 *   <li>Plan each group of table changes there as a migration would, and then apply it. {@link
 *       CopiedStatements} may add data statements to it.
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
   * @param copied see {@link ScriptRecord#copied}
   */
  public record Result(
      Plan plan,
      boolean needsPlainStatements,
      SessionState session,
      List<Integer> batched,
      Map<Integer, Integer> copied) {}

  private final ScriptShard shard;
  private final List<ScriptShard> shards;
  private final Strategy strategy;
  private final ScratchSchema scratch;
  private final Set<String> functions = new HashSet<>();

  /** Whether the copy may differ from what the live database will be at this point. */
  private boolean uncertain;

  /** The plan of the current part. */
  private PlanDraft draft = new PlanDraft();

  // Of the current script.
  private final List<Integer> batched = new ArrayList<>();
  private final List<Integer> keptLines = new ArrayList<>();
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
   * Plans what is left of a script. Throws the {@link Problem} that would stop it.
   *
   * @param outgrown the positions of statements that are known to be large, whatever the estimate
   *     is here
   */
  public Result plan(VersionFile file, Script script, ScriptRecord record, Set<Integer> outgrown) {
    batched.clear();
    keptLines.clear();
    needsPlainStatements = false;
    Map<Integer, Integer> copied = new TreeMap<>();
    PlanDraft shown = new PlanDraft();
    // A statement that runs in a copy here may be one transaction on a smaller database. So that
    // one
    // approval serves both, the hash is that of the plan without such copies.
    PlanDraft hashed = new PlanDraft();
    SessionState leftState;
    try (UserSession user =
        new UserSession(
            shard.database(),
            script,
            file.latin1(),
            record.session,
            shard.history().records().row(record))) {
      Map<SqlStatement, List<Long>> estimates = new HashMap<>();
      Function<SqlStatement, List<Long>> examined =
          statement ->
              estimates.computeIfAbsent(
                  statement, _statement -> examinedRows(statement, file, script, user, record));
      Predicate<SqlStatement> isLarge =
          statement ->
              outgrown.stream().map(script::statement).anyMatch(statement::equals)
                  || examined.apply(statement).stream().anyMatch(rows -> rows > RowLimit.MAX_ROWS);
      CopiedStatements copies =
          new CopiedStatements(scratch, script, user, isLarge, shown.notes::add);
      List<ScriptPart> parts = script.partsFrom(record.done);
      int copiedUntil = 0;
      for (int i = 0; i < parts.size(); i++) {
        ScriptPart part = parts.get(i);
        boolean hasBegun = record.batchProgress != null && part.from() == record.done;
        if (part.from() >= copiedUntil
            && limitsRows(record)
            && !(hasBegun || uncertain || file.latin1())) {
          for (CopiedStatements.Group group :
              copies.at(parts.subList(i, parts.size())).stream().toList()) {
            copiedUntil = group.part().to();
            copied.put(part.from(), copiedUntil);
            shown.add(group.plan());
          }
        }
        boolean inCopy = part.from() < copiedUntil;
        draft = new PlanDraft();
        planPart(
            part,
            user,
            record,
            inCopy ? _statement -> List.of() : examined,
            !inCopy && (hasBegun || outgrown.contains(part.from())));
        hashed.add(draft.toPlan());
        if (!inCopy) {
          shown.add(draft.toPlan());
          keep(part);
        }
      }
      leftState = user.state();
    }
    ScriptRecord.keptStatements(record.subject(), keptLines.stream().distinct().toList())
        .ifPresent(shown.notes::add);
    Plan plan = shown.toPlan();
    return new Result(
        plan.steps().isEmpty()
            ? plan
            : plan.withHash(
                Digests.of(
                    List.of(
                        hashed.toPlan().hash(),
                        file.version(),
                        script.digestBefore(script.size())))),
        needsPlainStatements,
        leftState,
        List.copyOf(batched),
        copied);
  }

  private boolean limitsRows(ScriptRecord record) {
    return strategy != Strategy.Direct && !record.newDatabase;
  }

  /** Notes the part's statements that a revert leaves in effect. */
  private void keep(ScriptPart part) {
    part.statements().stream()
        .filter(
            statement ->
                Set.of(StatementKind.DATA, StatementKind.DYNAMIC)
                    .contains(StatementKind.of(statement)))
        .forEach(statement -> keptLines.add(statement.line()));
  }

  private void planPart(
      ScriptPart part,
      UserSession user,
      ScriptRecord record,
      Function<SqlStatement, List<Long>> examined,
      boolean needsBatches) {
    if (part.kind() == StatementKind.TABLE_CHANGE) {
      planViewsAndTables(part, user, record);
      return;
    }
    draft.nextGroup();
    StatementChecks checks = new StatementChecks(shard, user, scratch);
    for (SqlStatement statement : part.statements()) {
      StatementKind kind = StatementKind.of(statement);
      if (kind == StatementKind.DATA) {
        DataStatement data = DataStatement.read(statement, shard.database().name());
        checks.data(statement, data, uncertain);
        planData(
            part,
            statement,
            checks,
            needsBatches,
            limitsRows(record) && data.readsRows() ? examined.apply(statement) : List.of());
      } else {
        planStatement(statement, kind, checks);
      }
    }
  }

  /** One estimate for each shard, made with the settings that the script has at this point. */
  private List<Long> examinedRows(
      SqlStatement statement,
      VersionFile file,
      Script script,
      UserSession user,
      ScriptRecord record) {
    DataStatement data = DataStatement.read(statement, shard.database().name());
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
      draft.addStep(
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
    draft.addStep(
        cut.table().name().table(),
        statement.oneLine(),
        "Batches",
        examinedRows.stream().mapToLong(Long::longValue).sum());
    draft.unsafe.add(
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
          draft.notes.add(
              "This cannot be reverted, because the account needs SHOW_ROUTINE to read the old %s."
                  .formatted(header.name().table()));
        }
        if (header.type() == ProgramHeader.Type.FUNCTION) {
          functions.add(header.name().table().toLowerCase(Locale.ROOT));
        }
        draft.addStep(header.name().table(), shown, "Program");
      }
      case CREATE_FROM_QUERY -> {
        uncertain |=
            StatementRules.calls(statement, functions)
                || !checks.createFromQuery(statement, uncertain);
        draft.addStep(StatementRules.createdTable(statement, "").table(), shown, "Create");
        draft.notes.add(
            "The rows of the query at %s reach replicas as one transaction."
                .formatted(statement.place()));
      }
      case DYNAMIC -> {
        ScriptExecution.requireDynamicAllowed(shard, strategy, statement);
        uncertain = true;
        draft.addStep("", shown, "Direct");
        draft.notes.add(
            "What the statement at %s does is not known until it runs, so it is not part of this plan."
                .formatted(statement.place()));
      }
      case ALTER_DATABASE -> {
        checks.alterDatabase(statement);
        draft.addStep("", shown, "Direct");
      }
      case ANALYZE -> draft.addStep("", shown, "Direct");
      case DATA, TABLE_CHANGE, BEGIN, COMMIT, NO_EFFECT -> {}
    }
  }

  /** A view that calls a stored function is only listed, because the copy has no functions. */
  private void planViewsAndTables(ScriptPart part, UserSession user, ScriptRecord record) {
    List<SqlStatement> views = part.statements().stream().filter(this::isViewWithFunction).toList();
    List<SqlStatement> others =
        part.statements().stream().filter(statement -> !views.contains(statement)).toList();
    uncertain |= !views.isEmpty();
    if (!others.isEmpty()) {
      planTableChanges(others, user, record);
    }
    for (SqlStatement statement : views) {
      DdlStatement view = scratch.parse(List.of(statement)).get(0);
      draft.nextGroup();
      draft.addStep(view.target().table(), view.show(scratch.name()), "View");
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
      draft.add(scratch.plan(statements, settings, user.state().ddlSettings()));
    } catch (Problem problem) {
      refusal = problem.withContext("In the statements from %s on:".formatted(part.get(0).place()));
      if (problem.severity() != Problem.Severity.FAIL
          || problem.reason() == Reason.ReplicaFiltered
          || !(uncertain || record.newDatabase)) {
        throw refusal;
      }
      for (DdlStatement statement : statements) {
        String table = statement.targets().isEmpty() ? "" : statement.target().table();
        draft.nextGroup();
        draft.addStep(table, statement.show(scratch.name()), uncertain ? "Unplanned" : "Direct");
        if (UnsafeStatements.discardsData(statement)
            && (uncertain || shard.catalog().exists(statement.target()))) {
          draft.unsafe.add("The change discards data of table %s.".formatted(table));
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
