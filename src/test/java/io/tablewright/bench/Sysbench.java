package io.tablewright.bench;

import io.tablewright.testing.MySqlServer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * Runs sysbench's {@code oltp_write_only} on four connections, with no rate limit. Its commits are
 * not recorded, so only the table's keys can be checked.
 */
final class Sysbench {
  private static final Pattern REPORT =
      Pattern.compile("tps: ([\\d.]+) .*lat \\(ms,100%\\): ([\\d.]+)");

  private Sysbench() {}

  /** sysbench's table. It reinserts each row that it deletes, so the set of keys never changes. */
  static BenchTable table(int rows) {
    return new BenchTable(
        "sbtest1",
        rows,
        "id",
        "id = #",
        "",
        "MODIFY id BIGINT NOT NULL AUTO_INCREMENT",
        "`id` bigint");
  }

  static Supplier<Map<Measurement, Double>> start(BenchDatabases databases) {
    Program sysbench =
        Program.start(
            List.of(
                "sysbench",
                "oltp_write_only",
                "--threads=4",
                "--time=0",
                "--report-interval=1",
                "--percentile=100",
                "--table-size=" + databases.benchTable().rows(),
                "--mysql-host=" + MySqlServer.HOST,
                "--mysql-port=" + databases.source().server().port(),
                "--mysql-user=root",
                "--mysql-password=" + MySqlServer.PASSWORD,
                "--mysql-db=" + databases.source().name(),
                "run"));
    return () -> {
      // Wait for sysbench to report the second in which the cutover happened.
      LockSupport.parkNanos(Duration.ofMillis(1_500).toNanos());
      sysbench.stop();
      List<java.util.regex.MatchResult> seconds =
          REPORT.matcher(sysbench.output()).results().toList();
      return Map.of(
          Measurement.WRITES,
              seconds.stream()
                  .mapToDouble(second -> Double.parseDouble(second.group(1)))
                  .average()
                  .orElseThrow(),
          Measurement.LONGEST,
              seconds.stream()
                  .mapToDouble(second -> Double.parseDouble(second.group(2)))
                  .max()
                  .orElseThrow());
    };
  }
}
