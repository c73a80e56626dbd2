package io.tablewright.testing;

import io.tablewright.transfer.progress.CutoverTimer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Keeps what a {@link CutoverTimer} reports. */
public final class RecordedStalls implements CutoverTimer.Output {
  public final List<Long> soFarMillis = new ArrayList<>();
  public final List<Long> endedMillis = new ArrayList<>();
  public final List<String> messages = new ArrayList<>();
  public int overruns;

  @Override
  public void stalled(Duration stall) {
    soFarMillis.add(stall.toMillis());
  }

  @Override
  public void stallEnded(Duration stall) {
    endedMillis.add(stall.toMillis());
  }

  @Override
  public void stallExceeded(String message, boolean first) {
    messages.add(message);
    overruns += first ? 1 : 0;
  }
}
