package io.tablewright.transfer.progress;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.job.StallListener;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Times the cutover of one runner, across its retries: how long the application got no commit (the
 * stall), and how long other connections have blocked the lock.
 */
public final class CutoverTimer implements StallListener {
  /** Where the stalls are reported. */
  public interface Output {
    void stalled(Duration stall);

    /** {@code first} is false for a further message about the same overrun. */
    void stallExceeded(String message, boolean first);
  }

  private final InstantSource clock;
  private final Supplier<Duration> maxStall;
  private final Output output;

  /** By the database's address, because a retry opens a new {@link OwnedDatabase}. */
  private final Map<String, Instant> refusedSince = new HashMap<>();

  private Instant lockRequested = Instant.EPOCH;
  private boolean overrunReported;
  private @Nullable Instant unknownSince;
  private @Nullable Instant blockedSince;

  public CutoverTimer(InstantSource clock, Supplier<Duration> maxStall, Output output) {
    this.clock = clock;
    this.maxStall = maxStall;
    this.output = output;
  }

  public synchronized void lockRequested() {
    lockRequested = clock.instant();
    overrunReported = false;
  }

  public synchronized void lockReleased(Duration stall) {
    record(
        stall,
        "The cutover held up writers for %s",
        "MySQL or this process was slower under the lock than estimated.");
  }

  /**
   * Notes that a commit was interrupted, so that writes may be refused until recovery has looked.
   */
  public synchronized void outcomeUnknown() {
    unknownSince = lockRequested.equals(Instant.EPOCH) ? clock.instant() : lockRequested;
  }

  @Override
  public synchronized void writesRefused(OwnedDatabase database, Instant since) {
    // The stored time is taken a little before the lock, so this process's own is more exact.
    refusedSince.putIfAbsent(
        database.toString(), since.isAfter(lockRequested) ? since : lockRequested);
  }

  @Override
  public synchronized void writesAccepted(OwnedDatabase database) {
    unknownSince = null;
    Instant since = refusedSince.remove(database.toString());
    if (since != null) {
      record(
          Duration.between(since, clock.instant()),
          "The cutover refused writes for %s",
          "It was interrupted or delayed after the lock was taken. Writes are accepted again.");
    }
  }

  public synchronized boolean areWritesRefused() {
    return !refusedSince.isEmpty() || unknownSince != null;
  }

  /** Notes that recovery has looked at every database. */
  public synchronized void recovered() {
    unknownSince = null;
  }

  /** Reports an overrun while it lasts, with the error that keeps the cutover from finishing. */
  public synchronized void recoveryFailed(Problem cause) {
    if (refusedSince.isEmpty()
        && unknownSince != null
        && !overrunReported
        && clock.instant().isAfter(unknownSince.plus(maxStall.get()))) {
      output.stallExceeded(
          "The cutover was interrupted, and may have refused writes for longer than cutover.maxStall (%s). %s"
              .formatted(seconds(maxStall.get()), cause.getMessage()),
          true);
      overrunReported = true;
    }
    refusedSince.values().stream()
        .min(Comparator.naturalOrder())
        .map(since -> Duration.between(since, clock.instant()))
        .ifPresent(
            stall -> {
              if (overrunReported) {
                output.stalled(stall);
              } else {
                record(stall, "The cutover has refused writes for %s so far", cause.getMessage());
              }
            });
  }

  private void record(Duration stall, String what, String cause) {
    output.stalled(stall);
    if (stall.compareTo(maxStall.get()) > 0) {
      output.stallExceeded(
          "%s, longer than cutover.maxStall (%s). %s"
              .formatted(what.formatted(seconds(stall)), seconds(maxStall.get()), cause),
          !overrunReported);
      overrunReported = true;
    }
  }

  private static String seconds(Duration duration) {
    return String.format(Locale.ROOT, "%.1fs", duration.toMillis() / 1000.0);
  }

  /** Notes an attempt that did not get its locks. */
  public synchronized void blocked() {
    blockedSince = requireNonNullElse(blockedSince, clock.instant());
  }

  /**
   * Notes that the locks were acquired, or that the user has postponed the cutover. Other waits,
   * such as the throttle's, leave the timer running, because the blocker may be their cause.
   */
  public synchronized void unblocked() {
    blockedSince = null;
  }

  public synchronized boolean hasBeenBlockedFor(Duration duration) {
    return blockedSince == null
        ? duration.isZero()
        : !clock.instant().isBefore(blockedSince.plus(duration));
  }
}
