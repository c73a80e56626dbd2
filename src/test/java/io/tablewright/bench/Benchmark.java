package io.tablewright.bench;

import static java.util.stream.Collectors.joining;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Some entrants, run by turns so that a change in the machine's speed falls on all alike. */
record Benchmark(String name, String title, int rounds, List<Entrant> entrants) {
  /** {@code stride} is as for {@link BenchDatabases}. */
  record Entrant(Contender contender, BenchTable subject, Traffic traffic, int stride) {
    Map<Figure, Double> run() {
      try (BenchDatabases rig = new BenchDatabases(subject, stride)) {
        Contender.Attempt attempt = contender.prepare().apply(rig);
        Map<Figure, Double> figures = new EnumMap<>(Figure.class);
        Supplier<Map<Figure, Double>> writer = traffic.start(rig);
        try {
          long start = System.nanoTime();
          figures.putAll(attempt.run());
          figures.put(Figure.SECONDS, (System.nanoTime() - start) / 1e9);
        } finally {
          figures.putAll(writer.get());
        }
        rig.assertRows();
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

  /** {@code only} picks entrants by name. */
  BenchResults run(int mostRounds, Pattern only) {
    BenchResults standings = new BenchResults(title);
    for (int round = 0; round < Math.min(rounds, mostRounds); round++) {
      for (Entrant entrant : entrants) {
        Contender contender = entrant.contender();
        if (contender.isAvailable() && only.matcher(contender.name()).find()) {
          Map<Figure, Double> figures = entrant.run();
          standings.add(contender.name(), figures);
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
    return standings;
  }
}
