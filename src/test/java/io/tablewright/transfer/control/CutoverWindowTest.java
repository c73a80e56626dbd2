package io.tablewright.transfer.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import java.time.Instant;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CutoverWindowTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "Mon-Fri 02:00-04:00 UTC | 2026-01-05T02:00:00Z | ",
        "Mon-Fri 02:00-04:00 UTC | 2026-01-05T04:00:00Z | 2026-01-06T02:00:00Z",
        "mon-fri 2:00 - 4:00 | 2026-01-09T05:00:00Z | 2026-01-12T02:00:00Z",
        "Fri 22:00-02:00 | 2026-01-10T01:59:59Z | ",
        "Fri 22:00-02:00 | 2026-01-09T01:00:00Z | 2026-01-09T22:00:00Z",
        "Saturday-Monday, Wed 00:00-24:00 | 2026-01-06T12:00:00Z | 2026-01-07T00:00:00Z",
        "02:00-04:00 +05:30 | 2026-01-05T00:00:00Z | 2026-01-05T20:30:00Z",
        "Sun 02:00-04:00 europe/paris | 2026-07-01T00:00:00Z | 2026-07-05T00:00:00Z",
        "Sun 02:00-04:00 Europe/Paris | 2026-03-28T00:00:00Z | 2026-03-29T01:00:00Z",
        "Sun 02:00-03:00 Europe/Paris | 2026-03-28T00:00:00Z | 2026-04-05T00:00:00Z"
      })
  void opensNext(String window, Instant now, Instant opening) {
    assertThat(CutoverWindow.parse(window).nextOpening(now))
        .isEqualTo(Optional.ofNullable(opening));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "nights | of the form",
        "Mon 25:00-02:00 | two different times",
        "02:00-02:00 | two different times",
        "Mo 02:00-04:00 | 'Mo'",
        "Mon- 02:00-04:00 | where a day",
        "02:00-04:00 Mars/Olympus | time zone"
      })
  void namesWhatIsWrong(String window, String complaint) {
    assertThatThrownBy(() -> CutoverWindow.parse(window))
        .isInstanceOf(Problem.class)
        .hasMessageContaining(complaint);
  }
}
