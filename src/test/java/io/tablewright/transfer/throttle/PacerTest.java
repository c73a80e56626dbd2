package io.tablewright.transfer.throttle;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PacerTest {
  @ParameterizedTest
  @CsvSource({"Fastest, 2147483647", "Balanced, 2147483647", "Gentle, 1"})
  void onlyGentleLimitsAnIndexBuild(Pace pace, int threads) {
    Pacer pacer =
        new Pacer(() -> new Controls.CopySettings(4, pace, Deferral.Auto, false), List.of());
    assertThat(pacer.threadsForIndexBuild()).isEqualTo(threads);
  }
}
