package io.tablewright.operator.github;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.tablewright.binding.text.Texts;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Calls GitHub's checks API for one repository, signed in as a GitHub App. Every failure is a
 * {@link Problem}. Until the backoff after a failure has passed, calls send nothing and throw that
 * problem again. Not thread-safe.
 */
final class GitHubApp {
  private static final Duration TIMEOUT = Duration.ofSeconds(12);
  private static final Duration TOKEN_RENEWAL_MARGIN = Duration.ofMinutes(5);
  private static final Duration INITIAL_BACKOFF = Duration.ofSeconds(1);
  private static final Duration MAX_BACKOFF = Duration.ofMinutes(1);
  private static final int MAX_EXCERPT_LENGTH = 200;
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private final String api;
  private final String repository;
  private final String appId;
  private final PrivateKey key;
  private long id;
  private String token = "";
  private Instant tokenExpiry = Instant.MIN;
  private @Nullable Problem lastProblem;
  private Instant pausedUntil = Instant.MIN;
  private Duration backoff = INITIAL_BACKOFF;

  GitHubApp(URI api, String repository, String appId, PrivateKey key) {
    this.api = api.toString().replaceFirst("/+$", "");
    this.repository = repository;
    this.appId = appId;
    this.key = key;
  }

  /** Returns the App's numeric id, even if the Secret holds its client id. */
  long id() {
    signIn();
    return id;
  }

  void requireAvailable() {
    if (lastProblem != null && Instant.now().isBefore(pausedUntil)) {
      throw lastProblem;
    }
  }

  /** Sends a request. {@code path} is relative to the repository's URL. */
  JsonNode call(String method, String path, @Nullable Object body) {
    signIn();
    JsonNode answer = send(method, "/repos/" + repository + path, token, body);
    backoff = method.equals("GET") ? backoff : INITIAL_BACKOFF;
    return answer;
  }

  private void signIn() {
    if (Instant.now().plus(TOKEN_RENEWAL_MARGIN).isBefore(tokenExpiry)) {
      return;
    }
    JsonNode installation =
        send("GET", "/repos/" + repository + "/installation", signedJwt(), null);
    id = installation.path("app_id").asLong();
    JsonNode granted =
        send(
            "POST",
            "/app/installations/%d/access_tokens".formatted(installation.path("id").asLong()),
            signedJwt(),
            Map.of(
                "repositories",
                List.of(repository.split("/", 2)[1]),
                "permissions",
                Map.of("checks", "write")));
    token = granted.path("token").asText();
    try {
      tokenExpiry = Instant.parse(granted.path("expires_at").asText());
    } catch (DateTimeParseException e) {
      throw unavailable("gave no token");
    }
  }

  /**
   * Returns the App's JSON Web Token, dated a minute back in case this clock is ahead of GitHub's.
   */
  private String signedJwt() {
    long now = Instant.now().getEpochSecond();
    Base64.Encoder encoder = Base64.getUrlEncoder().withoutPadding();
    String signed =
        Stream.of(
                Map.of("alg", "RS256", "typ", "JWT"),
                Map.of("iat", now - 60, "exp", now + 480, "iss", appId))
            .map(part -> encoder.encodeToString(Json.write(part).getBytes(UTF_8)))
            .collect(joining("."));
    try {
      Signature signature = Signature.getInstance("SHA256withRSA");
      signature.initSign(key);
      signature.update(signed.getBytes(UTF_8));
      return signed + "." + encoder.encodeToString(signature.sign());
    } catch (GeneralSecurityException e) {
      throw Problem.waiting(
              Reason.SecretIncomplete, "The privateKey of the GitHub App is no RSA key.")
          .withRemedy("Replace it.");
    }
  }

  private JsonNode send(String method, String path, String bearer, @Nullable Object body) {
    requireAvailable();
    CompletableFuture<HttpResponse<String>> pending =
        CLIENT.sendAsync(
            HttpRequest.newBuilder(URI.create(api + path))
                .method(
                    method,
                    body == null
                        ? HttpRequest.BodyPublishers.noBody()
                        : HttpRequest.BodyPublishers.ofString(Json.write(body)))
                .headers(
                    "Authorization",
                    "Bearer " + bearer,
                    "Accept",
                    "application/vnd.github+json",
                    "Content-Type",
                    "application/json",
                    "X-GitHub-Api-Version",
                    "2022-11-28",
                    "User-Agent",
                    "tablewright")
                .build(),
            HttpResponse.BodyHandlers.ofString());
    try {
      return read(pending.get(TIMEOUT.toMillis(), TimeUnit.MILLISECONDS));
    } catch (TimeoutException e) {
      throw unavailable("did not answer in time");
    } catch (ExecutionException e) {
      throw unavailable(
          "could not be reached (%s)"
              .formatted(requireNonNullElse(e.getCause(), e).getClass().getSimpleName()));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("The operator is stopping");
    } finally {
      pending.cancel(true);
    }
  }

  private JsonNode read(HttpResponse<String> response) {
    int status = response.statusCode();
    JsonNode body = parse(response.body());
    if (status / 100 == 2 && body.isObject()) {
      return body;
    }
    if (status / 100 == 2 || status >= 500) {
      throw unavailable(status >= 500 ? "answered " + status : "gave an answer that is not JSON");
    }
    String message = Texts.singleLine(body.path("message").asText());
    if (status == 429
        || (status == 403
            && (message.contains("rate limit")
                || response.headers().firstValue("retry-after").isPresent()))) {
      Instant until = endOfLimit(response.headers()).truncatedTo(ChronoUnit.SECONDS).plusSeconds(1);
      throw pauseUntil(
          until,
          Problem.waiting(
              Reason.GitHubRateLimited,
              "GitHub's rate limit is reached. Waiting until " + until + "."));
    }
    if (status == 401) {
      tokenExpiry = Instant.MIN;
    }
    throw backOff(
        Problem.needsAction(
                Reason.GitHubRefused,
                "GitHub answered %d: %s."
                    .formatted(
                        status,
                        message.substring(0, Math.min(message.length(), MAX_EXCERPT_LENGTH))))
            .withRemedy(
                "Check the repository, the commit, the Secret, and that the App is installed there"
                    + " and may write checks."));
  }

  private static JsonNode parse(String body) {
    try {
      return requireNonNullElse(Json.read(body, JsonNode.class), MissingNode.getInstance());
    } catch (IllegalArgumentException _other) {
      return MissingNode.getInstance();
    }
  }

  /** Returns when the rate limit ends, trying the headers in the order that GitHub documents. */
  private static Instant endOfLimit(HttpHeaders headers) {
    Function<String, Optional<Long>> number =
        name ->
            headers.firstValue(name).filter(text -> text.matches("\\d{1,12}")).map(Long::valueOf);
    return number
        .apply("retry-after")
        .map(Instant.now()::plusSeconds)
        .or(
            () ->
                number
                    .apply("x-ratelimit-remaining")
                    .filter(left -> left == 0)
                    .flatMap(_none -> number.apply("x-ratelimit-reset"))
                    .map(Instant::ofEpochSecond))
        .orElseGet(() -> Instant.now().plus(MAX_BACKOFF));
  }

  private Problem unavailable(String what) {
    return backOff(
        Problem.waiting(
            Reason.GitHubUnavailable,
            "GitHub %s. It is tried again, and no work waits for it.".formatted(what)));
  }

  private Problem backOff(Problem problem) {
    Instant until = Instant.now().plus(backoff);
    backoff = Collections.min(List.of(backoff.multipliedBy(2), MAX_BACKOFF));
    return pauseUntil(until, problem);
  }

  private Problem pauseUntil(Instant until, Problem problem) {
    pausedUntil = until;
    lastProblem = problem;
    return problem;
  }
}
