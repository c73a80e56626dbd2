package io.tablewright.script.run;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.record.PartId;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.UndoStep;
import io.tablewright.script.session.StatementErrors;
import io.tablewright.script.session.UserSession;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.ScriptPart;
import io.tablewright.script.statement.StatementKind;
import io.tablewright.script.statement.StatementRules;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Batches;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One script on one shard, from where its record has got to.
 *
 * <ol>
 *   <li>Statements that only change the session run as they come, and are not recorded. After a
 *       crash they run again, in the session that was stored with the last effect.
 *   <li>A transaction of data statements also writes the record, so both commit or neither does. So
 *       does each batch of a large statement.
 *   <li>A statement that commits by itself is first stored as {@link ScriptRecord.Sent}. After a
 *       crash, {@link SentStatements} decides whether it has run.
 *   <li>Table changes are handed to a migration with {@link #open}, unless the database is new.
 * </ol>
 */
public final class ScriptExecution implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ScriptExecution.class);

  private final ScriptShard shard;
  private final VersionFile file;
  private final ScriptRecord record;
  private final Script script;
  private final Strategy strategy;
  private final Supplier<Controls> controls;
  private final ScriptPosition position;
  private final DataTransactions transactions;

  public ScriptExecution(
      ScriptShard shard,
      VersionFile file,
      ScriptRecord record,
      Script script,
      Strategy strategy,
      Supplier<Controls> controls) {
    this.shard = shard;
    this.file = file;
    this.record = record;
    this.script = script;
    this.strategy = strategy;
    this.controls = controls;
    position = new ScriptPosition(shard, script, file.latin1(), record);
    transactions = new DataTransactions(shard, record, position, controls);
  }

  private UserSession user() {
    return position.user();
  }

  /**
   * Runs the statements of step 1, and returns the next part that has an effect, if any is left.
   */
  public Optional<ScriptPart> nextPart() {
    for (; position.next() < script.size(); position.skip()) {
      Integer end = record.copied.get(position.next());
      ScriptPart part =
          end == null ? script.partAt(position.next()) : script.copiedPart(position.next(), end);
      if (part.kind().hasEffect()) {
        return Optional.of(part);
      }
      boolean[] wrote = {false};
      if (part.kind() == StatementKind.SESSION) {
        StatementErrors.translating(
            part.first(), () -> wrote[0] = !user().executeIfReadOnly(part.first()));
      }
      if (wrote[0]) {
        // It calls a stored function that writes, or reads FOR UPDATE.
        return Optional.of(
            new ScriptPart(StatementKind.DATA, part.from(), part.to(), part.statements()));
      }
    }
    return Optional.empty();
  }

  /** Whether the first statement of these table changes may run as it is, without a migration. */
  public boolean mayRunAsWritten(ScriptPart part) {
    List<DdlStatement> statements = parse(part.first());
    // After a crash, the definitions would not show whether two like tables have exchanged names.
    return record.asWritten
        && statements.stream()
            .noneMatch(
                statement ->
                    statement.kind() == DdlStatement.Kind.RENAME && statement.targets().size() > 2)
        && statements.stream()
            .flatMap(statement -> statement.targets().stream())
            .allMatch(shard::isSmall);
  }

  private List<DdlStatement> parse(SqlStatement statement) {
    return DdlScript.parsePart(
        List.of(statement), shard.database().name(), shard.database().server());
  }

  /** Runs a part. Of table changes it runs only the first, as it is written. */
  public void run(ScriptPart part) {
    SqlStatement first = part.first();
    LOG.info("Running {} as {}", first.place(), part.kind());
    SentStatements sent = new SentStatements(shard);
    switch (part.kind()) {
      case DATA -> runData(part);
      case TABLE_CHANGE -> {
        record.obstacle = "it ran as plain statements on a new database";
        send(
            first,
            sent.fingerprint(first, part.kind()),
            null,
            "Direct",
            () -> user().execute(first));
      }
      case PROGRAM, ALTER_DATABASE, ANALYZE ->
          send(
              first,
              sent.fingerprint(first, part.kind()),
              undoOf(first, part.kind()),
              part.kind() == StatementKind.PROGRAM ? "Program" : "Direct",
              () -> user().execute(first));
      case CREATE_FROM_QUERY -> createFromQuery(first, sent);
      case DYNAMIC -> {
        requireDynamicAllowed(shard, strategy, first);
        user()
            .executedBy(first)
            .filter(inner -> StatementKind.of(inner) == StatementKind.DATA)
            .ifPresent(_inner -> shard.rows().refuseIfSharded(first));
        record.keep(first);
        send(first, "", null, "Direct", () -> user().execute(first));
        user().session().execute(Database.USER_SESSION_SETTINGS);
      }
      case SESSION, BEGIN, COMMIT, NO_EFFECT ->
          throw new IllegalArgumentException(first + " has no effect");
    }
  }

  /** Throws unless CALL and EXECUTE may run, which no plan can show to be brief. */
  public static void requireDynamicAllowed(
      ScriptShard shard, Strategy strategy, SqlStatement statement) {
    if (strategy != Strategy.Direct && !shard.isSmall()) {
      throw Problem.failure(
              Reason.UnsupportedStatement,
              "What the statement at %s does cannot be planned, and the database has a table with more than 10,000 rows or 64 MiB."
                  .formatted(statement.place()))
          .nothingChanged()
          .withRemedy("Write the statements that it would run, or use strategy Direct.");
    }
  }

  private @Nullable UndoStep undoOf(SqlStatement statement, StatementKind kind) {
    if (kind == StatementKind.ALTER_DATABASE) {
      return UndoStep.of(UndoStep.Kind.COLLATION, new SentStatements(shard).databaseCollation());
    }
    return ProgramHeader.read(statement.tokens())
        .map(
            header -> {
              StoredProgram previous =
                  StoredProgram.read(
                          shard.session(), header.type(), header.name().in(shard.database().name()))
                      .orElse(null);
              if (previous != null && previous.create().isEmpty()) {
                record.obstacle =
                    "the account may not read the old definition of " + header.name().table();
              }
              return new UndoStep(
                  UndoStep.Kind.PROGRAM, header.name().table(), null, header.type(), previous);
            })
        .orElse(null);
  }

  private void runData(ScriptPart part) {
    if (part.statements().stream().anyMatch(transactions::writesOutsideInnoDb)) {
      // Such a write cannot commit together with the record, so the transaction is given up.
      SqlStatement first = part.first();
      record.keep(first);
      send(first, "", null, "Direct", () -> transactions.execute(first, false));
    } else {
      transactions.run(part, limitsRows());
    }
  }

  private boolean limitsRows() {
    return strategy != Strategy.Direct && !record.newDatabase;
  }

  /** Whether the part has outgrown the one transaction that its plan gives it. */
  public boolean needsNewPlan(ScriptPart part) {
    return limitsRows() && !record.batched.contains(part.from()) && transactions.isTooLarge(part);
  }

  /**
   * Records the statements of step 1 as run, so that a new plan sees the variables that they have
   * set, also after it has waited for an approval.
   */
  public void storeSession() {
    if (position.next() > record.done) {
      position.advance(position.next());
      record.methods.add("Session");
      shard.write(record);
    }
  }

  /** The batches of the part, if its plan has it run in batches. */
  public Optional<Batches> batches(ScriptPart part) {
    return part.isOneDataStatement()
            && (record.batchProgress != null
                || (limitsRows() && record.batched.contains(part.from())))
        ? Optional.of(new StatementBatches(transactions, part))
        : Optional.empty();
  }

  /** Fills a table under a name of our own and renames it, so that no one sees it half full. */
  private void createFromQuery(SqlStatement statement, SentStatements sent) {
    TableName table = shard.database().table(StatementRules.createdTable(statement, "").table());
    if (shard.catalog().exists(table)) {
      // MySQL does nothing for IF NOT EXISTS, and otherwise says that the table exists.
      send(
          statement,
          sent.fingerprint(statement, StatementKind.CREATE_FROM_QUERY),
          null,
          "Create",
          () -> user().execute(statement));
      return;
    }
    TableName staged = MigrationNames.of(shard.database()).shadow(table);
    new FilterCheck(shard.database().replicas().get())
        .requireAlike(List.of(table, staged), "the table is filled under another name");
    send(
        statement,
        sent.fingerprint(statement, StatementKind.CREATE_FROM_QUERY),
        UndoStep.of(UndoStep.Kind.TABLE, table.table()),
        "Create",
        () -> {
          shard.session().execute("DROP TABLE IF EXISTS " + staged.sql());
          // At READ COMMITTED the query locks none of the rows that it reads.
          user().session().execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED");
          user().execute(statement, StatementRules.withCreatedTable(statement, staged));
          shard.session().execute("RENAME TABLE %s TO %s".formatted(staged.sql(), table.sql()));
        });
  }

  /** Step 3. {@code fingerprint} is empty if nothing would show whether the statement has run. */
  private void send(
      SqlStatement statement,
      String fingerprint,
      @Nullable UndoStep undo,
      String method,
      Runnable action) {
    position.advance(position.next());
    record.sent =
        new ScriptRecord.Sent(
            position.next() + 1,
            position.digestWithNext(),
            fingerprint,
            controls.get().lifecycle().attempt(),
            undo);
    shard.write(record);
    try {
      StatementErrors.translating(statement, action);
    } catch (Problem refused) {
      // A statement without a fingerprint may have done part of its work before it lost a lock.
      if (!fingerprint.isEmpty() || refused.severity() == Problem.Severity.FAIL) {
        record.sent = null;
        if (fingerprint.isEmpty()) {
          record.methods.add(method);
        }
        shard.write(record);
      }
      throw fingerprint.isEmpty()
          ? refused.afterOtherChanges("What it did before the error stays in effect.")
          : refused;
    }
    Optional.ofNullable(undo).ifPresent(record.undo::add);
    record.methods.add(method);
    // A procedure may have left a transaction open.
    user().session().execute("COMMIT");
    position.advance(position.next() + 1);
    shard.write(record);
  }

  /** Step 4: records that a migration is about to run these table changes. */
  public void open(ScriptPart part, PartId migration, int shards) {
    position.advance(part.from());
    String charset = record.session.settings().getOrDefault("character_set_client", "utf8mb4");
    for (SqlStatement statement : part.statements()) {
      if (!file.latin1()
          && !charset.startsWith("utf8")
          && !StandardCharsets.US_ASCII.newEncoder().canEncode(statement.text())) {
        throw Problem.failure(
                Reason.UnsupportedStatement,
                "The statement at %s is in UTF-8, but the script has announced %s."
                    .formatted(statement.place(), charset))
            .withRemedy("Correct its SET NAMES.");
      }
    }
    ServerInfo settings = user().serverSettings();
    record.open =
        new ScriptRecord.OpenPart(
            migration,
            part.to(),
            script.digestBefore(part.to()),
            shards,
            String.join(",", new TreeSet<>(settings.sqlMode().flags())),
            settings.timeZone());
    shard.write(record);
  }

  /** Completes the record in memory, once {@link #nextPart} has found nothing. */
  public void finish() {
    position.advance(script.size());
  }

  @Override
  public void close() {
    position.close();
  }
}
