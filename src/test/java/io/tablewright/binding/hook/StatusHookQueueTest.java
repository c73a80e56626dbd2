package io.tablewright.binding.hook;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What the queue keeps while a receiver is stuck. */
class StatusHookQueueTest {
  @Test
  void aStuckReceiverLosesItsOldestCallsAndDelaysNoOtherWork() {
    StatusHookQueue queue = StatusHookQueue.INSTANCE;
    CompletableFuture<Void> begun = new CompletableFuture<>();
    CompletableFuture<Void> answered = new CompletableFuture<>();
    List<Integer> made = new CopyOnWriteArrayList<>();
    queue.add(
        "stuck",
        () -> {
          begun.complete(null);
          answered.join();
        });
    assertThat(begun).succeedsWithin(Duration.ofMinutes(1));

    IntStream.range(0, 100).forEach(number -> queue.add("stuck", () -> made.add(number)));
    queue.add("other", () -> answered.complete(null));

    await().atMost(Duration.ofMinutes(1)).until(() -> made.contains(99));
    assertThat(made)
        .isEqualTo(
            IntStream.range(100 - StatusHookQueue.MAX_CALLS_OF_ONE_WORK, 100).boxed().toList());
  }
}
