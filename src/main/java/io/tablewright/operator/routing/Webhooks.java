package io.tablewright.operator.routing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Durations;
import io.tablewright.api.RoutingSpec;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.request.Hooks;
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
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Calls a move's hooks as signed HTTP requests. Only the status code of a response is used or
 * shown.
 *
 * @param allowed the hosts that may be called
 * @param key supplies the signing key. It is read for each call, so that it can be rotated
 * @param moveFields the fields that describe the move in every request body
 */
record Webhooks(
    RoutingSpec.HookSpec spec,
    AllowList allowed,
    Supplier<String> key,
    Map<String, Object> moveFields)
    implements Hooks {
  private static final String ALGORITHM = "HmacSHA256";
  private static final int MIN_KEY_BYTES = 16;
  private static final HttpClient CLIENT =
      HttpClient.newBuilder()
          .followRedirects(HttpClient.Redirect.NEVER)
          .proxy(HttpClient.Builder.NO_PROXY)
          .version(HttpClient.Version.HTTP_1_1)
          .build();

  /** Throws a {@link Problem} if a URL or the signing key is unusable. No hook is called. */
  void check() {
    Stream.of(Event.values()).forEach(this::address);
    sign("");
  }

  @Override
  public boolean areSet() {
    return true;
  }

  @Override
  public Optional<String> call(Event event, String attempt) {
    return address(event)
        .flatMap(
            uri -> {
              String id = attempt + "-" + event;
              String time = String.valueOf(Instant.now().getEpochSecond());
              Map<String, Object> fields = new TreeMap<>(moveFields);
              fields.putAll(Map.of("version", 1, "event", event, "attempt", attempt));
              String body = Json.write(fields);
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
                          "v1=" + sign(id + "." + time + "." + body))
                      .build());
            });
  }

  private Optional<String> send(HttpRequest request) {
    CompletableFuture<HttpResponse<Void>> answer =
        CLIENT.sendAsync(request, HttpResponse.BodyHandlers.discarding());
    try {
      int status =
          answer
              .get(Durations.parse(spec.timeout()).toMillis(), TimeUnit.MILLISECONDS)
              .statusCode();
      return status / 100 == 2 ? Optional.empty() : Optional.of("answered " + status);
    } catch (TimeoutException e) {
      return Optional.of("did not answer within " + spec.timeout());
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

  private Optional<URI> address(Event event) {
    String url =
        switch (event) {
          case BeforeFence -> spec.beforeFence();
          case AfterSwitch -> spec.afterSwitch();
          case AfterAbort -> spec.afterAbort();
        };
    return Optional.ofNullable(url).map(text -> permitted(event, text));
  }

  /**
   * Parses the URL and checks it against the allow-list. No message shows the URL, since it may
   * hold a token.
   */
  private URI permitted(Event event, String url) {
    URI uri;
    try {
      uri = new URI(url.strip());
    } catch (URISyntaxException e) {
      throw refusal("The URL of hook %s cannot be read: %s.".formatted(event, e.getReason()))
          .withRemedy("Correct it.");
    }
    if (!String.valueOf(uri.getScheme()).matches("(?i)https?")
        || uri.getHost() == null
        || uri.getUserInfo() != null
        || uri.getPort() > 65_535) {
      throw refusal(
              "The URL of hook %s must start with http:// or https:// and a host, and hold no user name."
                  .formatted(event))
          .withRemedy("Correct it.");
    }
    String host = uri.getHost().toLowerCase(Locale.ROOT);
    int port =
        uri.getPort() >= 0 ? uri.getPort() : uri.getScheme().equalsIgnoreCase("https") ? 443 : 80;
    if (!allowed.permits(host, port)) {
      throw refusal(
              "Hook %s goes to %s:%d, which is not on the operator's allow-list."
                  .formatted(event, host, port))
          .withRemedy("Have it added to tablewright.hook-hosts (hookHosts in the chart).");
    }
    return uri;
  }

  private String sign(String text) {
    byte[] secret;
    try {
      secret = key.get().getBytes(UTF_8);
    } catch (KubernetesClientException e) {
      throw Problem.waiting(
          Reason.HookFailed,
          "Waiting for the API server to give Secret %s.".formatted(spec.secretName()));
    }
    if (secret.length < MIN_KEY_BYTES) {
      throw refusal(
              "The signingKey of Secret %s is shorter than %d bytes."
                  .formatted(spec.secretName(), MIN_KEY_BYTES))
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

  private static Problem refusal(String message) {
    return Problem.needsAction(Reason.RoutingRefused, message);
  }
}
