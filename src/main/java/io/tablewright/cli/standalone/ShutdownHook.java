package io.tablewright.cli.standalone;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Delays the JVM's exit after Ctrl-C or SIGTERM until the command has stopped its job and closed
 * this object, or for 30 seconds at most.
 */
public final class ShutdownHook implements AutoCloseable {
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(30);

  private final CountDownLatch signalled = new CountDownLatch(1);
  private final CountDownLatch closed = new CountDownLatch(1);

  public ShutdownHook() {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  signalled.countDown();
                  try {
                    closed.await(STOP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
                  } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                  }
                },
                "shutdown-hook"));
  }

  /** Waits up to {@code time}, and returns true as soon as the process is told to stop. */
  public boolean awaitSignal(Duration time) throws InterruptedException {
    return signalled.await(time.toMillis(), TimeUnit.MILLISECONDS);
  }

  @Override
  public void close() {
    closed.countDown();
  }
}
