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
record Benchmark(String name, String title, int rounds, List<Entrant> entrants) {
  /** One tool with its table and write load. The writer may touch every {@code stride}th row. */
  record Entrant(Contender contender, BenchTable subject, Traffic traffic, int stride) {
    Map<Figure, Double> run() {
      try (BenchDatabases databases = new BenchDatabases(subject, stride)) {
        Contender.Attempt attempt = contender.prepare().apply(databases);
        Map<Figure, Double> figures = new EnumMap<>(Figure.class);
        Supplier<Map<Figure, Double>> writer = traffic.start(databases);
        try {
          long start = System.nanoTime();
          figures.putAll(attempt.run());
          figures.put(Figure.SECONDS, (System.nanoTime() - start) / 1e9);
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
      Contender... contenders) {
    return new Benchmark(
        name,
        title,
        rounds,
        Stream.of(contenders)
            .map(contender -> new Entrant(contender, subject, traffic, PacedWriter.STRIDE))
            .toList());
  }

  /** Runs the tools that are installed and whose names contain a match of {@code only}. */
  BenchResults run(int maxRounds, Pattern only) {
    BenchResults results = new BenchResults(title);
    for (int round = 0; round < Math.min(rounds, maxRounds); round++) {
      for (Entrant entrant : entrants) {
        Contender contender = entrant.contender();
        if (contender.isAvailable() && only.matcher(contender.name()).find()) {
          Map<Figure, Double> figures = entrant.run();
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
    TablewrightContender.stopOperator();
    return results;
  }
}
