package io.tablewright.common.concurrent;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** The threads of one transfer. The first of them to fail ends it. */
public final class TaskScope {
  private final ExecutorService threads;
  private final CompletableFuture<Void> outcome = new CompletableFuture<>();

  public TaskScope(String name) {
    threads =
        Executors.newCachedThreadPool(
            task -> {
              Thread thread = new Thread(task, name);
              thread.setDaemon(true);
              return thread;
            });
  }

  public void fork(Runnable task) {
    threads.execute(
        () -> {
          try {
            task.run();
          } catch (RuntimeException | Error e) {
            outcome.completeExceptionally(e);
          }
        });
  }

  /**
   * Runs the action on every item, some at a time, and throws the first failure once all have
   * ended.
   */
  public <T> void forEach(List<T> items, int width, Consumer<T> action) {
    Queue<T> queue = new ConcurrentLinkedQueue<>(items);
    Runnable drain =
        () -> {
          try {
            for (T item = queue.poll(); item != null; item = queue.poll()) {
              action.accept(item);
            }
          } finally {
            queue.clear();
          }
        };
    if (items.size() <= 1 || width <= 1) {
      drain.run();
      return;
    }
    join(
        CompletableFuture.allOf(
            Stream.generate(() -> CompletableFuture.runAsync(drain, threads))
                .limit(Math.min(width, items.size()))
                .toArray(CompletableFuture<?>[]::new)));
  }

  /** Runs the action on all items at once, outside any transfer. */
  public static <T> void inParallel(List<T> items, Consumer<T> action) {
    TaskScope scope = new TaskScope(Thread.currentThread().getName());
    try {
      join(
          CompletableFuture.allOf(
              items.stream()
                  .map(
                      item ->
                          CompletableFuture.runAsync(
                              () -> action.accept(item),
                              items.size() == 1 ? Runnable::run : scope.threads))
                  .toArray(CompletableFuture<?>[]::new)));
    } finally {
      scope.interrupt();
    }
  }

  /** Ends the transfer without a failure. */
  public void finish() {
    outcome.complete(null);
  }

  /** Waits for {@link #finish}, or throws the first failure. */
  public void await() {
    join(outcome);
  }

  public void interrupt() {
    threads.shutdownNow();
  }

  public void awaitTermination() {
    try {
      if (!threads.awaitTermination(30, TimeUnit.SECONDS)) {
        LoggerFactory.getLogger(TaskScope.class)
            .warn("A thread of a stopped transfer is still busy");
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
