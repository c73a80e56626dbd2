package io.tablewright.common.concurrent;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.LogContext;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;

class TaskScopeTest {
  @Test
  void eachTaskHasItsOwnThreadNameAndItsCallersLogFields() {
    Queue<String> seen = new ConcurrentLinkedQueue<>();
    Runnable observe =
        () -> seen.add(Thread.currentThread().getName() + " " + MDC.get(LogContext.TABLE));
    TaskScope scope = new TaskScope("transfer");
    LogContext.run(
        "",
        "orders",
        () ->
            scope.fork(
                "applier",
                () -> {
                  observe.run();
                  TaskScope.inParallel(List.of(1, 2), _item -> observe.run());
                  scope.forEach(List.of(1, 2), 2, _item -> observe.run());
                  scope.finish();
                }));
    try {
      scope.await();
    } finally {
      scope.interrupt();
    }
    assertThat(seen)
        .hasSize(5)
        .containsOnly(
            "transfer-applier-1 orders",
            "transfer-applier-1-parallel-1 orders",
            "transfer-applier-1-parallel-2 orders");
  }
}
