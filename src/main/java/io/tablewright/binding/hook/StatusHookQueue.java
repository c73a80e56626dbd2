package io.tablewright.binding.hook;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.concurrent.Waits;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The status hook calls that this process has yet to make. Each work's calls are made in order, on
 * threads that no job waits for. A call is lost if the queue overflows or the process ends first.
 */
public final class StatusHookQueue {
  static final int MAX_CALLS_OF_ONE_WORK = 32;
  private static final int MAX_WORKS = 1024;
  private static final int THREADS = 16;
  private static final Duration EXIT_TIMEOUT = Duration.ofSeconds(5);
  private static final Logger LOG = LoggerFactory.getLogger(StatusHookQueue.class);

  public static final StatusHookQueue INSTANCE = new StatusHookQueue();

  private final ThreadPoolExecutor threads;

  /**
   * By work, the calls that have not begun. A work has an entry for as long as a task serves it.
   */
  @GuardedBy("this")
  private final Map<String, Deque<Runnable>> waiting = new HashMap<>();

  private StatusHookQueue() {
    AtomicInteger count = new AtomicInteger();
    threads =
        new ThreadPoolExecutor(
            THREADS,
            THREADS,
            10,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            task -> {
              Thread thread = new Thread(task, "status-hook-" + count.incrementAndGet());
              thread.setDaemon(true);
              return thread;
            });
    threads.allowCoreThreadTimeOut(true);
  }

  /** Never blocks. When the work's queue is full, its oldest call makes room for the newest. */
  synchronized void add(String work, Runnable call) {
    Deque<Runnable> calls = waiting.get(work);
    if (calls == null) {
      if (waiting.size() == MAX_WORKS) {
        LOG.warn(
            "Dropping a status hook call for {}: {} others have calls waiting", work, MAX_WORKS);
        return;
      }
      calls = new ArrayDeque<>();
      waiting.put(work, calls);
      threads.execute(() -> makeNextCall(work));
    } else if (calls.size() == MAX_CALLS_OF_ONE_WORK) {
      LOG.warn("Dropping the oldest status hook call for {}: its receiver does not keep up", work);
      calls.removeFirst();
    }
    calls.addLast(call);
  }

  /** Makes only one call, so that a slow receiver does not keep the thread from other work. */
  private void makeNextCall(String work) {
    try {
      takeCall(work).run();
    } finally {
      scheduleNextCall(work);
    }
  }

  private synchronized Runnable takeCall(String work) {
    return requireNonNull(waiting.get(work)).removeFirst();
  }

  private synchronized void scheduleNextCall(String work) {
    if (requireNonNull(waiting.get(work)).isEmpty()) {
      waiting.remove(work);
      notifyAll();
    } else {
      threads.execute(() -> makeNextCall(work));
    }
  }

  /** Gives the remaining calls a few seconds. For a process whose work has ended or stopped. */
  public synchronized void awaitBeforeExit() {
    try {
      Waits.until(this, this::isIdle, EXIT_TIMEOUT);
    } catch (CancellationException _interrupted) {
      // The process is told to exit at once.
    }
    if (!waiting.isEmpty()) {
      LOG.warn("Exiting before the status hook was told everything about {}", waiting.keySet());
    }
  }

  private synchronized boolean isIdle() {
    return waiting.isEmpty();
  }
}
