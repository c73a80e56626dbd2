package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.tablewright.testing.MySqlServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.security.PublicKey;
import java.security.Signature;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A fake of GitHub's API for one repository's check runs, with the authentication, paging and
 * errors that GitHub documents.
 */
final class FakeGitHub implements AutoCloseable {
  static final int PORT = MySqlServer.freePort();
  static final int APP = 7;
  static final String UNKNOWN_COMMIT = "f".repeat(40);
  private static final String REPOSITORY = "/api/v3/repos/example/shop";
  private static final ObjectMapper JSON = new ObjectMapper();

  /** An HTTP response. Status zero closes the connection without a response. */
  record Answer(int status, Object body, Map<String, String> headers) {
    static Answer error(int status, String message) {
      return new Answer(status, Map.of("message", message), Map.of());
    }
  }

  /** Lets a test intercept requests. It gets the method and path, and the normal handler. */
  volatile BiFunction<String, Supplier<Answer>, Answer> interceptor =
      (_request, usual) -> usual.get();

  volatile boolean reopensConcludedRuns = true;
  volatile Duration tokenLife = Duration.ofHours(1);
  final Map<String, Instant> tokens = new ConcurrentHashMap<>();
  final List<String> requests = new CopyOnWriteArrayList<>();
  private final List<ObjectNode> runs = new ArrayList<>();
  private final PublicKey key;
  private final HttpServer server;

  FakeGitHub(PublicKey key) throws IOException {
    this.key = key;
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", PORT), 0);
    server.createContext("/", this::serve);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
  }

  /** This app's check runs with the given commit and name, oldest first. */
  synchronized List<JsonNode> runs(String commit, String name) {
    return runs.stream()
        .filter(
            run ->
                run.path("head_sha").asText().equals(commit)
                    && run.path("name").asText().equals(name)
                    && run.at("/app/id").asInt() == APP)
        .<JsonNode>map(JsonNode::deepCopy)
        .toList();
  }

  synchronized ObjectNode add(int app, String commit, String name) {
    ObjectNode run =
        JSON.createObjectNode()
            .put("id", runs.size() + 1)
            .put("head_sha", commit)
            .put("name", name)
            .put("status", "queued")
            .putNull("conclusion");
    run.putObject("app").put("id", app);
    runs.add(run);
    return run;
  }

  private void serve(HttpExchange exchange) throws IOException {
    try (exchange) {
      String request =
          exchange.getRequestMethod()
              + " "
              + exchange.getRequestURI().getPath().replace(REPOSITORY, "");
      JsonNode body = JSON.readTree(exchange.getRequestBody());
      requests.add(request);
      Answer answer = interceptor.apply(request, () -> answer(exchange, request, body));
      if (answer.status() > 0) {
        answer.headers().forEach(exchange.getResponseHeaders()::add);
        exchange.sendResponseHeaders(answer.status(), 0);
        JSON.writeValue(exchange.getResponseBody(), answer.body());
      }
    }
  }

  private synchronized Answer answer(HttpExchange exchange, String request, JsonNode body) {
    String bearer =
        String.valueOf(exchange.getRequestHeaders().getFirst("Authorization"))
            .replace("Bearer ", "");
    if (request.contains("/installation")) {
      return isSigned(bearer)
          ? signIn(request)
          : Answer.error(401, "A JSON web token could not be decoded");
    }
    if (tokens.getOrDefault(bearer, Instant.MIN).isBefore(Instant.now())) {
      return Answer.error(401, "Bad credentials");
    }
    if (request.contains(UNKNOWN_COMMIT)) {
      return Answer.error(422, "No commit found for SHA: " + UNKNOWN_COMMIT);
    }
    if (request.matches("GET /commits/\\w+/check-runs")) {
      return list(
          request.split("/")[2],
          Stream.of(exchange.getRequestURI().getQuery().split("&"))
              .map(pair -> pair.split("="))
              .collect(toMap(pair -> pair[0], pair -> pair[1])));
    }
    if (body.at("/output/summary").asText().getBytes(UTF_8).length > 65_535
        || !body.at("/output/title").isTextual()
        || (body.path("status").asText().equals("completed") && !body.hasNonNull("conclusion"))) {
      return Answer.error(422, "Validation Failed");
    }
    if (request.equals("POST /check-runs")) {
      return write(201, add(APP, body.path("head_sha").asText(), body.path("name").asText()), body);
    }
    return runs.stream()
        .filter(
            run ->
                request.equals("PATCH /check-runs/" + run.path("id"))
                    && run.at("/app/id").asInt() == APP)
        .findFirst()
        .map(run -> write(200, run, body))
        .orElse(Answer.error(404, "Not Found"));
  }

  private Answer signIn(String request) {
    if (request.equals("GET /installation")) {
      return new Answer(200, Map.of("id", 99, "app_id", APP), Map.of());
    }
    if (!request.equals("POST /api/v3/app/installations/99/access_tokens")) {
      return Answer.error(404, "Not Found");
    }
    String token = "ghs_" + UUID.randomUUID();
    tokens.put(token, Instant.now().plus(tokenLife));
    return new Answer(
        201, Map.of("token", token, "expires_at", tokens.get(token).toString()), Map.of());
  }

  private boolean isSigned(String jwt) {
    try {
      String[] parts = jwt.split("\\.");
      Signature signature = Signature.getInstance("SHA256withRSA");
      signature.initVerify(key);
      signature.update((parts[0] + "." + parts[1]).getBytes(UTF_8));
      JsonNode claims = JSON.readTree(Base64.getUrlDecoder().decode(parts[1]));
      long now = Instant.now().getEpochSecond();
      return signature.verify(Base64.getUrlDecoder().decode(parts[2]))
          && claims.path("iss").asInt() == APP
          && claims.path("iat").asLong() <= now
          && claims.path("exp").asLong() > now
          && claims.path("exp").asLong() <= now + 600;
    } catch (GeneralSecurityException | IOException e) {
      return false;
    }
  }

  /** Lists one page of the commit's check runs, newest first. */
  private Answer list(String commit, Map<String, String> query) {
    int size = Math.min(100, Integer.parseInt(query.getOrDefault("per_page", "30")));
    List<ObjectNode> all =
        runs.stream()
            .filter(
                run ->
                    run.path("head_sha").asText().equals(commit)
                        && query
                            .getOrDefault("app_id", run.at("/app/id").asText())
                            .equals(run.at("/app/id").asText()))
            .sorted(Comparator.comparingInt(run -> -run.path("id").asInt()))
            .toList();
    return new Answer(
        200,
        Map.of(
            "total_count",
            all.size(),
            "check_runs",
            all.stream()
                .skip(size * (Long.parseLong(query.getOrDefault("page", "1")) - 1))
                .limit(size)
                .map(JsonNode::deepCopy)
                .toList()),
        Map.of());
  }

  private Answer write(int status, ObjectNode run, JsonNode body) {
    run.set("output", body.path("output"));
    if (body.hasNonNull("conclusion")) {
      run.put("status", "completed").set("conclusion", body.get("conclusion"));
    } else if (reopensConcludedRuns || !run.hasNonNull("conclusion")) {
      run.put("status", body.path("status").asText()).putNull("conclusion");
    }
    return new Answer(status, run.deepCopy(), Map.of());
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
