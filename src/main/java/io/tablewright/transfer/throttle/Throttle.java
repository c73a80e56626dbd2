package io.tablewright.transfer.throttle;

import com.google.errorprone.annotations.concurrent.GuardedBy;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Pauses a job while replica lag, {@code Threads_running}, one of the {@link ServerQueues} or
 * {@code throttle.query} is over its limit, and limits the job's rows per second. One thread takes
 * the measurements, and the job's other threads wait here before each chunk, round and index build.
 *
 * <p>No SQL runs under this object's monitor, and the listener is called outside it. The supplier
 * of the limits is called under it, and must not call back.
 */
public final class Throttle implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Throttle.class);
  private static final Duration POLL_INTERVAL = Duration.ofMillis(500);
  private static final Duration PAUSED_POLL_INTERVAL = Duration.ofMillis(200);
  private static final long STALE_NANOS = Duration.ofSeconds(3).toNanos();
  private static final ThrottleState NO_READING =
      new ThrottleState(
          ThrottleState.Cause.NoReading,
          "A server or a replica is slow to answer, and so counts as overloaded.");

  private final Supplier<ThrottleLimits> limits;
  private final Runnable onChange;
  private final int sources;
  private final List<ReplicaLag> lags;
  private final List<ServerLoad> loads;
  private final List<ServerQueues> queues;
  private final RowRateLimiter rate;
  private final Pacer pacer;

  @GuardedBy("this")
  private @Nullable ThrottleState lastMeasurement;

  @GuardedBy("this")
  private boolean measuring;

  @GuardedBy("this")
  private long measuringSince;

  /** The cause of the pause that was last logged, or null if the job was not paused. */
  @GuardedBy("this")
  private ThrottleState.@Nullable Cause loggedCause;

  /** A throttle for work that has a single thread. */
  public Throttle(
      List<OwnedDatabase> databases,
      int sources,
      Supplier<ThrottleLimits> limits,
      Runnable onChange) {
    this(databases, sources, limits, Pacer.none(), onChange);
  }

  /**
   * Creates a throttle without taking a measurement.
   *
   * @param databases the sources, then the targets
   * @param sources how many of the databases are sources
   * @param onChange is called when a measurement pauses or resumes the job
   */
  public Throttle(
      List<OwnedDatabase> databases,
      int sources,
      Supplier<ThrottleLimits> limits,
      Pacer pacer,
      Runnable onChange) {
    this.limits = limits;
    this.pacer = pacer;
    this.onChange = onChange;
    // A further database's server is measured through the Keyspace's database.
    List<OwnedDatabase> measured =
        databases.stream().filter(database -> !database.isFurther()).toList();
    this.sources = (int) databases.stream().limit(sources).filter(measured::contains).count();
    // Lag is measured by writing markers.
    lags = OwnedDatabase.writable(measured).stream().map(ReplicaLag::new).toList();
    loads =
        measured.stream()
            .map(database -> new ServerLoad(database, furtherDatabaseStreams(database, databases)))
            .toList();
    queues =
        measured.stream()
            .map(database -> new ServerQueues(database, ServerQueues.AURORA_STATUS))
            .toList();
    rate = new RowRateLimiter(() -> limits.get().maxRowsPerSecond());
  }

  private static long furtherDatabaseStreams(OwnedDatabase shard, List<OwnedDatabase> databases) {
    return databases.stream()
        .filter(other -> other.isFurther() && other.server().uuid().equals(shard.server().uuid()))
        .count();
  }

  /** Takes measurements until the thread is interrupted. */
  public void poll() {
    while (true) {
      Waits.sleep(pause().isPresent() ? PAUSED_POLL_INTERVAL : POLL_INTERVAL);
      measure();
    }
  }

  /**
   * Takes one measurement, and returns the reason to pause, if any. Only one thread at a time may
   * call this method.
   */
  public Optional<ThrottleState> measure() {
    synchronized (this) {
      measuring = true;
      measuringSince = System.nanoTime();
    }
    ThrottleLimits currentLimits = limits.get();
    Duration maxLag = Duration.ofMillis(currentLimits.maxReplicaLagMillis());
    // All checks run before the first cause is chosen, so that every database gets a
    // marker and its lag stays measurable.
    Optional<ThrottleState> found =
        Stream.of(
                lags.stream().map(lag -> lag.measure(maxLag)),
                queues.stream().map(server -> server.auroraLag(maxLag)),
                queues.stream().map(server -> server.flowControl(maxLag)),
                queues.stream()
                    .map(server -> server.historyLength(currentLimits.maxHistoryLength())),
                loads.stream().map(load -> load.threadsRunning(currentLimits.maxThreadsRunning())),
                loads.stream().limit(sources).map(load -> load.query(currentLimits.query())))
            .flatMap(results -> results)
            .toList()
            .stream()
            .flatMap(Optional::stream)
            .findFirst();
    boolean changed;
    synchronized (this) {
      changed = found.isPresent() != (lastMeasurement != null);
      lastMeasurement = found.orElse(null);
      measuring = false;
      logChange();
      notifyAll();
    }
    if (changed) {
      onChange.run();
    }
    return found;
  }

  /** Returns why the job must pause, if it must. A measurement that hangs counts as overload. */
  public synchronized Optional<ThrottleState> pause() {
    boolean stale =
        measuring
            && System.nanoTime() - measuringSince > STALE_NANOS
            && !limits.get().equals(ThrottleLimits.NONE);
    return Optional.ofNullable(lastMeasurement == null && stale ? NO_READING : lastMeasurement);
  }

  /** Returns why the job is paused, or else why it is slowed down. */
  public Optional<ThrottleState> throttling() {
    return pause().or(rate::throttling);
  }

  /** Waits until the job is not paused. Returns false on timeout. */
  public synchronized boolean awaitClear(Duration timeout) {
    logChange();
    return Waits.until(this, () -> pause().isEmpty(), timeout);
  }

  public synchronized void awaitClear() {
    while (pause().isPresent()) {
      logChange();
      Waits.on(this, POLL_INTERVAL);
    }
  }

  /**
   * Runs one chunk as soon as the limits allow. The function receives the most rows that the chunk
   * may hold, and returns its actual number of rows. A chunk that writes is followed by a delay
   * while a replica nears its limit.
   */
  public void runChunk(boolean writesRows, IntToLongFunction chunk) {
    awaitClear();
    int rows = rate.acquire();
    awaitClear();
    long start = System.nanoTime();
    pacer.run(() -> rate.recordUsage(rows, chunk.applyAsLong(rows)));
    long lagMillis = lags.stream().mapToLong(ReplicaLag::lastMillis).max().orElse(0);
    if (writesRows && lagMillis > 0) {
      Waits.sleep(
          ReplicaLag.delayAfter(
              Duration.ofNanos(System.nanoTime() - start),
              lagMillis,
              limits.get().maxReplicaLagMillis()));
    }
  }

  public Pacer pacer() {
    return pacer;
  }

  /**
   * Logs the start, the end or a new cause of a pause. Waiting threads call this method too,
   * because a measurement that hangs cannot log the pause that it causes.
   */
  private synchronized void logChange() {
    ThrottleState state = pause().orElse(null);
    ThrottleState.Cause cause = state == null ? null : state.cause();
    if (cause == loggedCause) {
      return;
    }
    loggedCause = cause;
    if (state == null) {
      LOG.info("Throttle off: resuming");
    } else {
      LOG.info("Throttle on ({}): {}", cause, state.message());
    }
  }

  @Override
  public void close() {
    lags.forEach(ReplicaLag::close);
    loads.forEach(ServerLoad::close);
  }
}
