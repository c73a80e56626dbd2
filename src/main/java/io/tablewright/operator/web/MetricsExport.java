package io.tablewright.operator.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.micrometer.prometheus.PrometheusConfig;
import io.micrometer.prometheus.PrometheusMeterRegistry;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.instrumentation.jvm.JvmMemoryMetrics;
import io.prometheus.metrics.instrumentation.jvm.JvmThreadsMetrics;
import io.prometheus.metrics.instrumentation.jvm.ProcessMetrics;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.tablewright.operator.metrics.StepHistograms;
import jakarta.inject.Singleton;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/**
 * The registry that Quarkus's Micrometer extension serves. Micrometer would rename the JVM's
 * metrics, and cannot take histograms that a worker has already counted. So Tablewright's metrics
 * are collected with the Prometheus client, and follow any Micrometer meters in each scrape.
 */
@Singleton
final class MetricsExport extends PrometheusMeterRegistry {
  private final PrometheusRegistry collected = new PrometheusRegistry();

  MetricsExport(
      WorkCache cache,
      StepHistograms histograms,
      @ConfigProperty(name = "quarkus.application.version") String version) {
    super(PrometheusConfig.DEFAULT);
    collected.register(new Metrics(cache, version));
    collected.register(histograms);
    JvmMemoryMetrics.builder().register(collected);
    JvmThreadsMetrics.builder().register(collected);
    ProcessMetrics.builder().register(collected);
  }

  /** {@link HttpRoutes} sees to it that the content type is always Prometheus's text format. */
  @Override
  public String scrape(String contentType) {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    try {
      PrometheusTextFormatWriter.create().write(text, collected.scrape());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return super.scrape(contentType) + text.toString(UTF_8);
  }
}
