package io.tablewright.bench;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Everything that dev/bench can measure. */
final class Benchmarks {
  private static final String KEEP_INDEXES = "copy: {deferIndexes: Never}";
  private static final BenchTool TABLEWRIGHT = TablewrightTool.migration("Tablewright", "");
  private static final int BATCH = 1_000;

  private Benchmarks() {}

  static List<Benchmark> all(int rows) {
    return Stream.of(
            onOrders(BenchTable.orders(rows)),
            onOtherTables(rows),
            DataBenchmarks.all(rows),
            atExtremes(rows))
        .flatMap(List::stream)
        .toList();
  }

  private static List<Benchmark> onOrders(BenchTable orders) {
    return List.of(
        Benchmark.of(
            "writes",
            "Migration under 200 writes a second",
            5,
            orders,
            PacedWriter::start,
            TABLEWRIGHT,
            OtherTools.commandLine(),
            TablewrightTool.migration("Tablewright, fastest", "copy: {pace: Fastest}"),
            TablewrightTool.migration("Tablewright, indexes kept", KEEP_INDEXES),
            TablewrightTool.migration(
                "Tablewright, kept, fastest", "copy: {deferIndexes: Never, pace: Fastest}"),
            TablewrightTool.migration(
                "Tablewright, kept, gentle", "copy: {deferIndexes: Never, pace: Gentle}"),
            OtherTools.spirit(),
            OtherTools.ghost(),
            OtherTools.percona()),
        // Debian's pt-online-schema-change cannot read the lag of a replica of MySQL 8.4.
        Benchmark.of(
                "replica",
                "Under writes, with a replica",
                3,
                orders,
                PacedWriter::start,
                TABLEWRIGHT,
                OtherTools.spirit(),
                OtherTools.ghost())
            .on(BenchServer.WITH_REPLICA),
        Benchmark.of(
                "pool",
                "Under writes, with a small buffer pool",
                3,
                orders,
                PacedWriter::start,
                TABLEWRIGHT,
                TablewrightTool.migration("Tablewright, indexes kept", KEEP_INDEXES),
                OtherTools.spirit(),
                OtherTools.ghost(),
                OtherTools.percona())
            .on(BenchServer.SMALL_POOL),
        Benchmark.of(
            "latency",
            "Under writes, through a relay",
            3,
            orders,
            PacedWriter::start,
            TablewrightTool.migrationThroughRelay(Duration.ZERO),
            TablewrightTool.migrationThroughRelay(Duration.ofMillis(5))),
        Benchmark.of(
            "idle",
            "Migration, idle",
            3,
            orders,
            Traffic.NONE,
            OtherTools.inPlaceRebuild(),
            TABLEWRIGHT,
            OtherTools.spirit(),
            OtherTools.ghost(),
            OtherTools.percona()),
        Benchmark.of(
            "move",
            "Move to another server, idle",
            3,
            orders,
            Traffic.NONE,
            TablewrightTool.move("Tablewright, indexes deferred", 1, true, ""),
            OtherTools.spiritMove(true, true),
            TablewrightTool.move("Tablewright, indexes kept", 1, true, KEEP_INDEXES),
            OtherTools.spiritMove(false, true),
            TablewrightTool.move("Tablewright, deferred, local_infile off", 1, false, ""),
            TablewrightTool.move("Tablewright, deferred, split 1→2", 2, true, "")));
  }

  private static List<Benchmark> onOtherTables(int rows) {
    return List.of(
        underWrites("A random 16-byte key", BenchTable.events(rows)),
        underWrites("A composite text key", BenchTable.files(rows)),
        underWrites("Wide JSON and BLOB rows", BenchTable.documents(rows / 10)));
  }

  private static Benchmark underWrites(String title, BenchTable benchTable) {
    return Benchmark.of(
        benchTable.table(),
        title + ", under writes",
        3,
        benchTable,
        PacedWriter::start,
        TABLEWRIGHT,
        OtherTools.spirit(),
        OtherTools.ghost());
  }

  private static List<Benchmark> atExtremes(int rows) {
    Consumer<BenchDatabases> backlog = Benchmarks::writeBacklog;
    return List.of(
        Benchmark.of(
            "small", "A table of 100 rows", 3, BenchTable.orders(100), Traffic.NONE, TABLEWRIGHT),
        Benchmark.of(
            "stall",
            "A move of 20 small tables, idle",
            5,
            BenchTable.orders(100),
            Traffic.NONE,
            TablewrightTool.movingTables(20)),
        Benchmark.of(
            "plan",
            "Planning a declared schema of 1,000 tables",
            1,
            BenchTable.orders(100),
            Traffic.NONE,
            PlanningTool.declaredSchema("Tablewright, all exist", 1_000, true),
            PlanningTool.declaredSchema("Tablewright, none exists", 1_000, false)),
        Benchmark.of(
            "columns",
            "Planning a change to a wide table",
            3,
            BenchTable.orders(100),
            Traffic.NONE,
            PlanningTool.wideTable(250),
            PlanningTool.wideTable(500),
            PlanningTool.wideTable(1_000)),
        Benchmark.of(
            "tables",
            "Small tables, from 4 shards to 16",
            1,
            BenchTable.orders(100),
            Traffic.NONE,
            TablewrightTool.resharding(100),
            TablewrightTool.resharding(1_000)),
        Benchmark.of(
            "sysbench",
            "Under sysbench oltp_write_only",
            1,
            Sysbench.table(rows / 2),
            Sysbench::start,
            new BenchTool(TABLEWRIGHT.name(), "sysbench", TABLEWRIGHT.prepare())),
        new Benchmark(
            "backlog",
            "Catching up on changes to half of the rows",
            1,
            Stream.of(TablewrightTool.catchingUp(backlog), OtherTools.ghostCatchingUp(backlog))
                .map(
                    tool -> new Benchmark.ToolSetup(tool, BenchTable.orders(rows), Traffic.NONE, 2))
                .toList()),
        new Benchmark(
            "large",
            "Ten times the rows, idle",
            1,
            Stream.of(rows, 10 * rows)
                .map(
                    count ->
                        new Benchmark.ToolSetup(
                            TablewrightTool.migration(
                                String.format(Locale.ROOT, "Tablewright, %,d rows", count), ""),
                            BenchTable.orders(count),
                            Traffic.NONE,
                            count))
                .toList()));
  }

  /** Updates every second row, a thousand in each transaction and in no order. */
  private static void writeBacklog(BenchDatabases databases) {
    List<Integer> starts =
        IntStream.range(0, databases.benchTable().rows() / (2 * BATCH))
            .boxed()
            .collect(Collectors.toList());
    Collections.shuffle(starts, new Random(1));
    List<String> updates =
        starts.stream()
            .map(
                start ->
                    "UPDATE orders SET amount = amount + 1 WHERE id > %d AND id <= %d AND id %% 2 = 0"
                        .formatted(2 * BATCH * start, 2 * BATCH * (start + 1)))
            .toList();
    databases.source().execute(String.join(";", updates));
    updates.forEach(databases::record);
  }
}
