package io.tablewright.operator.kube;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.api.config.ControllerConfigurationOverrider;
import io.tablewright.api.ShardMove;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.Work;
import io.tablewright.binding.backup.NamespacedStorage;
import io.tablewright.binding.backup.StorageResolver;
import io.tablewright.binding.hook.HookSender;
import io.tablewright.binding.hook.Webhooks;
import io.tablewright.binding.routing.RoutingChange;
import io.tablewright.binding.spec.JobFactory;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.spec.ResourceLookup;
import io.tablewright.binding.spec.TopologyResolver;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.operator.config.Settings;
import io.tablewright.operator.routing.ClusterRouting;
import io.tablewright.operator.schedule.ResourceSource;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.hook.Hooks;
import java.util.List;

/**
 * The Kubernetes client together with the operator's settings, and the lookups that need both. A
 * lookup asks the API server, unless it is given another source.
 */
public record Cluster(KubernetesClient client, Settings settings) {
  /** The namespace of the Lease and of the worker Jobs. */
  public String operatorNamespace() {
    return settings
        .leaderElection()
        .namespace()
        .orElse(requireNonNullElse(client.getNamespace(), "default"));
  }

  public boolean watches(String namespace) {
    return settings.namespaces().map(names -> names.contains(namespace)).orElse(true);
  }

  public <R extends HasMetadata> ControllerConfigurationOverrider<R> limitToWatchedNamespaces(
      ControllerConfigurationOverrider<R> controller) {
    return settings.namespaces().map(controller::settingNamespaces).orElse(controller);
  }

  /** The resources beside this one, as the API server has them now. */
  public ResourceSource live(HasMetadata resource) {
    return new LiveResources(client, resource.getMetadata().getNamespace());
  }

  public TopologyResolver topologyResolver(HasMetadata resource) {
    return topologyResolver(live(resource));
  }

  public TopologyResolver topologyResolver(ResourceLookup source) {
    return new TopologyResolver(
        source, settings.mysqlHosts().map(AllowList::new).orElse(AllowList.ANY));
  }

  public String changeDigest(Work work) {
    return JobFactory.changeDigest(work, live(work));
  }

  /** Returns the work's inputs, whether or not its Keyspaces are Ready. */
  public JobInputs jobInputs(Work work) {
    return jobInputs(work, live(work));
  }

  public JobInputs jobInputs(Work work, ResourceLookup source) {
    TopologyResolver resolver = topologyResolver(source);
    return new JobFactory(
            source, resolver::named, resolver::named, this::routingIfSet, this::hooks, storages())
        .of(work);
  }

  /** Returns the work's inputs, or throws a {@code Problem} unless its Keyspaces are Ready. */
  public JobInputs jobInputsOnceReady(Work work, ResourceLookup source) {
    TopologyResolver resolver = topologyResolver(source);
    return new JobFactory(
            source, resolver::ready, resolver::named, this::routingIfSet, this::hooks, storages())
        .of(work);
  }

  public StorageResolver storages() {
    return new NamespacedStorage(
        settings.backupRoot().orElse(null),
        settings.s3Hosts().map(AllowList::new).orElse(AllowList.NONE),
        settings.s3IdentityPrefixes().orElse(List.of()));
  }

  private Routing routingIfSet(ShardMove move, Topology from, Topology to) {
    return move.getSpec().routing() == null ? Routing.NONE : routing(move, from, to);
  }

  public ClusterRouting routing(ShardMove move, Topology from, Topology to) {
    ShardMoveSpec spec = move.getSpec();
    return new ClusterRouting(
        client,
        move.getMetadata().getNamespace(),
        requireNonNull(spec.routing()),
        RoutingChange.of(spec, from, to),
        hooks(move));
  }

  private Hooks hooks(Work work) {
    return Webhooks.of(work, hookSender(work));
  }

  public HookSender hookSender(Work work) {
    return new HookSender(
        settings.hookHosts().map(AllowList::new).orElse(AllowList.NONE),
        new SecretKeys(client, work.getMetadata().getNamespace()));
  }

  /** A record, because hooks are among a job's inputs, which are compared at each poll. */
  private record SecretKeys(KubernetesClient client, String namespace)
      implements HookSender.SigningKeys {
    @Override
    public String read(String secretName) {
      return new TopologyResolver(ResourceLookup.of(client, namespace), AllowList.NONE)
          .secretValue(secretName, ENTRY);
    }
  }
}
