package io.tablewright.cli.options;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Keyspace;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.AllowList;
import io.tablewright.binding.spec.DeclarationLoader;
import io.tablewright.binding.spec.JobFactory;
import io.tablewright.binding.spec.ResourceLookup;
import io.tablewright.binding.spec.TopologyResolver;
import io.tablewright.binding.status.NextAction;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.schema.ddl.DownMigrations;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The work that a command was given, and where to find what it refers to.
 *
 * @param hostEndpoint the database that stands for any Keyspace
 * @param cluster where in a namespace to find what the files lack, if anywhere
 */
public record WorkBundle(
    Manifests manifests,
    @Nullable Endpoint hostEndpoint,
    @Nullable Function<String, ResourceLookup> cluster) {
  /** The name of the Keyspace, and of the one shard, that {@code given} stands for. */
  static final String HOST_KEYSPACE = "main";

  public List<Work> works() {
    return manifests.all(Work.class).toList();
  }

  /** Only the operator can announce a move, so none of these has a routing. */
  public JobFactory jobFactory(String namespace) {
    return new JobFactory(
        directory(namespace),
        keyspace -> topology(namespace, keyspace),
        (_move, _from, _to) -> Routing.NONE);
  }

  private Topology topology(String namespace, String name) {
    if (hostEndpoint != null) {
      return new Topology(
          List.of(new Shard(HOST_KEYSPACE, KeyRange.ALL, hostEndpoint)), Sharding.NONE);
    }
    Keyspace written = manifests.find(Keyspace.class, namespace, name).orElse(null);
    if (written != null && cluster != null) {
      // The files may be a stranger's pull request, with a host of theirs.
      Keyspace applied = cluster.apply(namespace).find(Keyspace.class, name);
      if (applied == null || !applied.getSpec().equals(written.getSpec())) {
        throw CommandException.mistake(
            "Keyspace %s is not as the cluster has it, and so may use only Secrets from the files. Apply it first."
                .formatted(name));
      }
    }
    return new TopologyResolver(directory(namespace), AllowList.ANY).named(name);
  }

  /**
   * Throws a {@link Problem} for a down migration. The engine checks the text too, but it does not
   * know a file's name, and sees each piece of work only once the earlier ones have run.
   */
  public void refuseDownMigrations(Work work) {
    if (!(work instanceof SchemaMigration migration)) {
      return;
    }
    String sql = migration.getSpec().sql();
    if (sql == null) {
      DeclarationLoader.of(migration.getSpec(), directory(work.getMetadata().getNamespace()))
          .refuseDownMigrations(ServerInfo.TYPICAL);
      return;
    }
    Optional<String> sqlFile = manifests.sqlFileOf(work);
    sqlFile.ifPresent(DownMigrations::refuseFileName);
    DownMigrations.refuseSections(sqlFile.orElse("the sql of " + WorkSource.name(work)), sql);
  }

  public boolean isCompleteInCluster(Work work) {
    Work applied =
        cluster == null
            ? null
            : cluster
                .apply(work.getMetadata().getNamespace())
                .find(Work.named(work.getKind()), work.getMetadata().getName());
    return applied != null
        && Phase.Completed.name().equals(applied.getStatus().phase())
        && NextAction.frozenChange(work).equals(applied.getStatus().change());
  }

  private ResourceLookup directory(String namespace) {
    return new ResourceLookup() {
      @Override
      public String namespace() {
        return namespace;
      }

      @Override
      public <T extends HasMetadata> @Nullable T find(Class<T> kind, String name) {
        Optional<T> written = manifests.find(kind, namespace, name);
        if (written.isPresent()) {
          return written.get();
        }
        if (cluster == null) {
          throw CommandException.mistake(
              "The files have no %s %s. Add it with -f%s."
                  .formatted(
                      kind.getSimpleName(),
                      name,
                      kind == ConfigMap.class ? "" : ", or give --host and --database"));
        }
        return cluster.apply(namespace).find(kind, name);
      }
    };
  }
}
