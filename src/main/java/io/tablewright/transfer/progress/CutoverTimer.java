package io.tablewright.transfer.progress;

import static java.util.Objects.requireNonNullElse;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.job.StallListener;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Times the cutover of one runner, across its retries: how long the application could not commit
 * (the stall), and how long other connections have blocked the lock.
 *
 * <p>A stall begins when the lock is requested. It ends when the lock is released or, if a fence or
 * guard triggers refuse writes after that, when writes are accepted again.
 *
 * <p>Lock order: this monitor, then that of the {@link Output}.
 */
public final class CutoverTimer implements StallListener {
  /** Where the stalls are reported. */
  public interface Output {
    /** Reports a stall so far. One attempt may report several, as its stall grows. */
    void stalled(Duration stall);

    /** Reports the whole stall of an attempt, once. */
    void stallEnded(Duration stall);

    /** {@code first} is false for a further message about the same overrun. */
    void stallExceeded(String message, boolean first);
  }

  private final InstantSource clock;
  private final Supplier<Duration> maxStall;
  private final Output output;

  /**
   * Since when each database has refused writes. The key is the address, because a retry opens a
   * new {@link OwnedDatabase}.
   */
  @GuardedBy("this")
  private final Map<String, Instant> refusedSince = new HashMap<>();

  @GuardedBy("this")
  private Instant lockRequested = Instant.EPOCH;

  @GuardedBy("this")
  private boolean overrunReported;

  /** Set while it is unknown whether an interrupted commit has left writes refused. */
  @GuardedBy("this")
  private @Nullable Instant unknownSince;

  @GuardedBy("this")
  private @Nullable Instant blockedSince;

  /** The stall of the current attempt so far, or null once its end has been reported. */
  @GuardedBy("this")
  private @Nullable Duration attemptStall;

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

  /** Notes that a commit was interrupted. Until recovery has run, writes may be refused. */
  public synchronized void outcomeUnknown() {
    unknownSince = lockRequested.equals(Instant.EPOCH) ? clock.instant() : lockRequested;
  }

  @Override
  public void writesRefused(OwnedDatabase database, Instant since) {
    writesRefusedAt(database.toString(), since);
  }

  synchronized void writesRefusedAt(String address, Instant since) {
    // The ledger's time is taken a little before the lock, so lockRequested is more exact.
    refusedSince.putIfAbsent(address, since.isAfter(lockRequested) ? since : lockRequested);
  }

  @Override
  public void writesAccepted(OwnedDatabase database) {
    writesAcceptedAt(database.toString());
  }

  synchronized void writesAcceptedAt(String address) {
    unknownSince = null;
    Instant since = refusedSince.remove(address);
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
    attemptEnded();
  }

  /**
   * Reports the attempt's whole stall. While writes may still be refused the stall goes on, and
   * {@link #recovered} reports it.
   */
  public synchronized void attemptEnded() {
    if (attemptStall != null && !areWritesRefused()) {
      output.stallEnded(attemptStall);
      attemptStall = null;
    }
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
    if (!refusedSince.isEmpty()) {
      Duration stall = Duration.between(Collections.min(refusedSince.values()), clock.instant());
      if (overrunReported) {
        output.stalled(stall);
      } else {
        record(stall, "The cutover has refused writes for %s so far", cause.getMessage());
      }
    }
  }

  private synchronized void record(Duration stall, String summaryFormat, String cause) {
    if (attemptStall == null || stall.compareTo(attemptStall) > 0) {
      attemptStall = stall;
    }
    output.stalled(stall);
    if (stall.compareTo(maxStall.get()) > 0) {
      output.stallExceeded(
          "%s, longer than cutover.maxStall (%s). %s"
              .formatted(summaryFormat.formatted(seconds(stall)), seconds(maxStall.get()), cause),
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
