package io.tablewright.bench;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.StallMeter;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Four connections that update, delete and insert single rows, 200 times a second in all. Each has
 * rows of its own, so the order between them does not matter.
 */
final class PacedWriter {
  /** The writer touches only every twentieth row, which is still several rows on each page. */
  static final int STRIDE = 20;

  private static final int CONNECTIONS = 4;
  private static final long INTERVAL = CONNECTIONS * Duration.ofSeconds(1).toNanos() / 200;
  private static final long CUTOVER_NANOS = Duration.ofSeconds(2).toNanos();

  /** A deadlock with a tool's trigger, and a guard trigger's error. An application retries both. */
  private static final Set<Integer> RETRIED = Set.of(1213, 1644);

  private record Wait(long end, long nanos) {}

  private final BenchDatabases databases;
  private final int number;
  private final Random random;
  private final List<Wait> waits = new ArrayList<>();
  private volatile boolean writing = true;

  private PacedWriter(BenchDatabases databases, int number) {
    this.databases = databases;
    this.number = number;
    random = new Random(number);
  }

  static Supplier<Map<Measurement, Double>> start(BenchDatabases databases) {
    List<PacedWriter> writers =
        IntStream.range(0, CONNECTIONS)
            .mapToObj(number -> new PacedWriter(databases, number))
            .toList();
    long start = System.nanoTime();
    List<CompletableFuture<Void>> threads =
        writers.stream()
            .map(
                writer ->
                    CompletableFuture.runAsync(writer::write, task -> new Thread(task).start()))
            .toList();
    return () -> {
      writers.forEach(writer -> writer.writing = false);
      long end = System.nanoTime();
      threads.forEach(CompletableFuture::join);
      return figures(
          writers.stream().flatMap(writer -> writer.waits.stream()).toList(), start, end);
    };
  }

  /** A wait runs from the first try of a write until the next commit. */
  private void write() {
    StallMeter stall = new StallMeter();
    try (Connection connection = databases.source().connect()) {
      for (long due = System.nanoTime() + number * INTERVAL / CONNECTIONS;
          writing;
          due += INTERVAL) {
        LockSupport.parkNanos(due - System.nanoTime());
        String sql = next();
        stall.attempting();
        try {
          Jdbc.execute(connection, sql);
          waits.add(new Wait(System.nanoTime(), stall.committed().toNanos()));
          databases.record(sql);
        } catch (Jdbc.Failure e) {
          if (!RETRIED.contains(e.code())) {
            throw e;
          }
        }
      }
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
  }

  private String next() {
    BenchTable benchTable = databases.benchTable();
    String row =
        benchTable.where(
            STRIDE
                * (1
                    + number
                    + CONNECTIONS * random.nextInt(benchTable.rows() / STRIDE / CONNECTIONS)));
    return switch (random.nextInt(4)) {
      case 0 -> "DELETE FROM %s WHERE %s".formatted(benchTable.table(), row);
      case 1 ->
          benchTable.insert(benchTable.rows() + 1L + number + (long) CONNECTIONS * waits.size());
      default ->
          "UPDATE %s SET amount = amount + 1, customer_id = %d WHERE %s"
              .formatted(benchTable.table(), random.nextInt(100_000), row);
    };
  }

  private static Map<Measurement, Double> figures(List<Wait> waits, long start, long end) {
    double[] millis = waits.stream().mapToDouble(wait -> wait.nanos() / 1e6).sorted().toArray();
    return Map.of(
        Measurement.WRITES,
        waits.size() * 1e9 / (end - start),
        Measurement.P99,
        millis[millis.length * 99 / 100],
        Measurement.LONGEST,
        millis[millis.length - 1],
        Measurement.AT_CUTOVER,
        waits.stream()
            .filter(wait -> end - wait.end() < CUTOVER_NANOS)
            .mapToDouble(wait -> wait.nanos() / 1e6)
            .max()
            .orElse(0));
  }
}
