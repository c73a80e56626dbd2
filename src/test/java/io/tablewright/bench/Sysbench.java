package io.tablewright.bench;

import io.tablewright.testing.MySqlServer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** {@code oltp_write_only}, flat out on four connections. It keeps no record of its commits. */
final class Sysbench {
  private static final Pattern REPORT =
      Pattern.compile("tps: ([\\d.]+) .*lat \\(ms,100%\\): ([\\d.]+)");

  private Sysbench() {}

  /** Its table, in which it updates a row or deletes and inserts one, so that the keys stay. */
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

  static Supplier<Map<Figure, Double>> start(BenchDatabases rig) {
    Program sysbench =
        Program.start(
            List.of(
                "sysbench",
                "oltp_write_only",
                "--threads=4",
                "--time=0",
                "--report-interval=1",
                "--percentile=100",
                "--table-size=" + rig.subject().rows(),
                "--mysql-host=" + MySqlServer.HOST,
                "--mysql-port=" + rig.source().server().port(),
                "--mysql-user=root",
                "--mysql-password=" + MySqlServer.PASSWORD,
                "--mysql-db=" + rig.source().name(),
                "run"));
    return () -> {
      // Its report of the cutover's second is still to come.
      LockSupport.parkNanos(Duration.ofMillis(1_500).toNanos());
      sysbench.stop();
      List<java.util.regex.MatchResult> seconds =
          REPORT.matcher(sysbench.output()).results().toList();
      return Map.of(
          Figure.WRITES,
              seconds.stream()
                  .mapToDouble(second -> Double.parseDouble(second.group(1)))
                  .average()
                  .orElseThrow(),
          Figure.LONGEST,
              seconds.stream()
                  .mapToDouble(second -> Double.parseDouble(second.group(2)))
                  .max()
                  .orElseThrow());
    };
  }
}
