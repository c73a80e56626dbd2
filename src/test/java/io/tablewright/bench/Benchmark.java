package io.tablewright.bench;

import static java.util.stream.Collectors.joining;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A comparison of tools. The tools run in turns, so that a change in the machine's speed affects
 * all of them alike.
 */
record Benchmark(String name, String title, int rounds, List<ToolSetup> setups) {
  /** One tool with its table and write load. The writer may touch every {@code stride}th row. */
  record ToolSetup(
      BenchTool tool, BenchTable benchTable, Traffic traffic, int stride, BenchServer server) {
    ToolSetup(BenchTool tool, BenchTable benchTable, Traffic traffic, int stride) {
      this(tool, benchTable, traffic, stride, BenchServer.ALONE);
    }

    Map<Measurement, Double> run() {
      try (BenchDatabases databases = new BenchDatabases(benchTable, stride, server)) {
        BenchTool.TimedRun attempt = tool.prepare().apply(databases);
        Map<Measurement, Double> figures = new EnumMap<>(Measurement.class);
        Supplier<Map<Measurement, Double>> writer = traffic.start(databases);
        try (LagMeter lag = new LagMeter(databases.replica())) {
          double serverSeconds = databases.serverSeconds();
          long start = System.nanoTime();
          figures.putAll(attempt.run());
          figures.put(Measurement.SECONDS, (System.nanoTime() - start) / 1e9);
          figures.put(Measurement.SERVER_CPU, databases.serverSeconds() - serverSeconds);
          figures.putAll(lag.figures());
        } finally {
          figures.putAll(writer.get());
        }
        databases.assertRows();
        return figures;
      }
    }
  }

  static Benchmark of(
      String name,
      String title,
      int rounds,
      BenchTable subject,
      Traffic traffic,
      BenchTool... contenders) {
    return new Benchmark(
        name,
        title,
        rounds,
        Stream.of(contenders)
            .map(contender -> new ToolSetup(contender, subject, traffic, PacedWriter.STRIDE))
            .toList());
  }

  Benchmark on(BenchServer server) {
    return new Benchmark(
        name,
        title,
        rounds,
        setups.stream()
            .map(
                setup ->
                    new ToolSetup(
                        setup.tool(), setup.benchTable(), setup.traffic(), setup.stride(), server))
            .toList());
  }

  /** Runs the tools that are installed and whose names contain a match of {@code only}. */
  BenchResults run(int maxRounds, Pattern only) {
    BenchResults results = new BenchResults(title);
    for (int round = 0; round < Math.min(rounds, maxRounds); round++) {
      for (ToolSetup entrant : setups) {
        BenchTool contender = entrant.tool();
        if (contender.isAvailable() && only.matcher(contender.name()).find()) {
          Map<Measurement, Double> figures = entrant.run();
          results.add(contender.name(), figures);
          System.out.printf(
              "%s, %s: %s%n",
              name,
              contender.name(),
              figures.entrySet().stream()
                  .map(
                      figure ->
                          figure.getKey().heading + " " + figure.getKey().format(figure.getValue()))
                  .collect(joining(", ")));
        }
      }
    }
    TablewrightTool.stopOperator();
    return results;
  }
}
