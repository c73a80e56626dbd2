package io.tablewright.binding.text;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.client.KubernetesClientException;
import java.net.HttpURLConnection;
import java.util.Set;

/** Classifies the errors of the Kubernetes API server, and extracts their messages. */
public final class ApiErrors {

  private ApiErrors() {}

  public static String rootMessage(Throwable failure) {
    if (failure instanceof KubernetesClientException refusal && refusal.getStatus() != null) {
      return refusal.getStatus().getMessage();
    }
    Throwable cause = failure.getCause();
    return cause == null
        ? requireNonNullElse(failure.getMessage(), failure.toString())
        : rootMessage(cause);
  }

  public static boolean isConflict(RuntimeException failure) {
    return failure instanceof KubernetesClientException refusal
        && refusal.getCode() == HttpURLConnection.HTTP_CONFLICT;
  }

  /**
   * Whether the API server understood the request and refused it, so that a retry would not help.
   */
  public static boolean isRefusal(KubernetesClientException failure) {
    return Set.of(400, 403, 404, 413, 422).contains(failure.getCode());
  }
}
