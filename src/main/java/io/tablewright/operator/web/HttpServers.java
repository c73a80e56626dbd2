package io.tablewright.operator.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.instrumentation.jvm.JvmMemoryMetrics;
import io.prometheus.metrics.instrumentation.jvm.JvmThreadsMetrics;
import io.prometheus.metrics.instrumentation.jvm.ProcessMetrics;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.operator.config.InstallationException;
import io.tablewright.operator.config.Settings;
import io.tablewright.operator.metrics.StepHistograms;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves the operator's two ports. The probes and the metrics are open to the cluster. The status
 * page shows every namespace's SQL, so it listens on loopback only, where reaching it takes the
 * right to forward a port.
 */
public final class HttpServers implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HttpServers.class);
  private static final String LOOPBACK = "127.0.0.1";
  private static final Pattern ADDRESS = Pattern.compile("\\[?(.+?)]?:(\\d{1,5})");

  /** An HTTP response, with its content type. */
  record Reply(int status, String type, String body) {
    static final Reply NOT_FOUND = text(404, "There is no such page.");

    static Reply text(int status, String sentence) {
      return new Reply(status, "text/plain; charset=utf-8", sentence + "\n");
    }
  }

  private final Vertx vertx;
  private final WorkCache cache;
  private final PrometheusRegistry registry = new PrometheusRegistry();
  private final List<HttpServer> servers = new ArrayList<>();

  public HttpServers(Vertx vertx, Settings settings, WorkCache cache, StepHistograms histograms) {
    this.vertx = vertx;
    this.cache = cache;
    registry.register(new Metrics(cache));
    registry.register(histograms);
    JvmMemoryMetrics.builder().register(registry);
    JvmThreadsMetrics.builder().register(registry);
    ProcessMetrics.builder().register(registry);
    Matcher address = ADDRESS.matcher(settings.metricsAddress());
    if (!address.matches()) {
      throw new InstallationException(
          "tablewright.metrics-address must be host:port, such as 0.0.0.0:9090.");
    }
    int metrics =
        listen(
            "metrics-address", address.group(1), Integer.parseInt(address.group(2)), this::probe);
    int page = listen("page-port", LOOPBACK, settings.pagePort(), new StatusPage(cache)::answer);
    LOG.info(
        "Metrics are on port {}, and the status page is at http://{}:{}/", metrics, LOOPBACK, page);
  }

  private int listen(
      String setting, String host, int port, Function<HttpServerRequest, Reply> pages) {
    try {
      HttpServer server =
          vertx
              .createHttpServer()
              .requestHandler(request -> answer(request, pages))
              .listen(port, host)
              .toCompletionStage()
              .toCompletableFuture()
              .join();
      servers.add(server);
      return server.actualPort();
    } catch (CompletionException | IllegalArgumentException e) {
      throw new InstallationException(
          "Cannot listen on %s:%d: %s. Change tablewright.%s."
              .formatted(host, port, ApiErrors.rootMessage(e), setting));
    }
  }

  private void answer(HttpServerRequest request, Function<HttpServerRequest, Reply> pages) {
    boolean reads = Set.of(HttpMethod.GET, HttpMethod.HEAD).contains(request.method());
    vertx
        .executeBlocking(
            () -> reads ? pages.apply(request) : Reply.text(405, "This is read-only."), false)
        .otherwise(
            error -> {
              LOG.error("An HTTP request failed", error);
              return Reply.text(500, "See the operator's log.");
            })
        .onSuccess(
            reply ->
                request
                    .response()
                    .setStatusCode(reply.status())
                    .putHeader("Content-Type", reply.type())
                    .putHeader("Cache-Control", "no-store")
                    .putHeader("X-Content-Type-Options", "nosniff")
                    .putHeader(
                        "Content-Security-Policy",
                        "default-src 'self'; frame-ancestors 'none'; base-uri 'none'")
                    .end(reply.body()));
  }

  /**
   * Serves the probes and the metrics. Once started, the process stays live and ready during an
   * outage of the API server, since a restart would only delay recovery.
   */
  private Reply probe(HttpServerRequest request) {
    return switch (request.path()) {
      case "/healthz" -> Reply.text(200, "ok");
      case "/readyz" ->
          cache.isReady() ? Reply.text(200, "ok") : Reply.text(503, "Waiting for the API server.");
      case "/metrics" -> scrape();
      default -> Reply.NOT_FOUND;
    };
  }

  private Reply scrape() {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    try {
      PrometheusTextFormatWriter.create().write(text, registry.scrape());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new Reply(200, PrometheusTextFormatWriter.CONTENT_TYPE, text.toString(UTF_8));
  }

  @Override
  public void close() {
    servers.forEach(HttpServer::close);
  }
}
