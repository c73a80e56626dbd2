package io.tablewright.operator.threads;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The operator's background thread pools, named so that a thread dump tells them apart. They are
 * unbounded, so that a server that hangs delays only the resources that use it.
 */
public final class OperatorThreads {
  public static final ExecutorService LEADER_ELECTION = newPool("leader-election");
  public static final ExecutorService SHARD_CHECK = newPool("shard-check");
  public static final ExecutorService RETENTION_CLEANUP = newPool("retention-cleanup");
  public static final ExecutorService RECONCILE_TRIGGER = newPool("reconcile-trigger");
  public static final ExecutorService RUNNER_SHUTDOWN = newPool("runner-shutdown");

  private OperatorThreads() {}

  public static ExecutorService newPool(String name) {
    return Executors.newCachedThreadPool(named(name));
  }

  /** Creates daemon threads called {@code name-1}, {@code name-2} and so on. */
  public static ThreadFactory named(String name) {
    AtomicInteger count = new AtomicInteger();
    return task -> {
      Thread thread = new Thread(task, name + "-" + count.incrementAndGet());
      thread.setDaemon(true);
      return thread;
    };
  }
}
