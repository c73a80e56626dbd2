package io.tablewright.operator.kube;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.binding.text.Texts;
import io.tablewright.common.LogContext;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.event.Level;

/**
 * Writes the operator's log entries about a resource, with the same fields as the engine's entries
 * (see {@link LogContext}).
 */
public final class ResourceLog {
  private static final Logger LOG = LoggerFactory.getLogger(ResourceLog.class);
  private static final Duration CONFLICT_RETRY_DELAY = Duration.ofMillis(100);

  /** The field that only the entries of Events have. */
  private static final String REASON_FIELD = "reason";

  private ResourceLog() {}

  /** Returns {@code Kind namespace/name}, which is how the engine names work too. */
  public static String subject(HasMetadata resource) {
    return "%s %s/%s"
        .formatted(
            resource.getKind(),
            resource.getMetadata().getNamespace(),
            resource.getMetadata().getName());
  }

  /** Logs a decision of the operator that has no Event. */
  public static void info(HasMetadata resource, String message) {
    withFields(Map.of(LogContext.WORK, subject(resource)), () -> LOG.info("{}", message));
  }

  public static void warn(HasMetadata resource, String message) {
    withFields(
        Map.of(LogContext.WORK, subject(resource)),
        () -> LOG.warn("{}: {}", subject(resource), Texts.singleLine(message)));
  }

  static void event(
      HasMetadata resource,
      boolean warning,
      String reason,
      String message,
      String shard,
      String table) {
    withFields(
        Map.of(
            LogContext.WORK,
            subject(resource),
            REASON_FIELD,
            reason,
            LogContext.SHARD,
            shard,
            LogContext.TABLE,
            table),
        () ->
            LOG.atLevel(warning ? Level.WARN : Level.INFO)
                .log("{}: {}: {}", subject(resource), reason, Texts.singleLine(message)));
  }

  /**
   * Logs why a reconciliation failed, and returns the delay before the next. A write conflict is
   * retried almost at once, and is not logged.
   */
  public static Duration logFailureAndGetDelay(
      RuntimeException failure, HasMetadata resource, Duration pollInterval) {
    if (ApiErrors.isConflict(failure)) {
      return CONFLICT_RETRY_DELAY;
    }
    if (failure instanceof KubernetesClientException gone
        && gone.getCode() == HttpURLConnection.HTTP_NOT_FOUND) {
      return pollInterval; // The resource has just been deleted.
    }
    withFields(
        Map.of(LogContext.WORK, subject(resource)),
        () -> {
          if (failure instanceof KubernetesClientException) {
            LOG.warn(
                "{} waits for the API server: {}",
                subject(resource),
                Texts.singleLine(ApiErrors.rootMessage(failure)));
          } else {
            LOG.error("{} could not be reconciled", subject(resource), failure);
          }
        });
    return pollInterval;
  }

  private static void withFields(Map<String, String> fields, Runnable entry) {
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
