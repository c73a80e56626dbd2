package io.tablewright.cli.options;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.tablewright.api.Keyspace;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.StorageSpec;
import io.tablewright.api.Work;
import io.tablewright.backup.storage.Storage;
import io.tablewright.backup.storage.UnreachableStorage;
import io.tablewright.binding.backup.StorageResolver;
import io.tablewright.binding.hook.HookSender;
import io.tablewright.binding.routing.FileRouting;
import io.tablewright.binding.routing.RoutingChange;
import io.tablewright.binding.spec.DeclarationLoader;
import io.tablewright.binding.spec.JobFactory;
import io.tablewright.binding.spec.ResourceLookup;
import io.tablewright.binding.spec.TopologyResolver;
import io.tablewright.binding.status.NextAction;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.request.HookRouting;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.ddl.DownMigrations;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.progress.Phase;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The work that a command was given, and the Keyspaces, Secrets and ConfigMaps that it refers to.
 *
 * @param hostEndpoint the database of {@code --host}, which replaces any Keyspace, or null
 * @param cluster looks up the resources that the files lack in a namespace, or null to use only the
 *     files
 */
public record WorkBundle(
    Manifests manifests,
    @Nullable Endpoint hostEndpoint,
    @Nullable Function<String, ResourceLookup> cluster) {
  /** The name of the Keyspace, and of its one shard, that {@code --host} stands for. */
  static final String HOST_KEYSPACE = "main";

  public List<Work> works() {
    return manifests.all(Work.class).toList();
  }

  /** Builds the jobs for a namespace without their hooks, so that a plan calls nobody. */
  public JobFactory jobFactory(String namespace) {
    return jobFactory(namespace, _work -> Hooks.NONE, null);
  }

  /**
   * Builds the jobs for a namespace. A move's routing is its hooks and the file, if one is given.
   */
  public JobFactory jobFactory(
      String namespace, Function<Work, Hooks> hooks, @Nullable Path routingFile) {
    Function<String, Topology> keyspaces = keyspace -> topology(namespace, keyspace);
    return new JobFactory(
        resourceLookup(namespace),
        keyspaces,
        keyspaces,
        (move, from, to) ->
            routingFile == null || move.getSpec().mode() != Mode.Move
                ? new HookRouting(hooks.apply(move))
                : new FileRouting(
                    routingFile, RoutingChange.of(move.getSpec(), from, to), hooks.apply(move)),
        hooks,
        cluster == null ? StorageResolver.UNRESTRICTED : WorkBundle::storageInCluster);
  }

  /**
   * A path would be on the operator's volume, and an endpoint from a pull request must not receive
   * the cluster's keys.
   */
  private static Storage.Location storageInCluster(
      StorageSpec spec, String namespace, StorageResolver.Secrets secrets) {
    return new UnreachableStorage(
        spec.s3() == null
            ? "ROOT/%s/%s".formatted(namespace, spec.path())
            : "s3://%s/%s".formatted(spec.s3().bucket(), StorageResolver.prefix(spec.s3())),
        Reason.StorageNotAllowed,
        "Only the operator opens the storage of a cluster.");
  }

  /** Returns a hook's signing key, if the files have its Secret. */
  Optional<String> signingKey(String namespace, String secretName) {
    return manifests
        .find(Secret.class, namespace, secretName)
        .map(
            _secret ->
                new TopologyResolver(resourceLookup(namespace), AllowList.NONE)
                    .secretValue(secretName, HookSender.SigningKeys.ENTRY));
  }

  private Topology topology(String namespace, String name) {
    if (hostEndpoint != null) {
      return new Topology(
          List.of(new Shard(HOST_KEYSPACE, KeyRange.ALL, hostEndpoint)), Sharding.NONE);
    }
    Keyspace inFiles = manifests.find(Keyspace.class, namespace, name).orElse(null);
    if (inFiles != null && cluster != null) {
      // The files may come from an untrusted pull request, whose host must not receive the
      // cluster's passwords.
      Keyspace inCluster = cluster.apply(namespace).find(Keyspace.class, name);
      if (inCluster == null || !inCluster.getSpec().equals(inFiles.getSpec())) {
        throw CommandException.usageError(
            "Keyspace %s is not as the cluster has it, and so may use only Secrets from the files. Apply it first."
                .formatted(name));
      }
    }
    return new TopologyResolver(resourceLookup(namespace), AllowList.ANY).named(name);
  }

  /**
   * Throws a {@code Problem} for a down migration. The engine checks the text too, but the engine
   * does not know the file's name, and sees each work only after the earlier ones have run.
   */
  public void refuseDownMigrations(Work work) {
    if (!(work instanceof SchemaMigration migration)
        || migration.getSpec().versionsFrom() != null) {
      return;
    }
    String sql = migration.getSpec().sql();
    if (sql == null) {
      DeclarationLoader.of(migration.getSpec(), resourceLookup(work.getMetadata().getNamespace()))
          .refuseDownMigrations(ServerInfo.TYPICAL);
      return;
    }
    Optional<String> sqlFile = manifests.sqlFileOf(work);
    sqlFile.ifPresent(DownMigrations::refuseFileName);
    DownMigrations.refuseSections(sqlFile.orElse("the sql of " + WorkSource.name(work)), sql);
  }

  public boolean isCompleteInCluster(Work work) {
    Work inCluster =
        cluster == null
            ? null
            : cluster
                .apply(work.getMetadata().getNamespace())
                .find(Work.named(work.getKind()), work.getMetadata().getName());
    return inCluster != null
        && Phase.Completed.name().equals(inCluster.getStatus().phase())
        && NextAction.frozenFieldsDigest(work).equals(inCluster.getStatus().change());
  }

  private ResourceLookup resourceLookup(String namespace) {
    return new ResourceLookup() {
      @Override
      public String namespace() {
        return namespace;
      }

      @Override
      public <T extends HasMetadata> @Nullable T find(Class<T> kind, String name) {
        Optional<T> inFiles = manifests.find(kind, namespace, name);
        if (inFiles.isPresent()) {
          return inFiles.get();
        }
        if (cluster == null) {
          throw CommandException.usageError(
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
