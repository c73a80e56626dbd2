package io.tablewright.operator;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.api.config.ControllerConfigurationOverrider;
import io.tablewright.api.ShardMove;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.Work;
import io.tablewright.binding.AllowList;
import io.tablewright.binding.Assignment;
import io.tablewright.binding.Assignments;
import io.tablewright.binding.Cargoes;
import io.tablewright.binding.Directory;
import io.tablewright.binding.Topologies;
import io.tablewright.move.Routing;
import io.tablewright.operator.routing.ClusterRouting;
import io.tablewright.operator.routing.Relocation;
import io.tablewright.sharding.Topology;
import java.util.Map;

/** The API server as this process is set to use it. Each answer is read afresh. */
record Cluster(KubernetesClient client, Settings settings) {
  /** The namespace of the Lease and of the workers. */
  String home() {
    return settings
        .leaderElection()
        .namespace()
        .orElse(requireNonNullElse(client.getNamespace(), "default"));
  }

  boolean watches(String namespace) {
    return settings.namespaces().map(names -> names.contains(namespace)).orElse(true);
  }

  <R extends HasMetadata> ControllerConfigurationOverrider<R> confine(
      ControllerConfigurationOverrider<R> controller) {
    return settings.namespaces().map(controller::settingNamespaces).orElse(controller);
  }

  private Directory around(HasMetadata resource) {
    return Directory.of(client, resource.getMetadata().getNamespace());
  }

  Topologies topologies(HasMetadata resource) {
    return new Topologies(
        around(resource), settings.mysqlHosts().map(AllowList::new).orElse(AllowList.ANY));
  }

  Neighbours neighbours(Work work) {
    return Neighbours.of(client, work.getMetadata().getNamespace());
  }

  String change(Work work) {
    return Assignments.change(work, around(work));
  }

  /** With its Keyspaces as they are written, whatever their conditions say. */
  Assignment assignment(Work work) {
    return new Assignments(around(work), topologies(work)::named, this::routing).of(work);
  }

  Assignment assignmentOnceReady(Work work) {
    return new Assignments(around(work), topologies(work)::ready, this::routing).of(work);
  }

  private Routing routing(ShardMove move, Topology from, Topology to) {
    ShardMoveSpec spec = move.getSpec();
    return new ClusterRouting(
        client,
        move.getMetadata().getNamespace(),
        move.getMetadata().getName(),
        requireNonNull(spec.routing()),
        new Relocation(
            new Relocation.End(spec.from().keyspace(), from, spec.from().chosen()),
            new Relocation.End(spec.to().keyspace(), to, spec.to().chosen()),
            Map.of(),
            Cargoes.of(spec).tenant()),
        false,
        settings.hookHosts().map(AllowList::new).orElse(AllowList.NONE));
  }
}
