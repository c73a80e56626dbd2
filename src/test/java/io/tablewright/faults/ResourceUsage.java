package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToLongFunction;

/** The heap, threads and connections in use between jobs, which must not grow from job to job. */
record ResourceUsage(long heapMebibytes, int threads, int connections) {
  /** A server notices that a binlog reader has gone only when it sends the next heartbeats. */
  private static final Duration DISCONNECT_TIMEOUT = Duration.ofSeconds(10);

  static ResourceUsage measure(List<MySqlServer> servers) {
    long deadline = System.nanoTime() + DISCONNECT_TIMEOUT.toNanos();
    while (connections(servers) > 0 && System.nanoTime() < deadline) {
      LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
    }
    System.gc();
    return new ResourceUsage(
        ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 20,
        ManagementFactory.getThreadMXBean().getThreadCount(),
        connections(servers));
  }

  private static int connections(List<MySqlServer> servers) {
    return servers.stream()
        .mapToInt(
            server ->
                server
                    .query("SELECT ID FROM performance_schema.processlist WHERE USER LIKE 'db%'")
                    .size())
        .sum();
  }

  /**
   * Asserts that usage does not grow: compares the minimum of the last third of the samples with
   * the maximum of the first third, during which caches fill.
   */
  static void assertFlat(List<ResourceUsage> samples) {
    assertThat(samples).as("too short a run to judge growth").hasSizeGreaterThanOrEqualTo(3);
    assertThat(growth(samples, ResourceUsage::heapMebibytes))
        .as("growth of the heap in MiB")
        .isLessThanOrEqualTo(8);
    assertThat(growth(samples, ResourceUsage::threads))
        .as("growth in threads")
        .isLessThanOrEqualTo(2);
    assertThat(growth(samples, ResourceUsage::connections))
        .as("growth in connections")
        .isNotPositive();
  }

  private static long growth(List<ResourceUsage> samples, ToLongFunction<ResourceUsage> measure) {
    int third = samples.size() / 3;
    return samples.stream().skip(samples.size() - third).mapToLong(measure).min().orElseThrow()
        - samples.stream().limit(third).mapToLong(measure).max().orElseThrow();
  }

  @Override
  public String toString() {
    return "heap %d MiB, %d threads, %d connections".formatted(heapMebibytes, threads, connections);
  }
}
