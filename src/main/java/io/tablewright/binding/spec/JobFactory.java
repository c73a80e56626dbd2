package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.Backup;
import io.tablewright.api.BackupSpec;
import io.tablewright.api.Restore;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.ShardMove;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.backup.StorageResolver;
import io.tablewright.binding.status.NextAction;
import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.script.statement.Script;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Turns any work into the inputs of the engine's job, or throws the {@link Problem} that prevents
 * that, such as a missing Keyspace.
 *
 * @param keyspaces finds a Keyspace by name: {@link TopologyResolver#named} or {@link
 *     TopologyResolver#ready}
 * @param readOnlyKeyspaces finds the target of mode Verify, or the source of a backup that only
 *     reads, which may be a replica and so not Ready
 * @param hookFactory creates the hooks around a migration's cutover
 */
public record JobFactory(
    ResourceLookup lookup,
    Function<String, Topology> keyspaces,
    Function<String, Topology> readOnlyKeyspaces,
    RoutingFactory routingFactory,
    Function<Work, Hooks> hookFactory,
    StorageResolver storages) {
  /** Creates the {@link Routing} that tells applications of a move. */
  public interface RoutingFactory {
    Routing of(ShardMove move, Topology from, Topology to);
  }

  private record SqlInputs(
      String namespace, String name, Topology keyspace, String sql, Strategy strategy, Hooks hooks)
      implements JobInputs {
    @Override
    public Job job() {
      return Script.isScript(sql)
          ? ScriptJob.ofSql(namespace, name, keyspace, sql, strategy).withHooks(hooks)
          : MigrationJob.of(namespace, name, keyspace, sql, strategy).withHooks(hooks);
    }

    @Override
    public List<Shard> shards() {
      return keyspace.shards();
    }
  }

  private record DeclaredSchemaInputs(
      String namespace,
      String name,
      Topology keyspace,
      Declaration declaration,
      int attempt,
      Strategy strategy,
      Hooks hooks)
      implements JobInputs {
    @Override
    public Job job() {
      return MigrationJob.declaring(namespace, name, keyspace, declaration, attempt, strategy)
          .withHooks(hooks);
    }

    @Override
    public List<Shard> shards() {
      return keyspace.shards();
    }
  }

  private record VersionsInputs(
      String namespace,
      String name,
      Topology keyspace,
      ScriptSource.Versions versions,
      Strategy strategy,
      Hooks hooks)
      implements JobInputs {
    @Override
    public Job job() {
      return ScriptJob.ofVersions(namespace, name, keyspace, versions, strategy).withHooks(hooks);
    }

    @Override
    public String change() {
      return versions.digest();
    }

    @Override
    public List<Shard> shards() {
      return keyspace.shards();
    }
  }

  private record MoveInputs(
      String namespace,
      String name,
      MoveJob.KeyspaceShards from,
      MoveJob.KeyspaceShards to,
      MoveSelection selection,
      Mode mode,
      Routing routing)
      implements JobInputs {
    @Override
    public Job job() {
      return new MoveJob(namespace, name, from, to, selection, mode, routing);
    }

    @Override
    public List<Shard> shards() {
      return Stream.of(from, to).flatMap(end -> end.shards().shards().stream()).toList();
    }
  }

  public JobInputs of(Work work) {
    return of(work, work.getMetadata().getNamespace(), work.getMetadata().getName());
  }

  /**
   * Builds the inputs under another namespace and name, which become the job's id in the ledger.
   */
  public JobInputs of(Work work, String namespace, String name) {
    if (work instanceof Backup backup) {
      BackupSpec spec = backup.getSpec();
      return new StorageJobs(lookup, storages)
          .of(
              backup,
              namespace,
              name,
              (spec.readFromReplica() ? readOnlyKeyspaces : keyspaces).apply(spec.keyspace()));
    }
    if (work instanceof Restore restore) {
      return new StorageJobs(lookup, storages)
          .of(restore, namespace, name, keyspaces.apply(restore.getSpec().to().keyspace()));
    }
    if (work instanceof ShardMove move) {
      ShardMoveSpec spec = move.getSpec();
      NullMaskCheck.require(move);
      Topology from = keyspaces.apply(spec.from().keyspace());
      Topology to =
          (spec.mode() == Mode.Verify ? readOnlyKeyspaces : keyspaces).apply(spec.to().keyspace());
      return new MoveInputs(
          namespace,
          name,
          end(spec.from(), from),
          end(spec.to(), to),
          MoveSelectionMapper.of(spec),
          spec.mode(),
          routingFactory.of(move, from, to));
    }
    SchemaMigrationSpec spec = ((SchemaMigration) work).getSpec();
    Topology keyspace = keyspaces.apply(spec.keyspace());
    Hooks hooks = hookFactory.apply(work);
    if (spec.versionsFrom() != null) {
      return new VersionsInputs(
          namespace,
          name,
          keyspace,
          VersionsLoader.of(spec.versionsFrom(), lookup),
          spec.strategy(),
          hooks);
    }
    return spec.sql() != null
        ? new SqlInputs(namespace, name, keyspace, spec.sql(), spec.strategy(), hooks)
        : new DeclaredSchemaInputs(
            namespace,
            name,
            keyspace,
            DeclarationLoader.of(spec, lookup),
            spec.attempt(),
            spec.strategy(),
            hooks);
  }

  private static MoveJob.KeyspaceShards end(ShardMoveSpec.Side side, Topology whole) {
    return new MoveJob.KeyspaceShards(side.keyspace(), whole.only(side.chosen()));
  }

  /**
   * Returns a digest of the change that the work asks for, including its declared schema or its
   * versions. If a ConfigMap is missing, returns the digest in the status, so that the loss does
   * not count as an edit.
   */
  public static String changeDigest(Work work, ResourceLookup lookup) {
    try {
      return work instanceof SchemaMigration migration && work.getSpec().declares()
          ? Digests.of(
              List.of(
                  NextAction.frozenFieldsDigest(work),
                  migration.getSpec().versionsFrom() != null
                      ? VersionsLoader.of(migration.getSpec().versionsFrom(), lookup).digest()
                      : DeclarationLoader.of(migration.getSpec(), lookup).identity()))
          : NextAction.frozenFieldsDigest(work);
    } catch (Problem _missing) {
      return requireNonNullElse(work.getStatus().change(), "");
    }
  }

  /**
   * Marks the status of completed work as out of date, in memory, if its schema's ConfigMap has
   * been edited. Such an edit does not raise the resource's generation.
   */
  public static Work markStaleIfSchemaEdited(Work work, ResourceLookup lookup) {
    WorkStatus status = work.getStatus();
    if (work.getSpec().declares()
        && Phase.Completed.name().equals(status.phase())
        && !NextAction.isCancelling(work)
        && !changeDigest(work, lookup).equals(status.change())) {
      work.replaceStatus(status.restated(-1, status.message(), status.conditions()));
    }
    return work;
  }
}
