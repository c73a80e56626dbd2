package io.tablewright.transfer.chunk;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.schema.model.Table;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChunkSizeTest {
  @ParameterizedTest
  @CsvSource({"0, 1, 10000, 10000", "0, 1000, 90, 130", "500, 100, 1500, 3000", "0, 20000, 10, 20"})
  void batchesSettleWhereTheirRowsTakeATenthOfASecondMore(
      long fixedMillis, long microsPerRow, int atLeast, int atMost) {
    ChunkSize size = ChunkSize.forBatches(new Table.Size(1_000_000, 100, 100_000_000), 100_000);

    for (int batch = 0; batch < 100; batch++) {
      size.record(
          size.rows(),
          Duration.ofMillis(fixedMillis).plusNanos(1_000 * microsPerRow * size.rows()));
    }

    assertThat(size.rows()).isBetween(atLeast, atMost);
  }
}
