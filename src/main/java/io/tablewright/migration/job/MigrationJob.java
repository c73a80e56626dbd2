package io.tablewright.migration.job;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.declared.SchemaDrift;
import io.tablewright.migration.declared.SchemaRevisions;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The job for a SchemaMigration: a change to the schema of every shard of a keyspace. It is only a
 * description and holds no connection. {@link MigrationSteps} does the work.
 */
public final class MigrationJob implements Job {
  public static final String KIND = "SchemaMigration";

  private final WorkId id;
  private final Topology keyspace;
  private final MigrationIntent intent;
  private final Strategy strategy;
  private final Hooks hooks;

  private MigrationJob(WorkId id, Topology keyspace, MigrationIntent intent, Strategy strategy) {
    this(id, keyspace, intent, strategy, Hooks.NONE);
  }

  private MigrationJob(
      WorkId id, Topology keyspace, MigrationIntent intent, Strategy strategy, Hooks hooks) {
    this.id = id;
    this.keyspace = keyspace;
    this.intent = intent;
    this.strategy = strategy;
    this.hooks = hooks;
  }

  /** A job that runs the given statements once. */
  public static MigrationJob of(
      String namespace, String name, Topology keyspace, String sql, Strategy strategy) {
    return new MigrationJob(
        new WorkId(KIND, namespace, name, DdlScript.digest(sql)),
        keyspace,
        new MigrationIntent.Statements(sql),
        strategy);
  }

  /**
   * A job that brings the database to a declared schema. Raising {@code attempt} plans a schema
   * that has drifted again.
   */
  public static MigrationJob declaring(
      String namespace,
      String name,
      Topology keyspace,
      Declaration declaration,
      int attempt,
      Strategy strategy) {
    return new MigrationJob(
        new WorkId(KIND, namespace, name, SchemaRevisions.stem(declaration)),
        keyspace,
        new MigrationIntent.Schema(declaration, attempt),
        strategy);
  }

  /** A job for work that is known only from a ledger, to remove what it created on one database. */
  public static MigrationJob leftover(WorkId id, Endpoint database) {
    return new MigrationJob(
        id, Topology.single(database), new MigrationIntent.Leftover(false), Strategy.Auto);
  }

  /** A job for a part of a script, or for its revert. */
  public static MigrationJob forScript(
      WorkId id, Topology shards, MigrationIntent intent, Strategy strategy) {
    return new MigrationJob(id, shards, intent, strategy);
  }

  /** The same job, with hooks around its cutover and around that of its revert. */
  public MigrationJob withHooks(Hooks newHooks) {
    return new MigrationJob(id, keyspace, intent, strategy, newHooks);
  }

  @Override
  public WorkId id() {
    return id;
  }

  @Override
  public List<Endpoint> endpoints() {
    return keyspace.shards().stream().map(Shard::endpoint).toList();
  }

  @Override
  public void validate() {
    if (intent instanceof MigrationIntent.Statements statements) {
      InputLimits.requireStatements(statements.sql());
    } else if (intent instanceof MigrationIntent.Schema schema) {
      InputLimits.requireSchema(schema.declaration().files().values());
    }
  }

  @Override
  public List<String> skipWarnings(ServerInfo server) {
    try {
      return intent instanceof MigrationIntent.Schema schema
          ? schema.declaration().skipWarnings(server)
          : List.of();
    } catch (Problem _invalid) {
      // Planning reports the invalid declaration. Cancellation and recovery must work despite it.
      return List.of();
    }
  }

  @Override
  public Job jobToRun(Controls controls) {
    if (!(intent instanceof MigrationIntent.Schema schema)) {
      return this;
    }
    SchemaRevisions revisions = SchemaRevisions.read(id, endpoints());
    WorkId current =
        revisions.current(
            schema.attempt(), last -> !controls.lifecycle().revert() && !drift(last).isEmpty());
    return revisions
        .leftover(current)
        .map(
            old ->
                new MigrationJob(
                    old,
                    keyspace,
                    new MigrationIntent.Leftover(schema.declaration().managesPrograms()),
                    strategy,
                    hooks))
        .orElseGet(() -> new MigrationJob(current, keyspace, intent, strategy, hooks));
  }

  @Override
  public boolean includes(WorkId work) {
    return SchemaRevisions.isRevision(id)
        ? SchemaRevisions.isRevision(work)
        : Job.super.includes(work);
  }

  @Override
  public boolean mayReplaceCheckpointOf(String work) {
    return true;
  }

  @Override
  public String completionMessage() {
    return id.isRevert()
        ? "The old definition is back, with every write made since."
        : "The cutover is complete.";
  }

  @Override
  public boolean isSuperseded() {
    return intent instanceof MigrationIntent.Leftover;
  }

  @Override
  public Optional<Job> revertJob() {
    return isSuperseded() || intent instanceof MigrationIntent.Revert
        ? Optional.empty()
        : Optional.of(
            new MigrationJob(
                id.revertId(),
                keyspace,
                new MigrationIntent.Revert(id, intent),
                Strategy.Auto,
                hooks.reversed()));
  }

  @Override
  public Optional<List<String>> drift() {
    return intent instanceof MigrationIntent.Schema
        ? SchemaRevisions.read(id, endpoints()).last().map(this::drift)
        : Optional.empty();
  }

  private List<String> drift(WorkId revision) {
    return endpoints().stream()
        .flatMap(shard -> SchemaDrift.find(shard, revision).stream())
        .toList();
  }

  @Override
  public boolean isKnownComplete() {
    return false;
  }

  @Override
  public JobSteps stepsOn(List<OwnedDatabase> databases, Supplier<Controls> controls) {
    return new MigrationSteps(
        IntStream.range(0, databases.size())
            .mapToObj(
                i ->
                    new ShardMigration(
                        keyspace.shards().get(i).name(), databases.get(i), intent, controls))
            .toList(),
        intent,
        strategy,
        hooks,
        controls);
  }
}
