package io.tablewright.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Reads a replica's lag twice a second, by MySQL's own timestamps. */
final class LagMeter implements AutoCloseable {
  private static final String LAG =
      "SELECT IFNULL(MAX(TIMESTAMPDIFF(MICROSECOND, APPLYING_TRANSACTION_ORIGINAL_COMMIT_TIMESTAMP,"
          + " NOW(6))), 0) FROM performance_schema.replication_applier_status_by_worker WHERE"
          + " APPLYING_TRANSACTION <> ''";

  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final AtomicLong longestMicros = new AtomicLong();
  private final Optional<Future<?>> readings;

  LagMeter(Optional<TestDatabase> replica) {
    readings =
        replica.map(
            database ->
                timer.scheduleAtFixedRate(
                    () ->
                        longestMicros.accumulateAndGet(
                            Long.parseLong(database.value(LAG)), Math::max),
                    0,
                    500,
                    TimeUnit.MILLISECONDS));
  }

  Map<Measurement, Double> figures() {
    assertThat(readings.filter(Future::isDone)).as("a reading that has failed").isEmpty();
    return readings.isEmpty() ? Map.of() : Map.of(Measurement.LAG, longestMicros.get() / 1e6);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
