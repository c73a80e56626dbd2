package io.tablewright.script.job;

import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.record.PartId;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Supplier;

/**
 * The job for a SchemaMigration with a script or with versions. {@link #jobToRun} returns the
 * migration of the table changes that are under way, if there is one. Otherwise {@link ScriptSteps}
 * runs the statements up to the next table changes, or takes them back.
 *
 * @param id that of the ledger row which marks this job's owner
 * @param owner has the resource's namespace and name, which differ from the id's in a preview
 * @param isRevert whether this job takes the newest script back
 */
public record ScriptJob(
    WorkId id,
    WorkId owner,
    Topology keyspace,
    ScriptSource source,
    Strategy strategy,
    Hooks hooks,
    boolean isRevert)
    implements Job {

  /** A job for {@code sql} that holds more than table changes. */
  public static ScriptJob ofSql(
      String namespace, String name, Topology keyspace, String sql, Strategy strategy) {
    WorkId id = new WorkId(MigrationJob.KIND, namespace, name, DdlScript.digest(sql));
    return new ScriptJob(
        id, id, keyspace, new ScriptSource.Single(sql), strategy, Hooks.NONE, false);
  }

  public static ScriptJob ofVersions(
      String namespace,
      String name,
      Topology keyspace,
      ScriptSource.Versions versions,
      Strategy strategy) {
    WorkId id = new WorkId(MigrationJob.KIND, namespace, name, "versions");
    return new ScriptJob(id, id, keyspace, versions, strategy, Hooks.NONE, false);
  }

  /** The same job, with hooks around the cutover of each of its migrations. */
  public ScriptJob withHooks(Hooks newHooks) {
    return new ScriptJob(id, owner, keyspace, source, strategy, newHooks, isRevert);
  }

  /** The same job under an id of its own, so that planning it takes nothing over. */
  ScriptJob forPreview() {
    return new ScriptJob(
        new WorkId(id.kind(), WorkId.PREVIEW, UUID.randomUUID().toString(), id.change()),
        owner,
        keyspace,
        source,
        strategy,
        hooks,
        false);
  }

  @Override
  public List<Endpoint> endpoints() {
    return keyspace.shards().stream().map(Shard::endpoint).toList();
  }

  @Override
  public Job jobToRun(Controls controls) {
    Map<Shard, ScriptRecord> open = new LinkedHashMap<>();
    boolean reverts = false;
    boolean unfinished = false;
    for (Shard shard : keyspace.shards()) {
      try (LedgerReader ledger = LedgerReader.open(shard.endpoint())) {
        ShardHistory history = source.historyOn(shard.endpoint(), ledger.database(), owner);
        List<ScriptRecord> records = history.records().read(ledger.session());
        for (ScriptRecord record : records) {
          ScriptRecord.OpenPart part = record.open;
          if (part != null
              && open.values().stream()
                  .allMatch(other -> part.id().equals(Objects.requireNonNull(other.open).id()))) {
            open.put(shard, record);
            WorkId work = PartJob.workOf(record);
            // Even a completed migration has its turn, to drop its helper tables, unless it is
            // other work's.
            unfinished |= isOwn(work) || ledger.completed(work).isEmpty();
          }
          reverts |= record.state == ScriptRecord.State.Reverting;
        }
        // The files are read last, because an open part must be recovered even if they are invalid.
        if (!reverts
            && !unfinished
            && (controls.lifecycle().revert() || source instanceof ScriptSource.Single)) {
          reverts =
              history
                  .toRevert(ledger.session(), controls.lifecycle().attempt())
                  .filter(
                      record ->
                          controls.lifecycle().revert()
                              || record.state == ScriptRecord.State.Reverted)
                  .isPresent();
        }
      }
    }
    return unfinished
            && open.values().stream()
                .allMatch(record -> Objects.requireNonNull(record.open).shards() == open.size())
        ? PartJob.of(this, open)
        : new ScriptJob(id, owner, keyspace, source, strategy, hooks, reverts);
  }

  boolean isOwn(WorkId part) {
    return part.namespace().equals(owner.namespace()) && part.name().equals(owner.name());
  }

  @Override
  public boolean isKnownComplete() {
    try {
      return source instanceof ScriptSource.Single
          && endpoints().stream()
              .allMatch(
                  endpoint -> {
                    try (LedgerReader ledger = LedgerReader.open(endpoint)) {
                      return source
                          .historyOn(endpoint, ledger.database(), owner)
                          .toRevert(ledger.session(), 0)
                          .filter(record -> record.state == ScriptRecord.State.Applied)
                          .isPresent();
                    }
                  });
    } catch (SqlError _unreachable) {
      return false;
    }
  }

  @Override
  public JobSteps stepsOn(List<OwnedDatabase> databases, Supplier<Controls> controls) {
    return new ScriptSteps(this, databases, controls);
  }

  @Override
  public boolean includes(WorkId work) {
    return PartId.isPart(work);
  }

  @Override
  public boolean mayReplaceCheckpointOf(String work) {
    return true;
  }

  @Override
  public String completionMessage() {
    if (source instanceof ScriptSource.Single) {
      return isRevert
          ? "The old definitions are back, with every write made since."
          : "Every statement has run.";
    }
    return isRevert
        ? "The newest version is reverted, with every write made since. To revert the one before it"
            + " too, raise attempt."
        : "Every version has been applied.";
  }

  @Override
  public boolean keepsEarlierCounts() {
    return true;
  }
}
