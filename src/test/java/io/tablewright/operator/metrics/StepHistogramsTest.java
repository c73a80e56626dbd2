package io.tablewright.operator.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.tablewright.common.Json;
import io.tablewright.transfer.progress.JobListener.TimedStep;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What Prometheus reads from the histograms, and the form in which a worker stores them. */
class StepHistogramsTest {
  private final StepHistograms histograms = new StepHistograms();

  private static StepTimings chunk(long millis) {
    return StepTimings.of(TimedStep.CHUNK, Duration.ofMillis(millis));
  }

  private List<String> scrape() throws IOException {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    PrometheusTextFormatWriter.create().write(text, histograms.collect());
    return text.toString(UTF_8).lines().toList();
  }

  @Test
  void aDurationCountsForItsStepAndKindAndAddsNoSeries() throws IOException {
    int lines = scrape().size();
    histograms.add("ShardMove", chunk(500));
    histograms.add("ShardMove", chunk(750));
    histograms.add("SchemaMigration", StepTimings.of(TimedStep.SYNC, Duration.ZERO));
    histograms.add("SchemaMigration", StepTimings.of(TimedStep.STALL, Duration.ofHours(1)));
    assertThat(scrape())
        .hasSize(lines)
        .contains(
            "tablewright_chunk_duration_seconds_bucket{kind=\"ShardMove\",le=\"0.25\"} 0",
            "tablewright_chunk_duration_seconds_bucket{kind=\"ShardMove\",le=\"0.5\"} 1",
            "tablewright_chunk_duration_seconds_bucket{kind=\"ShardMove\",le=\"1.0\"} 2",
            "tablewright_chunk_duration_seconds_sum{kind=\"ShardMove\"} 1.25",
            "tablewright_chunk_duration_seconds_count{kind=\"SchemaMigration\"} 0",
            "tablewright_sync_duration_seconds_bucket{kind=\"SchemaMigration\",le=\"0.005\"} 1",
            "tablewright_stall_duration_seconds_bucket{kind=\"SchemaMigration\",le=\"60.0\"} 0",
            "tablewright_stall_duration_seconds_bucket{kind=\"SchemaMigration\",le=\"+Inf\"} 1");
  }

  @Test
  void storedTotalsGiveTheIncreaseSinceAnEarlierReading() {
    StepTimings totals = StepTimings.parse(Json.write(chunk(20).plus(chunk(700))));
    assertThat(totals.since(chunk(20))).isEqualTo(chunk(700));
    assertThat(StepTimings.NONE.since(totals)).isEqualTo(StepTimings.NONE);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "null", "{}", "[1]", "{\"chunk\": {\"counts\": [1], \"sumMicros\": 1}}"})
  void unreadableTotalsCountAsNone(String json) {
    assertThat(StepTimings.parse(json)).isEqualTo(StepTimings.NONE);
  }
}
