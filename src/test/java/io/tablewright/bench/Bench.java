package io.tablewright.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** Runs the races that the arguments name, or all, and writes a report. See dev/bench. */
public final class Bench {
  static final Path OUTPUT = Path.of("target/bench");

  private Bench() {}

  public static void main(String[] names) throws IOException {
    List<Benchmark> all = Benchmarks.all(Integer.getInteger("bench.rows", 2_000_000));
    List<String> known = all.stream().map(Benchmark::name).toList();
    if (!known.containsAll(List.of(names))) {
      System.err.println("error: the races are " + String.join(", ", known));
      System.exit(2);
    }
    Files.createDirectories(OUTPUT);
    int status = 1;
    try {
      for (String name : names.length == 0 ? known : List.of(names)) {
        BenchResults standings =
            all.get(known.indexOf(name))
                .run(
                    Integer.getInteger("bench.rounds", 3),
                    Pattern.compile(System.getProperty("bench.only", "")));
        Files.writeString(OUTPUT.resolve(name + ".md"), standings.markdown());
        Files.writeString(OUTPUT.resolve(name + ".svg"), BarChart.svg(standings));
        System.out.println("\n" + standings.markdown());
      }
      status = 0;
    } catch (RuntimeException | AssertionError e) {
      e.printStackTrace();
    } finally {
      // The servers end with this JVM, which their clients' threads would keep alive.
      System.exit(status);
    }
  }
}
