package io.tablewright.operator.routing;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Names;
import io.tablewright.api.RoutingSpec;
import io.tablewright.binding.routing.RoutingChange;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.request.Disconnection;
import io.tablewright.move.request.Routing;
import io.tablewright.transfer.hook.Hooks;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Publishes one move's routing in every way that its spec names: a ConfigMap, a Service and hooks.
 */
public record ClusterRouting(
    KubernetesClient client, String namespace, RoutingSpec spec, RoutingChange move, Hooks hooks)
    implements Routing {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterRouting.class);
  private static final int ATTEMPTS = 5;

  /**
   * Tries the writes as Kubernetes dry runs, which meet the same permissions, quotas and admission
   * rules as the real writes.
   */
  @Override
  public void check() {
    write(move, true);
    hooks.check();
  }

  @Override
  public Disconnection disconnection() {
    return Disconnection.of(requireNonNullElse(spec.disconnectUsers(), List.of()));
  }

  @Override
  public List<String> notes() {
    try {
      return PublishedRouting.read(client, namespace, spec).gitOpsWarnings();
    } catch (KubernetesClientException e) {
      throw Problem.waiting(
          Reason.RoutingRefused,
          "The routing cannot be read: %s. Waiting for the API server."
              .formatted(ApiErrors.rootMessage(e)));
    }
  }

  @Override
  public void publish(Map<String, String> tables) {
    write(move.withTables(tables), false);
    LOG.info(
        "Published the routing from Keyspace {} to {} (ConfigMap: {}, Service: {})",
        move.from().keyspace(),
        move.to().keyspace(),
        requireNonNullElse(spec.configMapName(), "none"),
        requireNonNullElse(spec.serviceName(), "none"));
  }

  private void write(RoutingChange change, boolean dryRun) {
    String configMap = spec.configMapName();
    if (configMap != null) {
      attempt(
          "ConfigMap " + configMap,
          "configMapName",
          () -> new ConfigMapRouting(client, namespace, configMap).write(change, dryRun));
    }
    String service = spec.serviceName();
    if (service != null) {
      attempt(
          "Service " + service,
          "serviceName",
          () -> new ServiceRouting(client, namespace, service).write(change.to().chosen(), dryRun));
    }
  }

  private static void attempt(String what, String field, Runnable write) {
    for (int attempt = 1; ; attempt++) {
      try {
        write.run();
        return;
      } catch (KubernetesClientException e) {
        // A conflict means that another move has just published its own route.
        if (!ApiErrors.isConflict(e) || attempt == ATTEMPTS) {
          String message = "%s cannot be written: %s.".formatted(what, ApiErrors.rootMessage(e));
          throw ApiErrors.isRefusal(e)
              ? Problem.needsAction(Reason.RoutingRefused, message)
                  .withRemedy(
                      "Let the operator write it, or name another in routing." + field + ".")
              : Problem.waiting(Reason.RoutingRefused, message + " Waiting for the API server.");
        }
      }
    }
  }

  /**
   * Throws a {@link Problem} unless the object has the routing label, by which its owner allows
   * moves to write to it.
   */
  static void requireLabel(HasMetadata object, String field) {
    if (!"true".equals(object.getMetadata().getLabels().get(Names.ROUTING_LABEL))) {
      throw Problem.needsAction(
              Reason.RoutingRefused,
              "%s %s exists and is not labelled %s=true."
                  .formatted(object.getKind(), object.getMetadata().getName(), Names.ROUTING_LABEL))
          .withRemedy("Label it, or name another in routing.%s.".formatted(field));
    }
  }

  @Override
  public Routing reversed() {
    return new ClusterRouting(client, namespace, spec, move.reversed(), hooks.reversed());
  }
}
