package io.tablewright.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;

/** The benchmarks of backfills, purges and tables without a key, all on an idle table. */
final class DataBenchmarks {
  private static final String LABEL = "CONCAT_WS(' ', state, reference)";

  private DataBenchmarks() {}

  static List<Benchmark> all(int rows) {
    BenchTable orders = BenchTable.orders(rows);
    String oldest = "placed_at < '2024-01-01' + INTERVAL %d SECOND".formatted(rows / 10 * 9);
    return List.of(
        new Benchmark(
            "backfill",
            "A new required column, idle",
            3,
            List.of(
                idle(
                    "A constant, without UPDATE",
                    orders.withChange(
                        "ADD label VARCHAR(64) NOT NULL DEFAULT '%s', FORCE"
                            .formatted("x".repeat(37)),
                        "`label`")),
                backfill("UPDATE of every row", orders, ""),
                backfill("UPDATE with WHERE", orders, " WHERE label IS NULL"))),
        Benchmark.of(
            "purge",
            "Deleting the oldest 90% of the rows, idle",
            3,
            orders.withChange("", "`id` int"),
            Traffic.NONE,
            TablewrightTool.purge(oldest),
            OtherTools.archiver(oldest)),
        new Benchmark(
            "keyless",
            "Migration with and without a key, idle",
            3,
            List.of(
                idle("With a primary key", orders),
                idle("Without a key", BenchTable.entries(rows)))));
  }

  private static Benchmark.ToolSetup idle(String name, BenchTable table) {
    return new Benchmark.ToolSetup(
        TablewrightTool.migration(name, ""), table, Traffic.NONE, PacedWriter.STRIDE);
  }

  private static Benchmark.ToolSetup backfill(String name, BenchTable orders, String where) {
    BenchTool migration = TablewrightTool.migration(name, "");
    BenchTool checked =
        new BenchTool(
            name,
            "",
            databases -> {
              BenchTool.TimedRun run = migration.prepare().apply(databases);
              databases.afterRun(
                  () ->
                      assertThat(
                              databases
                                  .source()
                                  .value("SELECT COUNT(*) FROM orders WHERE label = " + LABEL))
                          .isEqualTo(String.valueOf(orders.rows())));
              return run;
            });
    String change =
        "ADD label VARCHAR(64); UPDATE orders SET label = %s%s; ALTER TABLE orders MODIFY label VARCHAR(64) NOT NULL"
            .formatted(LABEL, where);
    return new Benchmark.ToolSetup(
        checked,
        orders.withChange(change, "`label` varchar(64) NOT NULL"),
        Traffic.NONE,
        PacedWriter.STRIDE);
  }
}
