package io.tablewright.bench;

import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs the benchmarks that the arguments name, or all, and writes the reports. See dev/bench. */
public final class Bench {
  static final Path OUTPUT = Path.of("target/bench");

  private static final String COMMAND_LINE = "target/cli/tablewright/bin/tablewright";
  private static boolean packaged;

  private Bench() {}

  /** Packages the command line, caches its classes as dev/install does, and returns its path. */
  static String commandLine() {
    if (!packaged) {
      Tool.of("dev/package", "--built").succeeds();
      Tool.of("env", "TABLEWRIGHT_CACHE_CLASSES=1", COMMAND_LINE, "lint", "examples").succeeds();
      packaged = true;
    }
    return COMMAND_LINE;
  }

  public static void main(String[] names) throws IOException {
    int rows = Integer.getInteger("bench.rows", 2_000_000);
    int rounds = Integer.getInteger("bench.rounds", 5);
    Pattern only = Pattern.compile(System.getProperty("bench.only", ""));
    List<Benchmark> all = Benchmarks.all(rows);
    List<String> known =
        Stream.concat(
                all.stream().map(Benchmark::name),
                Stream.of(QueueBenchmark.NAME, VersionsBenchmark.NAME, BackupBenchmark.NAME))
            .toList();
    if (!known.containsAll(List.of(names))) {
      System.err.println("error: the benchmarks are " + String.join(", ", known));
      System.exit(2);
    }
    Files.createDirectories(OUTPUT);
    int status = 1;
    try {
      for (String name : names.length == 0 ? known : List.of(names)) {
        if (known.indexOf(name) >= all.size()) {
          String report =
              switch (name) {
                case QueueBenchmark.NAME -> new QueueBenchmark().run();
                case BackupBenchmark.NAME -> BackupBenchmark.run(rows, Math.min(3, rounds), only);
                default -> VersionsBenchmark.run(Math.min(3, rounds));
              };
          Files.writeString(OUTPUT.resolve(name + ".md"), report);
          System.out.println("\n" + report);
          continue;
        }
        BenchResults results = all.get(known.indexOf(name)).run(rounds, only);
        Files.writeString(OUTPUT.resolve(name + ".md"), results.markdown());
        Files.writeString(OUTPUT.resolve(name + ".svg"), BarChart.svg(results));
        System.out.println("\n" + results.markdown());
      }
      status = 0;
    } catch (RuntimeException | AssertionError e) {
      e.printStackTrace();
    } finally {
      // Exit explicitly: client threads would keep this JVM alive, and the servers with it.
      System.exit(status);
    }
  }
}
