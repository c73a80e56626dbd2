package io.tablewright.transfer.throttle;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Applies {@code copy.pace}: it sets how long a chunk should take, and lets only as many run at
 * once as the {@link ThreadLimit} allows. No SQL runs under its monitor.
 */
public final class Pacer {
  private static final Logger LOG = LoggerFactory.getLogger(Pacer.class);
  private static final Duration PROBE_INTERVAL = Duration.ofMillis(50);

  private final Supplier<Controls.CopySettings> settings;
  private final List<OwnedDatabase> probed;
  private final int shards;

  @GuardedBy("this")
  private final ThreadLimit limit = new ThreadLimit();

  @GuardedBy("this")
  private int running;

  /** Each of the {@code shards} has its own threads. */
  public Pacer(
      Supplier<Controls.CopySettings> settings, List<OwnedDatabase> databases, int shards) {
    this.settings = settings;
    this.shards = shards;
    Set<String> servers = new HashSet<>();
    probed =
        OwnedDatabase.writable(databases).stream()
            .filter(database -> servers.add(database.server().uuid()))
            .toList();
  }

  /** For work that has a single thread. */
  static Pacer none() {
    return new Pacer(Controls.DEFAULT::copy, List.of(), 1);
  }

  /**
   * A chunk's commit holds up every other commit while its rows are written to the binlog, so it
   * should be short. It must still take far longer than its round trips.
   */
  public synchronized Duration chunkDuration() {
    long millis =
        switch (settings.get().pace()) {
          case Fastest -> 500;
          case Balanced -> 200;
          case Gentle -> 100;
        };
    return Duration.ofMillis(
        Math.max(millis, Math.min(1_000, 20 * limit.fastestCommit().toMillis())));
  }

  /** The threads that each shard may keep busy now. */
  public synchronized int threads() {
    Controls.CopySettings current = settings.get();
    // A read-only replica takes no commits, and has no writers to spare.
    return probed.isEmpty() && current.pace() != Pace.Gentle
        ? current.threads()
        : limit.threads(current);
  }

  /** Whether fewer threads may be busy than {@code copy.threads}. */
  public boolean isLimiting() {
    return threads() < settings.get().threads();
  }

  /** Runs the chunk once a thread may be busy. */
  void run(Runnable chunk) {
    synchronized (this) {
      while (running >= shards * threads()) {
        Waits.on(this, Duration.ofSeconds(1));
      }
      running++;
      notifyAll();
    }
    try {
      chunk.run();
    } finally {
      synchronized (this) {
        running--;
        notifyAll();
      }
    }
  }

  /** Times a marker on each server while chunks run, until the thread is interrupted. */
  public void probe(BooleanSupplier paused) {
    while (true) {
      synchronized (this) {
        while (running == 0 || probed.isEmpty() || settings.get().pace() == Pace.Fastest) {
          Waits.on(this, Duration.ofSeconds(1));
        }
      }
      Waits.sleep(PROBE_INTERVAL);
      if (paused.getAsBoolean()) {
        continue;
      }
      long slowest = 0;
      for (OwnedDatabase database : probed) {
        long start = System.nanoTime();
        database.ledger().mark();
        slowest = Math.max(slowest, System.nanoTime() - start);
      }
      record(Duration.ofNanos(slowest));
    }
  }

  private synchronized void record(Duration commit) {
    int before = threads();
    limit.record(commit, settings.get());
    if (threads() != before) {
      LOG.debug("The latency of commits now allows {} busy threads", threads());
      notifyAll();
    }
  }
}
