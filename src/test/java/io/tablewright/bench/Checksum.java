package io.tablewright.bench;

import io.tablewright.testing.TestDatabase;
import java.util.List;

/** A row count and a sum of row CRCs, which checks a tool independently of its own verification. */
record Checksum(long rows, long sum) {
  static Checksum of(BenchTable benchTable, List<TestDatabase> databases) {
    return of(benchTable, databases, "TRUE");
  }

  static Checksum of(BenchTable benchTable, List<TestDatabase> databases, String condition) {
    Checksum total = new Checksum(0, 0);
    for (TestDatabase database : databases) {
      List<String> found =
          database
              .query(
                  "SELECT COUNT(*), IFNULL(SUM(CRC32(CONCAT_WS('|', %s))), 0) FROM %s WHERE %s"
                      .formatted(benchTable.columns(), benchTable.table(), condition))
              .get(0);
      total = total.plus(new Checksum(Long.parseLong(found.get(0)), Long.parseLong(found.get(1))));
    }
    return total;
  }

  Checksum plus(Checksum other) {
    return new Checksum(rows + other.rows, sum + other.sum);
  }

  Checksum minus(Checksum other) {
    return new Checksum(rows - other.rows, sum - other.sum);
  }
}
