package io.tablewright.transfer.throttle;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplicaLagTest {
  @ParameterizedTest
  @CsvSource({
    "100, 2000, 10000, 0",
    "100, 4000, 10000, 200",
    "100, 10000, 10000, 800",
    "100, 90000, 10000, 800",
    "60000, 9000, 10000, 10000",
    "100, 5000, 0, 0"
  })
  void theDelayGrowsWithTheLagAndIsBounded(long chunk, long lag, long limit, long delay) {
    assertThat(ReplicaLag.delayAfter(Duration.ofMillis(chunk), lag, limit)).hasMillis(delay);
  }
}
