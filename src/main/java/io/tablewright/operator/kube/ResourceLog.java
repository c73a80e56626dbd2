package io.tablewright.operator.kube;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.binding.text.Texts;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.event.Level;

/**
 * The log's entries about one resource. In JSON, its name, shard and table are fields of their own.
 */
public final class ResourceLog {
  private static final Logger LOG = LoggerFactory.getLogger(ResourceLog.class);
  private static final Duration AFTER_CONFLICT = Duration.ofMillis(100);

  private ResourceLog() {}

  public static String subject(HasMetadata resource) {
    return "%s %s/%s"
        .formatted(
            resource.getKind(),
            resource.getMetadata().getNamespace(),
            resource.getMetadata().getName());
  }

  static void event(
      HasMetadata resource,
      boolean warning,
      String reason,
      String message,
      String shard,
      String table) {
    with(
        Map.of("resource", subject(resource), "reason", reason, "shard", shard, "table", table),
        () ->
            LOG.atLevel(warning ? Level.WARN : Level.INFO)
                .log("{}: {}: {}", subject(resource), reason, Texts.line(message)));
  }

  /** Logs why a reconciliation failed, and returns the pause before the next. */
  public static Duration logFailureAndGetDelay(
      RuntimeException failure, HasMetadata resource, Duration usual) {
    if (ApiErrors.isConflict(failure)) {
      return AFTER_CONFLICT;
    }
    if (failure instanceof KubernetesClientException gone
        && gone.getCode() == HttpURLConnection.HTTP_NOT_FOUND) {
      return usual; // It has just been deleted.
    }
    with(
        Map.of("resource", subject(resource)),
        () -> {
          if (failure instanceof KubernetesClientException) {
            LOG.warn(
                "{} waits for the API server: {}",
                subject(resource),
                Texts.line(ApiErrors.rootMessage(failure)));
          } else {
            LOG.error("{} could not be reconciled", subject(resource), failure);
          }
        });
    return usual;
  }

  private static void with(Map<String, String> fields, Runnable entry) {
    Map<String, String> before = requireNonNullElse(MDC.getCopyOfContextMap(), Map.of());
    MDC.clear();
    fields.forEach(
        (key, value) -> {
          if (!value.isEmpty()) {
            MDC.put(key, value);
          }
        });
    try {
      entry.run();
    } finally {
      MDC.setContextMap(before);
    }
  }
}
