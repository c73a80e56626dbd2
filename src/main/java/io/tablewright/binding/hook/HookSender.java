package io.tablewright.binding.hook;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Durations;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.AllowList;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Sends the signed HTTP requests of all hooks.
 *
 * @param allowed the hosts that may be called
 * @param keys is asked for each call, so that a key can be rotated
 * @param refusalReason the reason of the {@link Problem} for an unusable URL or key
 */
public record HookSender(AllowList allowed, SigningKeys keys, Reason refusalReason) {
  private static final String ALGORITHM = "HmacSHA256";
  public static final int MIN_KEY_BYTES = 16;
  private static final HttpClient CLIENT =
      HttpClient.newBuilder()
          .followRedirects(HttpClient.Redirect.NEVER)
          .proxy(HttpClient.Builder.NO_PROXY)
          .version(HttpClient.Version.HTTP_1_1)
          .build();

  /** Reads the signing keys of one namespace. */
  public interface SigningKeys {
    /** The entry of a Secret that holds the key. */
    String ENTRY = "signingKey";

    /** Returns the key in a Secret, or throws a {@link Problem}. */
    String read(String secretName);
  }

  public HookSender(AllowList allowed, SigningKeys keys) {
    this(allowed, keys, Reason.HookFailed);
  }

  /** A move's cutover hooks are part of its routing, and are refused as such. */
  HookSender forRouting() {
    return new HookSender(allowed, keys, Reason.RoutingRefused);
  }

  /**
   * Posts the fields as JSON. Returns why that failed, or nothing if it succeeded.
   *
   * @param id is equal in all repetitions of one call
   */
  Optional<String> post(
      URI uri, String secretName, String timeout, String id, Map<String, Object> fields) {
    String time = String.valueOf(Instant.now().getEpochSecond());
    Map<String, Object> sorted = new TreeMap<>(fields);
    sorted.put("version", 1);
    String body = Json.write(sorted);
    return send(
        HttpRequest.newBuilder(uri)
            .POST(HttpRequest.BodyPublishers.ofString(body))
            .headers(
                "Content-Type",
                "application/json",
                "Idempotency-Key",
                id,
                "Tablewright-Timestamp",
                time,
                "Tablewright-Signature",
                "v1=" + sign(secretName, id + "." + time + "." + body))
            .build(),
        timeout);
  }

  private Optional<String> send(HttpRequest request, String timeout) {
    CompletableFuture<HttpResponse<Void>> answer =
        CLIENT.sendAsync(request, HttpResponse.BodyHandlers.discarding());
    try {
      int status =
          answer.get(Durations.parse(timeout).toMillis(), TimeUnit.MILLISECONDS).statusCode();
      return status / 100 == 2 ? Optional.empty() : Optional.of("answered " + status);
    } catch (TimeoutException e) {
      return Optional.of("did not answer within " + timeout);
    } catch (ExecutionException e) {
      return Optional.of(
          "could not be reached ("
              + requireNonNullElse(e.getCause(), e).getClass().getSimpleName()
              + ")");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("The work was stopped");
    } finally {
      answer.cancel(true);
    }
  }

  /**
   * Parses the URL and checks it against the allow-list. No message shows the URL, since it may
   * hold a token.
   */
  URI permitted(String hook, String url) {
    URI uri;
    try {
      uri = new URI(url.strip());
    } catch (URISyntaxException e) {
      throw refusal("The URL of hook %s cannot be read: %s.".formatted(hook, e.getReason()))
          .withRemedy("Correct it.");
    }
    if (!String.valueOf(uri.getScheme()).matches("(?i)https?")
        || uri.getHost() == null
        || uri.getUserInfo() != null
        || uri.getPort() > 65_535) {
      throw refusal(
              "The URL of hook %s must start with http:// or https:// and a host, and hold no user name."
                  .formatted(hook))
          .withRemedy("Correct it.");
    }
    String host = uri.getHost().toLowerCase(Locale.ROOT);
    int port =
        uri.getPort() >= 0 ? uri.getPort() : uri.getScheme().equalsIgnoreCase("https") ? 443 : 80;
    if (!allowed.permits(host, port)) {
      throw refusal(
              "Hook %s goes to %s:%d, which is not on the operator's allow-list."
                  .formatted(hook, host, port))
          .withRemedy("Have it added to tablewright.hook-hosts (hookHosts in the chart).");
    }
    return uri;
  }

  String sign(String secretName, String text) {
    byte[] secret;
    try {
      secret = keys.read(secretName).getBytes(UTF_8);
    } catch (KubernetesClientException e) {
      throw Problem.waiting(
          Reason.HookFailed, "Waiting for the API server to give Secret %s.".formatted(secretName));
    }
    if (secret.length < MIN_KEY_BYTES) {
      throw refusal(
              "The signingKey of Secret %s is shorter than %d bytes."
                  .formatted(secretName, MIN_KEY_BYTES))
          .withRemedy("Replace it.");
    }
    try {
      Mac mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(secret, ALGORITHM));
      return HexFormat.of().formatHex(mac.doFinal(text.getBytes(UTF_8)));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  private Problem refusal(String message) {
    return Problem.needsAction(refusalReason, message);
  }
}
