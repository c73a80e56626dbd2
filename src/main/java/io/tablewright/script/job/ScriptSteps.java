package io.tablewright.script.job;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.dryrun.SchemaCopy;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.script.history.HistoryReader;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.job.StatementRun;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One turn of a {@link ScriptJob}, which lasts until a migration must run or nothing is left.
 *
 * <ol>
 *   <li>Take the history's user lock on each shard. For another tool's history it is that tool's.
 *   <li>Record a migration that has completed, if a crash has kept it from doing so on some shard.
 *   <li>Go forward with {@link DueScripts}, or back with {@link ScriptRevert}.
 * </ol>
 *
 * <p>The lock is not held while a migration runs or a hold lasts, since that would keep
 * applications from starting. The tool's own mark of an unfinished version keeps it out meanwhile.
 */
final class ScriptSteps implements JobSteps {
  /** How a turn ends. */
  enum Outcome {
    FINISHED,
    /** A record has an open part, whose migration runs next. */
    HANDED_OVER,
    /** A hold or the window keeps the next statement from running. */
    POSTPONED,
    STOPPED
  }

  private static final int LOCK_WAIT_SECONDS = 5;

  private final ScriptJob job;
  private final List<OwnedDatabase> databases;
  private final Supplier<Controls> controls;
  private @Nullable Outcome outcome;

  /** The unfinished script that {@link #discard} has found. */
  private @Nullable ScriptRecord stopped;

  ScriptSteps(ScriptJob job, List<OwnedDatabase> databases, Supplier<Controls> controls) {
    this.job = job;
    this.databases = databases;
    this.controls = controls;
  }

  private ShardHistory history(OwnedDatabase database) {
    return job.source().historyOn(database.endpoint(), database.name(), job.owner());
  }

  private Stream<ScriptRecord> records() {
    return databases.stream()
        .flatMap(database -> database.read(history(database).records()::read).stream());
  }

  @Override
  public boolean recover(StallListener stall) {
    if (outcome != null) {
      return true;
    }
    // What is done must be found before a cancel is considered, which would not undo it.
    ScriptRecord.State done =
        job.isRevert() ? ScriptRecord.State.Reverted : ScriptRecord.State.Applied;
    if (job.id().isPreview() || !(job.isRevert() || job.source() instanceof ScriptSource.Single)) {
      return false;
    }
    return databases.stream()
        .allMatch(
            database ->
                database
                    .read(
                        session ->
                            history(database)
                                .toRevert(session, controls.get().lifecycle().attempt()))
                    .map(record -> record.state == done)
                    .orElse(job.isRevert()));
  }

  @Override
  public boolean isIrrevocable() {
    return job.isRevert()
        && records()
            .anyMatch(
                record ->
                    record.state == ScriptRecord.State.Reverting
                        && (record.partlyReverted || record.open != null));
  }

  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> checkPlan) {
    return Optional.empty();
  }

  @Override
  public Optional<StatementRun> statements() {
    return Optional.of(
        host -> {
          Outcome end =
              onShards(
                  true,
                  shards -> {
                    shards.forEach(
                        shard ->
                            CompletedParts.record(
                                shard.database(), shard.session(), shard.history()));
                    return job.isRevert()
                        ? new ScriptRevert(job, shards, controls, host).run()
                        : new DueScripts(job, shards, controls, host).run();
                  });
          if (end == Outcome.POSTPONED) {
            host.awaitRelease();
          }
          outcome = end == Outcome.FINISHED || end == Outcome.HANDED_OVER ? end : null;
          return outcome != null;
        });
  }

  /**
   * Runs the action with a session on each shard, and with the history's lock if {@code locked}.
   */
  <T> T onShards(boolean locked, Function<List<ScriptShard>, T> action) {
    List<ScriptShard> shards = new ArrayList<>();
    try {
      for (OwnedDatabase database : databases) {
        ScriptShard shard =
            new ScriptShard(
                job.keyspace().shards().get(shards.size()),
                job.keyspace().sharding(),
                database,
                database.ddlSession(),
                history(database));
        shards.add(shard);
        if (locked
            && shard
                    .session()
                    .number(
                        "SELECT GET_LOCK(%s, %d)"
                            .formatted(Sql.text(shard.history().lockName()), LOCK_WAIT_SECONDS))
                == 0) {
          throw Problem.waiting(
              Reason.TableBusy,
              "Waiting for another process, which is running migrations on %s."
                  .formatted(database));
        }
      }
      return action.apply(shards);
    } finally {
      shards.forEach(shard -> shard.session().close());
    }
  }

  @Override
  public boolean hasSuccessor() {
    return outcome == Outcome.HANDED_OVER;
  }

  @Override
  public boolean keepsLedgerRow() {
    return false;
  }

  @Override
  public JobResult jobResult() {
    if (job.source() instanceof ScriptSource.Single || hasSuccessor()) {
      return JobResult.NONE;
    }
    OwnedDatabase first = databases.get(0);
    return JobResult.of(
        HistoryReader.of(
            first.read(history(first).records()::read),
            0,
            "",
            controls.get().retention().retain()));
  }

  @Override
  public Problem explain(Problem failure) {
    return stopped == null ? failure : ScriptMessages.explain(failure, stopped);
  }

  @Override
  public String earlierChanges() {
    if (stopped != null) {
      return ScriptMessages.earlierChanges(stopped);
    }
    return job.source() instanceof ScriptSource.Versions
        ? "The versions that have been applied stay."
        : "";
  }

  @Override
  public void discard() {
    for (OwnedDatabase database : databases) {
      try (Session session = database.ddlSession()) {
        MigrationNames names = MigrationNames.of(database);
        SchemaCopy.drop(session, names);
        for (String staged :
            new Catalog(session).tablesStartingWith(database.name(), names.prefix())) {
          session.execute("DROP TABLE " + database.table(staged).sql());
        }
        if (!job.id().isPreview() && outcome == null) {
          release(history(database), session);
        }
      }
    }
  }

  private void release(ShardHistory history, Session session) {
    for (ScriptRecord record : history.records().read(session)) {
      if (record.state == ScriptRecord.State.Running && (stopped == null || record.hasEffects())) {
        stopped = record;
      }
      ScriptCleanup.release(history, session, record);
    }
  }
}
