package io.tablewright.compatibility;

import static io.tablewright.compatibility.PinCluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpServer;
import io.tablewright.testing.MySqlServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Lists the routes, metrics and hook calls of a running operator, by giving it work to show. */
record HttpSurface(PinCluster cluster, PinDatabases mysql, PackagedBuild.OperatorUrls urls) {
  private static final List<String> ROUTES = List.of("/", "/healthz", "/readyz", "/metrics");
  private static final Set<String> VARYING_FIELDS = Set.of("/attempt", "/name", "/from", "/to");
  private static final Pattern SERIES = Pattern.compile("(?m)^(tablewright_\\w+)(\\{.*})? ");
  private static final Pattern LABEL = Pattern.compile("(\\w+)=\"");
  private static final Pattern TYPE = Pattern.compile("(?m)^# TYPE (tablewright_.*)");
  private static final HttpClient CLIENT =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  Set<String> observe(List<PinScenario> scenarios) {
    Set<String> lines = new ConcurrentSkipListSet<>();
    PinScenario tenant =
        scenarios.stream()
            .filter(each -> each.change().at("/spec").has("tenant"))
            .findFirst()
            .orElseThrow();
    // Some metrics have a series only while work is in such a state.
    Map<String, String> controlsByReason =
        Map.of(
            "DependencyMissing", "{dependsOn: [missing]}",
            "ApprovalRequired", "{approval: {required: true}}",
            "Query", "{throttle: {query: SELECT 1}}");
    Map<String, JsonNode> works = new HashMap<>();
    controlsByReason.forEach(
        (reason, controls) ->
            works.put(
                reason,
                start(tenant.named(reason.toLowerCase(Locale.ROOT) + "-metric"), controls)));
    observeHooks(tenant.named("hooks"), lines);
    works.forEach((reason, work) -> cluster.awaitReason(work, reason));
    eventually(
        () ->
            controlsByReason
                .keySet()
                .forEach(
                    reason ->
                        assertThat(get(urls.metrics() + "/metrics").body())
                            .containsPattern(
                                "name=\"%s-metric\".*\"%s\""
                                    .formatted(reason.toLowerCase(Locale.ROOT), reason))));
    String metrics = get(urls.metrics() + "/metrics").body();
    TYPE.matcher(metrics).results().forEach(type -> lines.add("metric " + type.group(1)));
    for (MatchResult series : SERIES.matcher(metrics).results().toList()) {
      LABEL
          .matcher(String.valueOf(series.group(2)))
          .results()
          .forEach(label -> lines.add("metric " + series.group(1) + " label " + label.group(1)));
    }
    Map.of("metrics-address", urls.metrics(), "page-port", urls.page())
        .forEach(
            (setting, url) ->
                ROUTES.stream()
                    .filter(route -> get(url + route).statusCode() == 200)
                    .forEach(route -> lines.add("route " + setting + " " + route)));
    return lines;
  }

  private JsonNode start(PinScenario scenario, String controls) {
    mysql.createUnchanged(scenario);
    scenario.prerequisites(mysql.port()).forEach(cluster::create);
    return cluster.create(scenario.manifest(controls));
  }

  /**
   * A second move has its first hook refused, so that the hook for an aborted attempt is called
   * too.
   */
  private void observeHooks(PinScenario move, Set<String> lines) {
    Set<String> called = new ConcurrentSkipListSet<>();
    HttpServer receiver = listen();
    receiver.createContext(
        "/",
        call -> {
          String hook = "hook " + call.getRequestMethod() + " " + call.getRequestURI().getPath();
          call.getRequestHeaders().keySet().stream()
              .filter(header -> header.matches("(?i)tablewright-.*|idempotency-key|content-type"))
              .forEach(header -> lines.add(hook + " header " + header));
          PinFiles.leaves(PinFiles.parse(new String(call.getRequestBody().readAllBytes(), UTF_8)))
              .forEach(
                  (field, value) ->
                      lines.add(
                          "%s field %s %s"
                              .formatted(
                                  hook,
                                  field,
                                  VARYING_FIELDS.contains(field) ? value.getNodeType() : value)));
          called.add(call.getRequestURI().getPath());
          call.sendResponseHeaders(
              "refuse".equals(call.getRequestURI().getQuery()) ? 503 : 204, -1);
          call.close();
        });
    receiver.start();
    try {
      String controls =
          "{routing: {hooks: {secretName: mysql, beforeFence: '%1$s/beforeFence', afterSwitch: '%1$s/afterSwitch', afterAbort: '%1$s/afterAbort'}}}"
              .formatted("http://" + MySqlServer.HOST + ":" + receiver.getAddress().getPort());
      start(move.named("refused"), controls.replace("/beforeFence", "/beforeFence?refuse"));
      cluster.awaitPhase(start(move, controls), "Completed");
      eventually(() -> assertThat(called).contains("/afterSwitch", "/afterAbort"));
    } finally {
      receiver.stop(0);
    }
  }

  private static HttpServer listen() {
    try {
      return HttpServer.create(new InetSocketAddress(MySqlServer.HOST, 0), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static HttpResponse<String> get(String url) {
    return CLIENT
        .sendAsync(
            HttpRequest.newBuilder(URI.create(url)).timeout(Duration.ofMinutes(1)).build(),
            HttpResponse.BodyHandlers.ofString())
        .join();
  }
}
