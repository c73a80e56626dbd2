package io.tablewright.transfer.throttle;

import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.control.ThrottleLimits;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToLongFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes readings of one piece of work's servers, and holds the work back while one is too high. */
public final class Throttle implements AutoCloseable {
  private static final Duration WHILE_CLEAR = Duration.ofMillis(500);
  private static final Duration WHILE_PAUSED = Duration.ofMillis(200);
  private static final long STALE_NANOS = Duration.ofSeconds(3).toNanos();
  private static final ThrottleState NO_READING =
      new ThrottleState(
          ThrottleState.Cause.NoReading,
          "A server or a replica is slow to answer, and so counts as overloaded.");

  private final Supplier<ThrottleLimits> limits;
  private final Runnable changed;
  private final int sources;
  private final List<ReplicaLag> lags;
  private final List<ServerLoad> loads;
  private final RowRateLimiter rate;
  private @Nullable ThrottleState reading;
  private boolean measuring;
  private long measuringSince;

  /**
   * Takes no reading yet.
   *
   * @param databases the sources, then the targets
   * @param changed is told when the work is paused or goes on
   */
  public Throttle(
      List<OwnedDatabase> databases,
      int sources,
      Supplier<ThrottleLimits> limits,
      Runnable changed) {
    this.limits = limits;
    this.changed = changed;
    this.sources = sources;
    lags = databases.stream().map(ReplicaLag::new).toList();
    loads = databases.stream().map(ServerLoad::new).toList();
    rate = new RowRateLimiter(() -> limits.get().maxRowsPerSecond());
  }

  /** Takes readings until its thread is stopped. */
  public void watch() {
    while (true) {
      Waits.sleep(pause().isPresent() ? WHILE_PAUSED : WHILE_CLEAR);
      measure();
    }
  }

  /** Takes one reading. Only one thread at a time may. */
  public Optional<ThrottleState> measure() {
    synchronized (this) {
      measuring = true;
      measuringSince = System.nanoTime();
    }
    ThrottleLimits now = limits.get();
    // Every database gets its marker each time, whichever of them is the cause.
    Optional<ThrottleState> found =
        Stream.of(
                lags.stream().map(lag -> lag.measure(Duration.ofMillis(now.maxReplicaLagMillis()))),
                loads.stream().map(load -> load.threadsRunning(now.maxThreadsRunning())),
                loads.stream().limit(sources).map(load -> load.query(now.query())))
            .flatMap(some -> some)
            .toList()
            .stream()
            .flatMap(Optional::stream)
            .findFirst();
    boolean turned;
    synchronized (this) {
      turned = found.isPresent() != (reading != null);
      reading = found.orElse(null);
      measuring = false;
      notifyAll();
    }
    if (turned) {
      changed.run();
    }
    return found;
  }

  /** Why the work must stand still, if it must. */
  public synchronized Optional<ThrottleState> pause() {
    boolean stale =
        measuring
            && System.nanoTime() - measuringSince > STALE_NANOS
            && !limits.get().equals(ThrottleLimits.NONE);
    return Optional.ofNullable(reading == null && stale ? NO_READING : reading);
  }

  /** The same, or else why it is slowed down. */
  public Optional<ThrottleState> throttling() {
    return pause().or(rate::throttling);
  }

  /** Returns whether the work may go on, after waiting for that. */
  public synchronized boolean awaitClear(Duration patience) {
    return Waits.until(this, () -> pause().isEmpty(), patience);
  }

  public synchronized void awaitClear() {
    while (pause().isPresent()) {
      Waits.on(this, WHILE_CLEAR);
    }
  }

  /** Runs one chunk when it may. The chunk is told its most rows, and returns how many it had. */
  public void runChunk(IntToLongFunction chunk) {
    awaitClear();
    int rows = rate.acquire();
    awaitClear();
    rate.recordUsage(rows, chunk.applyAsLong(rows));
  }

  @Override
  public void close() {
    lags.forEach(ReplicaLag::close);
    loads.forEach(ServerLoad::close);
  }
}
