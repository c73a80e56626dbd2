package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.SchemaMigration;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.ShardMove;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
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
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Says what the engine is to do for a resource, or throws the {@link Problem} that prevents it.
 *
 * @param keyspaces one of the lookups of {@link TopologyResolver}
 */
public record JobFactory(
    ResourceLookup directory, Function<String, Topology> keyspaces, RoutingFactory router) {
  /** Finds the way in which a move is announced. */
  public interface RoutingFactory {
    Routing of(ShardMove move, Topology from, Topology to);
  }

  private record Statements(
      String namespace, String name, Topology keyspace, String sql, Strategy strategy)
      implements JobInputs {
    @Override
    public Job job() {
      return MigrationJob.of(namespace, name, keyspace, sql, strategy);
    }

    @Override
    public List<Shard> shards() {
      return keyspace.shards();
    }
  }

  private record Schema(
      String namespace,
      String name,
      Topology keyspace,
      Declaration declaration,
      int attempt,
      Strategy strategy)
      implements JobInputs {
    @Override
    public Job job() {
      return MigrationJob.declaring(namespace, name, keyspace, declaration, attempt, strategy);
    }

    @Override
    public List<Shard> shards() {
      return keyspace.shards();
    }
  }

  private record Rows(
      String namespace,
      String name,
      MoveJob.End from,
      MoveJob.End to,
      MoveSelection cargo,
      Mode mode,
      Routing routing)
      implements JobInputs {
    @Override
    public Job job() {
      return new MoveJob(namespace, name, from, to, cargo, mode, routing);
    }

    @Override
    public List<Shard> shards() {
      return Stream.of(from, to).flatMap(end -> end.shards().shards().stream()).toList();
    }
  }

  public JobInputs of(Work work) {
    return of(work, work.getMetadata().getNamespace(), work.getMetadata().getName());
  }

  /** The same work, as the ledger would know it under another name. */
  public JobInputs of(Work work, String namespace, String name) {
    if (work instanceof ShardMove move) {
      ShardMoveSpec spec = move.getSpec();
      Topology from = keyspaces.apply(spec.from().keyspace());
      Topology to = keyspaces.apply(spec.to().keyspace());
      return new Rows(
          namespace,
          name,
          end(spec.from(), from),
          end(spec.to(), to),
          MoveSelectionMapper.of(spec),
          spec.mode(),
          spec.routing() == null ? Routing.NONE : router.of(move, from, to));
    }
    SchemaMigrationSpec spec = ((SchemaMigration) work).getSpec();
    Topology keyspace = keyspaces.apply(spec.keyspace());
    return spec.sql() != null
        ? new Statements(namespace, name, keyspace, spec.sql(), spec.strategy())
        : new Schema(
            namespace,
            name,
            keyspace,
            DeclarationLoader.of(spec, directory),
            spec.attempt(),
            spec.strategy());
  }

  private static MoveJob.End end(ShardMoveSpec.Side side, Topology whole) {
    return new MoveJob.End(side.keyspace(), whole.only(side.chosen()));
  }

  /** A digest of what the resource asks for. A schema's ConfigMap that has gone is no edit. */
  public static String changeDigest(Work work, ResourceLookup directory) {
    try {
      return work instanceof SchemaMigration migration && work.getSpec().declares()
          ? Digests.of(
              List.of(
                  NextAction.frozenChange(work),
                  DeclarationLoader.of(migration.getSpec(), directory).identity()))
          : NextAction.frozenChange(work);
    } catch (Problem _missing) {
      return requireNonNullElse(work.getStatus().change(), "");
    }
  }

  /**
   * Makes the status of completed work show as lagging if its schema's ConfigMap has been edited,
   * which raises no generation.
   */
  public static Work markStaleIfSchemaEdited(Work work, ResourceLookup directory) {
    WorkStatus status = work.getStatus();
    if (work.getSpec().declares()
        && Phase.Completed.name().equals(status.phase())
        && !NextAction.isCancelling(work)
        && !changeDigest(work, directory).equals(status.change())) {
      work.replaceStatus(status.restated(-1, status.message(), status.conditions()));
    }
    return work;
  }
}
