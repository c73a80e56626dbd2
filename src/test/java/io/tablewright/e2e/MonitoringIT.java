package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.common.Json;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The metrics, the dashboard, the alerts and the log. */
class MonitoringIT {
  /** These have series only for drifted work or backups, which RoutingDriftIT and BackupIT read. */
  private static final String OCCASIONAL_METRICS =
      " tablewright_work_drifted " + String.join(" ", BackupIT.METRICS);

  private static final Path FILES = Path.of("charts/tablewright/files");

  @AutoClose private final TestNamespace namespace = new TestNamespace();

  private static JsonNode json(String text) {
    return Json.read(text, JsonNode.class);
  }

  @Test
  void theAlertsFireWhenTheyShould() throws IOException {
    Path tests = Path.of("src/test/resources/monitoring/alerts-test.yaml");
    Tool.of("promtool", "test", "rules", tests.toString()).succeeds();
    assertThat(Files.readString(tests))
        .contains(matches("(?<=alert: )\\w+", Files.readString(FILES.resolve("alerts.yaml"))));
  }

  private static List<String> matches(String regex, String text) {
    return Pattern.compile(regex)
        .matcher(text)
        .results()
        .map(MatchResult::group)
        .distinct()
        .toList();
  }

  /** Returns the metrics that the text names. A histogram's series count as the histogram. */
  private static List<String> metricNames(String text) {
    return matches("tablewright_\\w+?(?=(_bucket|_sum|_count)?\\b)", text);
  }

  @Test
  void aRealPrometheusAnswersEveryQueryOfTheDashboard(@TempDir Path folder) throws IOException {
    HelmRelease chart = HelmRelease.watching(namespace);
    OperatorProcess leader = namespace.closeLater(chart.startLeader());
    OperatorProcess standby = namespace.closeLater(chart.start());
    standby.awaitLog("Standing by");
    Function<String, List<Double>> query = startPrometheus(folder, leader, standby);
    TestDatabase shop = namespace.database();
    Writer writer = namespace.writer(shop, 2_000);
    namespace.keyspace("shop", shop);
    AppliedResource work =
        namespace.migration(
            "widen", TestNamespace.WIDEN, "throttle: {query: SELECT 1}", "cutover: {maxStall: 1m}");
    namespace.migration("wrong", "ALTER TABLE absent ADD a INT").awaitPhase("Failed");
    namespace
        .migration("later", "DROP TABLE other", "dependsOn: [widen]")
        .awaitReason("DependencyPending");
    work.awaitCondition("Throttled");
    String dashboard = Files.readString(FILES.resolve("dashboard.json"));
    List<String> queries = json(dashboard).findValuesAsText("expr");
    assertThat(queries)
        .hasSizeGreaterThan(10)
        .allSatisfy(
            text -> Eventually.holds(() -> assertThat(query.apply(text)).as(text).isNotEmpty()));

    String exposed = Http.get("http://" + standby.metricsAddress() + "/metrics");
    Tool.of("promtool", "check", "metrics")
        .fed(
            exposed
                .lines()
                .filter(line -> line.contains("tablewright_"))
                .map(line -> line + "\n")
                .collect(joining()))
        .succeeds();
    assertThat(metricNames(exposed + OCCASIONAL_METRICS))
        .containsAll(metricNames(dashboard + Files.readString(FILES.resolve("alerts.yaml"))))
        .containsExactlyInAnyOrderElementsOf(
            metricNames(Files.readString(Path.of("docs/watching.md"))));

    work.edit("{throttle: {query: ''}}").awaitReady();
    Eventually.holds(
        () ->
            assertThat(query.apply("tablewright_work_rows_copied_total{name='widen'}"))
                .containsExactly(
                    (double) work.number("/status/progress/rowsCopied"),
                    (double) work.number("/status/progress/rowsCopied")));
    Eventually.holds(
        () ->
            assertThat(query.apply("tablewright_work_cutover_stall_seconds{name='widen'} > 0"))
                .hasSize(2));
    for (String step : List.of("chunk", "sync", "stall")) {
      Eventually.holds(
          () ->
              assertThat(query.apply("tablewright_%s_duration_seconds_count > 0".formatted(step)))
                  .as("the leader's histogram of %s time", step)
                  .hasSize(1));
    }
    assertThat(query.apply("tablewright_leader")).containsExactlyInAnyOrder(0.0, 1.0);
    work.delete();
    Eventually.holds(() -> assertThat(query.apply("{name='widen'}")).isEmpty());
    writer.assertMatches(shop);

    List<JsonNode> log = leader.log().lines().map(MonitoringIT::json).toList();
    assertThat(log)
        .filteredOn(
            entry ->
                entry.at("/mdc/reason").asText().equals("Completed")
                    && entry
                        .at("/mdc/resource")
                        .asText()
                        .equals("SchemaMigration " + namespace.name() + "/widen"))
        .singleElement()
        .satisfies(
            entry ->
                assertThat(
                        List.of(entry.at("/mdc/shard").asText(), entry.at("/mdc/table").asText()))
                    .containsExactly("main", "orders"));
    assertThat(log)
        .filteredOn(entry -> entry.at("/mdc/resource").asText().endsWith("/widen"))
        .as("no warnings and no polling lines when all is well")
        .hasSizeLessThan(80)
        .allMatch(entry -> entry.path("level").asText().equals("INFO"))
        .anyMatch(entry -> entry.path("loggerName").asText().startsWith("io.tablewright.transfer."))
        .filteredOn(entry -> entry.path("mdc").has("reason"))
        .as("Events")
        .hasSizeLessThan(12);
    assertThat(standby.log()).hasLineCount(2);
    assertThat(exposed + leader.log()).doesNotContain(MySqlServer.PASSWORD);
  }

  /** Starts Prometheus, and returns a function that evaluates one of the dashboard's queries. */
  private Function<String, List<Double>> startPrometheus(
      Path folder, OperatorProcess leader, OperatorProcess standby) throws IOException {
    Files.writeString(
        folder.resolve("prometheus.yml"),
        "scrape_configs: [{job_name: tablewright, scrape_interval: 500ms, honor_labels: true, static_configs: [{targets: ['%s', '%s']}]}]"
            .formatted(leader.metricsAddress(), standby.metricsAddress()));
    String address = "127.0.0.1:" + MySqlServer.freePort();
    namespace.closeLater(
        Tool.of(
                "prometheus",
                "--config.file=prometheus.yml",
                "--storage.tsdb.path=data",
                "--web.listen-address=" + address)
            .in(folder)
            .start());
    return text ->
        json(Http.get(
                "http://"
                    + address
                    + "/api/v1/query?query="
                    + URLEncoder.encode(
                        text.replace("$namespace", namespace.name())
                            .replace("$__rate_interval", "1m"),
                        UTF_8)))
            .at("/data/result")
            .valueStream()
            .map(series -> series.at("/value/1").asDouble())
            .toList();
  }
}
