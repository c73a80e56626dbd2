package io.tablewright.e2e;

import static org.awaitility.Awaitility.await;

import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.awaitility.core.ThrowingRunnable;

/**
 * Retries an assertion until it holds. The timeout, {@code -De2e.patience=SECONDS}, only ends a
 * broken test, and is not a bound on how fast the product must be.
 */
final class Eventually {
  private Eventually() {}

  static void holds(ThrowingRunnable assertion) {
    await()
        .atMost(Duration.ofSeconds(Long.getLong("e2e.patience", 120)))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(100))
        .pollInSameThread()
        .ignoreExceptionsInstanceOf(KubernetesClientException.class)
        .untilAsserted(assertion);
  }

  /** Reads a value until the assertion accepts it, and returns that value. */
  static <T> T passes(Supplier<T> read, Consumer<T> assertion) {
    AtomicReference<T> last = new AtomicReference<>();
    holds(
        () -> {
          last.set(read.get());
          assertion.accept(last.get());
        });
    return last.get();
  }
}
