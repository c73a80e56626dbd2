package io.tablewright.transfer.cutover;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.LogContext;
import io.tablewright.transfer.job.PreparedTransfer;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.EnumMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The times at which one cutover attempt passed its steps. They are logged as one line afterwards,
 * so that writers never wait for the log.
 */
final class CutoverTimeline {
  private static final Logger LOG = LoggerFactory.getLogger(CutoverTimeline.class);

  /** The steps that follow the request for the locks. */
  enum Step {
    LOCK_HELD("lock held"),
    DRAINED("drained"),
    /** The sources have committed: a migration's swap, or a move's fence. */
    SWAPPED("swapped"),
    /** All that follows the commit is done, which for a move includes publishing the routing. */
    PUBLISHED("published");

    private final String label;

    Step(String label) {
      this.label = label;
    }
  }

  private final int attempt;
  private final Instant lockAsked = Instant.now();
  private final long lockAskedNanos = System.nanoTime();
  private final Map<Step, Duration> reached = new EnumMap<>(Step.class);

  /** Starts the timeline, just before the locks are requested. */
  CutoverTimeline(int attempt) {
    this.attempt = attempt;
  }

  void reached(Step step) {
    reached.put(step, Duration.ofNanos(System.nanoTime() - lockAskedNanos));
  }

  /** The line has the shard and the table as fields if the transfer has only one of each. */
  void log(PreparedTransfer prepared, Duration lockTime) {
    String steps =
        reached.entrySet().stream()
            .map(step -> ", %s +%d ms".formatted(step.getKey().label, step.getValue().toMillis()))
            .collect(joining());
    LogContext.run(
        prepared.sources().size() == 1 ? prepared.sources().get(0).toString() : "",
        prepared.tables().size() == 1 ? prepared.tables().get(0).table().name().table() : "",
        () ->
            LOG.info(
                "Cutover attempt {} {}: lock asked at {}{}; lock released +{} ms",
                attempt,
                reached.containsKey(Step.PUBLISHED) ? "succeeded" : "did not finish",
                lockAsked.truncatedTo(ChronoUnit.MILLIS),
                steps,
                lockTime.toMillis()));
  }
}
