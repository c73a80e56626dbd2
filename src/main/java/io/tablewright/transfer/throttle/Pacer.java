package io.tablewright.transfer.throttle;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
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

  @GuardedBy("this")
  private final ThreadLimit limit = new ThreadLimit();

  @GuardedBy("this")
  private int running;

  @GuardedBy("this")
  private final Map<String, Integer> admittedByShard = new HashMap<>();

  public Pacer(Supplier<Controls.CopySettings> settings, List<OwnedDatabase> databases) {
    this.settings = settings;

    Set<String> servers = new HashSet<>();
    probed =
        OwnedDatabase.writable(databases).stream()
            .filter(database -> servers.add(database.server().uuid()))
            .toList();
  }

  /** A pacer that never limits, for work that has a single thread anyway. */
  static Pacer none() {
    return new Pacer(Controls.DEFAULT::copy, List.of());
  }

  /**
   * A chunk's commit holds up every other commit while its rows are written to the binlog, so it
   * should be short. It must still take far longer than its round trips.
   */
  public synchronized Duration chunkDuration() {
    long millis =
        switch (settings.get().pace()) {
          case Fastest -> 500;
          case Balanced -> 100;
          case Gentle -> 50;
        };
    return Duration.ofMillis(
        Math.max(millis, Math.min(1_000, 20 * limit.fastestCommit().toMillis())));
  }

  /** The threads that each shard may keep busy now. */
  public synchronized int threads() {
    Controls.CopySettings current = settings.get();
    // A read-only replica takes no commits, and has no writers to protect.
    return probed.isEmpty() && current.pace() != Pace.Gentle
        ? current.threads()
        : limit.threads(current);
  }

  /**
   * The most threads for an index build. Only Gentle limits them, because a build writes no rows to
   * the binlog, and so delays commits less than the chunks that lowered {@link #threads}.
   */
  public synchronized int threadsForIndexBuild() {
    return settings.get().pace() == Pace.Gentle ? threads() : Integer.MAX_VALUE;
  }

  /**
   * Runs the task once fewer than {@link #threads} others run for the shard. For callers whose
   * number of threads is fixed.
   */
  public void whenAllowed(String shard, Runnable task) {
    synchronized (this) {
      while (admittedByShard.getOrDefault(shard, 0) >= threads()) {
        Waits.on(this, Duration.ofSeconds(1));
      }
      admittedByShard.merge(shard, 1, Integer::sum);
    }
    try {
      task.run();
    } finally {
      synchronized (this) {
        admittedByShard.merge(shard, -1, Integer::sum);
        notifyAll();
      }
    }
  }

  /** Runs a chunk, during which the servers are probed. */
  void run(Runnable chunk) {
    addRunning(1);
    try {
      chunk.run();
    } finally {
      addRunning(-1);
    }
  }

  private synchronized void addRunning(int change) {
    running += change;
    notifyAll();
  }

  /** Times a marker on each server while chunks run, until the thread is interrupted. */
  public void probe() {
    while (true) {
      synchronized (this) {
        while (running == 0 || probed.isEmpty() || settings.get().pace() == Pace.Fastest) {
          Waits.on(this, Duration.ofSeconds(1));
        }
      }
      Waits.sleep(PROBE_INTERVAL);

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
