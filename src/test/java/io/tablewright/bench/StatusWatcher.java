package io.tablewright.bench;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.client.Watcher;
import io.fabric8.kubernetes.client.WatcherException;
import io.tablewright.api.Durations;
import io.tablewright.e2e.ApiServer;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** Adds up the time in each phase, and notes the estimates, as a watch of the status shows them. */
final class StatusWatcher implements Watcher<GenericKubernetesResource> {
  final Map<Measurement, Double> figures = new EnumMap<>(Measurement.class);
  final CompletableFuture<JsonNode> end = new CompletableFuture<>();
  int largestStatus;
  private final long start = System.nanoTime();
  private final TreeMap<Long, String> etas = new TreeMap<>();
  private String phase = "";
  private long since = start;

  @Override
  public void eventReceived(Action action, GenericKubernetesResource work) {
    if (end.isDone()) {
      return;
    }
    long now = System.nanoTime();
    figures.merge(Measurement.ofPhase(phase), (now - since) / 1e9, Double::sum);
    since = now;
    JsonNode status =
        ApiServer.shared()
            .client()
            .getKubernetesSerialization()
            .convertValue(work, JsonNode.class)
            .path("status");
    phase = status.path("phase").asText();
    largestStatus = Math.max(largestStatus, status.toString().length());
    etas.put(now, status.at("/progress/eta").asText("0"));
    // Stop at an error, since the run would otherwise measure the pause before the retry.
    if (phase.matches("Completed|Failed")
        || status.at("/conditions/0/reason").asText().endsWith("Error")) {
      figures.put(
          Measurement.PLANNED,
          ratio(status.at("/plan/estimate/duration").asText("0"), now - start));
      Optional.ofNullable(etas.floorEntry((start + now) / 2))
          .ifPresent(
              eta -> figures.put(Measurement.ETA, ratio(eta.getValue(), now - eta.getKey())));
      end.complete(status);
    }
  }

  private static double ratio(String estimate, long actualNanos) {
    return (double) Durations.parse(estimate).toNanos() / actualNanos;
  }

  @Override
  public void onClose(WatcherException cause) {
    end.completeExceptionally(cause);
  }
}
