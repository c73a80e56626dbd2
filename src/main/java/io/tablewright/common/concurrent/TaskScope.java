package io.tablewright.common.concurrent;

import io.tablewright.common.LogContext;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A group of threads that end together, such as those of one transfer. The first task to fail ends
 * the scope, and {@link #await} throws its error.
 *
 * <p>Each task runs under a thread name of its own, and logs with the {@link LogContext} fields of
 * the thread that started it.
 */
public final class TaskScope {
  private static final Logger LOG = LoggerFactory.getLogger(TaskScope.class);
  private static final long TERMINATION_TIMEOUT_SECONDS = 30;

  private final String name;
  private final ExecutorService threads;
  private final Map<String, Integer> forkCounts = new ConcurrentHashMap<>();
  private final CompletableFuture<Void> outcome = new CompletableFuture<>();

  /** {@code name} begins the name of each thread. */
  public TaskScope(String name) {
    this.name = name;
    threads =
        Executors.newCachedThreadPool(
            task -> {
              Thread thread = new Thread(task, name);
              thread.setDaemon(true);
              return thread;
            });
  }

  /** Starts the task on a thread named {@code <scope>-<taskName>-<number>}. */
  public void fork(String taskName, Runnable task) {
    String threadName = name + "-" + taskName + "-" + forkCounts.merge(taskName, 1, Integer::sum);
    threads.execute(
        named(
            threadName,
            () -> {
              try {
                task.run();
              } catch (RuntimeException | Error e) {
                outcome.completeExceptionally(e);
              }
            }));
  }

  /** Returns an executor that forks each task under this name. */
  public Executor executor(String taskName) {
    return task -> fork(taskName, task);
  }

  /**
   * Runs the action on every item, on at most {@code parallelism} threads. After a failure no
   * further item is started, and the failure is thrown once the running ones have ended.
   */
  public <T> void forEach(List<T> items, int parallelism, Consumer<T> action) {
    Queue<T> queue = new ConcurrentLinkedQueue<>(items);
    Runnable worker =
        () -> {
          try {
            for (T item = queue.poll(); item != null; item = queue.poll()) {
              action.accept(item);
            }
          } finally {
            queue.clear();
          }
        };
    if (items.size() <= 1 || parallelism <= 1) {
      worker.run();
      return;
    }
    runAll(Collections.nCopies(Math.min(parallelism, items.size()), worker));
  }

  /**
   * Runs the action on all items at once, in a scope of its own. A failure is thrown once every
   * item has ended. A single item runs on the caller's thread.
   */
  public static <T> void inParallel(List<T> items, Consumer<T> action) {
    TaskScope scope = new TaskScope(Thread.currentThread().getName());
    try {
      if (items.size() == 1) {
        join(CompletableFuture.runAsync(() -> action.accept(items.get(0)), Runnable::run));
      } else {
        scope.runAll(items.stream().<Runnable>map(item -> () -> action.accept(item)).toList());
      }
    } finally {
      scope.interrupt();
    }
  }

  /** Runs the tasks on threads that are named after the caller's, and waits for all to end. */
  private void runAll(List<Runnable> tasks) {
    String prefix = Thread.currentThread().getName() + "-parallel-";
    join(
        CompletableFuture.allOf(
            IntStream.range(0, tasks.size())
                .mapToObj(
                    i -> CompletableFuture.runAsync(named(prefix + (i + 1), tasks.get(i)), threads))
                .toArray(CompletableFuture<?>[]::new)));
  }

  /** The pool reuses its threads, so a thread carries a task's name only while it runs the task. */
  private Runnable named(String threadName, Runnable task) {
    return LogContext.inherited(
        () -> {
          Thread.currentThread().setName(threadName);
          try {
            task.run();
          } finally {
            Thread.currentThread().setName(name + "-idle");
          }
        });
  }

  /** Makes {@link #await} return normally, unless a task has already failed. */
  public void finish() {
    outcome.complete(null);
  }

  /** Waits for {@link #finish}, or throws the first failure. */
  public void await() {
    join(outcome);
  }

  /** Interrupts every task, and refuses new ones. */
  public void interrupt() {
    threads.shutdownNow();
  }

  /** Waits for the threads to end after {@link #interrupt}, and logs a warning if one does not. */
  public void awaitTermination() {
    try {
      if (!threads.awaitTermination(TERMINATION_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        LOG.warn(
            "A thread of {} is still busy {} s after it was interrupted",
            name,
            TERMINATION_TIMEOUT_SECONDS);
      }
    } catch (InterruptedException e) {
      throw Waits.stopped();
    }
  }

  private static void join(CompletableFuture<?> future) {
    try {
      future.get();
    } catch (InterruptedException e) {
      throw Waits.stopped();
    } catch (ExecutionException e) {
      throw e.getCause() instanceof RuntimeException cause
          ? cause
          : new IllegalStateException(e.getCause());
    }
  }
}
