package io.tablewright.script.job;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.platform.Platform;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.UndoStep;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.StatementRules;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The migration that runs a script's table changes, or takes them back. It adds the script's
 * settings and approval to an ordinary {@link MigrationJob}, and lets the script go on afterwards.
 *
 * @param records the script's record on each shard that takes part
 * @param obstacle why the statements cannot be read, so that the migration may only be recovered
 */
record PartJob(
    ScriptJob script,
    MigrationJob migration,
    Map<Shard, ScriptRecord> records,
    boolean isSuperseded,
    @Nullable Problem obstacle)
    implements Job {

  /** The id of the migration that the record has open. */
  static WorkId workOf(ScriptRecord record) {
    WorkId work = requireNonNull(record.open).id().work();
    return record.state == ScriptRecord.State.Reverting
            && lastStep(record).kind() == UndoStep.Kind.MIGRATION
        ? work.revertId()
        : work;
  }

  private static UndoStep lastStep(ScriptRecord record) {
    return record.undo.get(record.undo.size() - 1);
  }

  static PartJob of(ScriptJob script, Map<Shard, ScriptRecord> records) {
    Shard first = records.keySet().iterator().next();
    ScriptRecord record = requireNonNull(records.get(first));
    WorkId work = workOf(record);
    if (!script.isOwn(work)) {
      throw Problem.waiting(
              Reason.TableBusy,
              "Waiting for %s, which is working on %s.".formatted(work, record.subject()))
          .withRemedy("If that work has stopped, finish or cancel it under its own name.");
    }
    MigrationIntent stored = new MigrationIntent.StoredScriptPart();
    Optional<MigrationIntent> intent = Optional.empty();
    Problem obstacle = null;
    if (record.state == ScriptRecord.State.Reverting) {
      intent =
          Optional.of(
              work.isRevert()
                  ? new MigrationIntent.Revert(work.originalId(), stored)
                  : new MigrationIntent.Statements(
                      "DROP TABLE " + Sql.name(lastStep(record).name())));
    } else {
      try {
        intent = statementsOf(script, first, record);
      } catch (Problem invalid) {
        obstacle = invalid.withSeverity(Problem.Severity.NEEDS_ACTION);
      }
    }
    boolean reverts = record.state == ScriptRecord.State.Reverting;
    MigrationJob migration =
        MigrationJob.forScript(
                work,
                new Topology(List.copyOf(records.keySet()), script.keyspace().sharding()),
                intent.orElse(stored),
                reverts ? Strategy.Auto : script.strategy())
            .withHooks(reverts ? script.hooks().reversed() : script.hooks());
    return new PartJob(script, migration, records, intent.isEmpty() && obstacle == null, obstacle);
  }

  /** The open statements, unless their file has been edited or removed. */
  private static Optional<MigrationIntent> statementsOf(
      ScriptJob job, Shard shard, ScriptRecord record) {
    ScriptRecord.OpenPart open = requireNonNull(record.open);
    try (LedgerReader ledger = LedgerReader.open(shard.endpoint())) {
      ServerInfo server =
          ServerInfo.read(
              ledger.session(), ServerInfo.variables(ledger.session()), Platform.SELF_MANAGED);
      return job.source()
          .historyOn(shard.endpoint(), ledger.database(), job.owner())
          .fileOf(record)
          .map(
              file ->
                  new Script(
                      file.path(),
                      file.sql(),
                      file.inTransaction(),
                      new StatementRules(ledger.database(), server)))
          .filter(
              script ->
                  record.done < open.to() && script.digestBefore(open.to()).equals(open.digest()))
          .map(
              script ->
                  new MigrationIntent.ScriptStatements(
                      script.statementsOfPart(record.done, open.to()),
                      record.session.ddlSettings()));
    }
  }

  private ScriptRecord record() {
    return records.values().iterator().next();
  }

  @Override
  public WorkId id() {
    return migration.id();
  }

  @Override
  public List<Endpoint> endpoints() {
    return migration.endpoints();
  }

  @Override
  public boolean isRevert() {
    return record().state == ScriptRecord.State.Reverting;
  }

  @Override
  public ServerInfo settingsOn(ServerInfo server) {
    ScriptRecord.OpenPart open = requireNonNull(record().open);
    return isRevert() ? server : server.forScript(SqlMode.parse(open.sqlMode()), open.timeZone());
  }

  @Override
  public void requireApproval(Plan plan, Controls controls) {
    Shard first = records.keySet().iterator().next();
    ScriptApproval.require(
        history(first.endpoint(), first.endpoint().database()), record(), plan, controls);
  }

  private ShardHistory history(Endpoint endpoint, String database) {
    return script.source().historyOn(endpoint, database, script.owner());
  }

  @Override
  public boolean isKnownComplete() {
    return false;
  }

  @Override
  public boolean mayReplaceCheckpointOf(String work) {
    return true;
  }

  @Override
  public String completionMessage() {
    return script.completionMessage();
  }

  @Override
  public JobSteps stepsOn(List<OwnedDatabase> databases, Supplier<Controls> controls) {
    return new Steps(this, migration.stepsOn(databases, controls), databases);
  }

  /** The migration's steps, which also keep the script's record in step with them. */
  private record Steps(PartJob job, JobSteps migration, List<OwnedDatabase> databases)
      implements JobSteps {
    @Override
    public boolean recover(StallListener stall) {
      if (!migration.recover(stall)) {
        return false;
      }
      for (OwnedDatabase database : databases) {
        try (Session session = database.ddlSession()) {
          CompletedParts.record(
              database, session, job.history(database.endpoint(), database.name()));
        }
      }
      return true;
    }

    @Override
    public boolean isIrrevocable() {
      return migration.isIrrevocable() || job.record().partlyReverted;
    }

    @Override
    public boolean mayBeLeftUnfinished() {
      return migration.mayBeLeftUnfinished() && !job.record().partlyReverted;
    }

    @Override
    public List<ShardState> shardStates() {
      return migration.shardStates();
    }

    @Override
    public Optional<PreparedTransfer> prepare(Consumer<Plan> checkPlan) {
      if (job.obstacle() != null && !migration.isIrrevocable()) {
        throw job.obstacle();
      }
      // An approval names the whole script's plan, of which this is a part.
      return migration.prepare(
          plan -> checkPlan.accept(job.isRevert() ? plan : plan.withHash(job.record().planHash)));
    }

    @Override
    public boolean hasSuccessor() {
      return true;
    }

    @Override
    public Problem explain(Problem failure) {
      return ScriptMessages.explain(
          job.record().file.isEmpty()
              ? failure
              : failure.withContext("In " + job.record().file + ":"),
          job.record());
    }

    @Override
    public String earlierChanges() {
      return ScriptMessages.earlierChanges(job.record());
    }

    @Override
    public void discard() {
      migration.discard();
      for (OwnedDatabase database : databases) {
        ShardHistory history = job.history(database.endpoint(), database.name());
        try (Session session = database.ddlSession()) {
          for (ScriptRecord record : history.records().read(session)) {
            if (record.open != null
                && workOf(record).equals(job.id())
                && database
                    .ledger()
                    .find()
                    .filter(entry -> entry.stage() == Ledger.Stage.COMPLETED)
                    .isEmpty()) {
              record.open = null;
              if (record.copied.containsKey(record.done)) {
                // The tables may have changed so that the statements need another method.
                record.planHash = "";
                record.copied = Map.of();
              }
              history.records().write(session, record);
              ScriptCleanup.release(history, session, record);
            }
          }
        }
      }
    }
  }
}
