package io.tablewright.operator.web;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** How the charts' history merges samples to stay bounded. */
class ProgressHistoryTest {
  @Test
  void aLongHistoryStaysSmallAndKeepsItsBeginningItsEndAndItsPeak() {
    ProgressHistory history = new ProgressHistory();
    IntStream.range(0, 100_000)
        .forEach(
            time ->
                history.add(
                    new ProgressHistory.Sample(time, time % 2 * 100, time == 777 ? 60 : 1)));
    List<ProgressHistory.Sample> samples = history.samples();
    assertThat(samples)
        .hasSizeBetween(120, 240)
        .allMatch(sample -> Math.abs(sample.rowsPerSecond() - 50) < 1);
    assertThat(samples.get(0).time()).isLessThan(1_000);
    assertThat(samples.get(samples.size() - 1).time()).isEqualTo(99_999);
    assertThat(samples).filteredOn(sample -> sample.lagSeconds() == 60).hasSize(1);
  }
}
