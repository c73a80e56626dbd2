package io.tablewright.transfer.throttle;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ThreadLimitTest {
  private final ThreadLimit limit = new ThreadLimit();

  /** The threads after each window, in which two commits take this long and the others 2 ms. */
  private List<Integer> after(Pace pace, int maxThreads, int... slowestMillis) {
    Controls.CopySettings settings =
        new Controls.CopySettings(maxThreads, pace, Deferral.Auto, false);
    List<Integer> threads = new ArrayList<>();
    for (int slowest : slowestMillis) {
      for (int commit = 0; commit < ThreadLimit.WINDOW; commit++) {
        limit.record(Duration.ofMillis(commit % 10 == 3 ? slowest : 2), settings);
      }
      threads.add(limit.threads(settings));
    }
    return threads;
  }

  @Test
  void anIdleServerSoonGetsAllThreadsAndNoMore() {
    assertThat(after(Pace.Balanced, 12, 2, 2, 2, 2, 2)).containsExactly(2, 4, 8, 12, 12);
  }

  @Test
  void slowCommitsTakeThreadsAwayButLeaveOne() {
    assertThat(after(Pace.Balanced, 8, 2, 2, 2, 90, 90, 90, 90, 90))
        .containsExactly(2, 4, 8, 4, 3, 2, 1, 1);
  }

  @Test
  void threadsComeBackOnlyAfterSeveralGoodWindows() {
    after(Pace.Balanced, 4, 90);
    assertThat(after(Pace.Balanced, 4, 2, 2, 2, 2, 2)).containsExactly(1, 1, 1, 2, 3);
  }

  @Test
  void oneSlowCommitIsIgnored() {
    Controls.CopySettings settings =
        new Controls.CopySettings(4, Pace.Balanced, Deferral.Auto, false);
    for (int commit = 0; commit < ThreadLimit.WINDOW; commit++) {
      limit.record(Duration.ofMillis(commit == 0 ? 900 : 2), settings);
    }
    assertThat(limit.threads(settings)).isEqualTo(2);
  }

  @Test
  void thePaceSaysWhatIsSlow() {
    assertThat(after(Pace.Balanced, 4, 9, 9)).containsExactly(2, 4);
    assertThat(after(Pace.Gentle, 4, 9, 9)).containsExactly(3, 2);
    assertThat(after(Pace.Fastest, 4, 900)).containsExactly(4);
  }
}
