package io.tablewright.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Builds a new database from 300 small versions, with the command line and with the plain
 * statements.
 */
final class VersionsBenchmark {
  static final String NAME = "versions";
  private static final int VERSIONS = 300;

  private VersionsBenchmark() {}

  /** Each table is created, filled, extended, indexed, updated and widened, in six versions. */
  private static String version(int number) {
    String table = "t" + number / 6;
    return switch (number % 6) {
      case 0 -> "CREATE TABLE %s (id INT PRIMARY KEY, name VARCHAR(20));".formatted(table);
      case 1 -> "INSERT INTO %s VALUES (1, 'a'), (2, 'b');".formatted(table);
      case 2 -> "ALTER TABLE %s ADD amount INT;".formatted(table);
      case 3 -> "CREATE INDEX by_name ON %s (name);".formatted(table);
      case 4 -> "UPDATE %s SET amount = id;".formatted(table);
      default -> "ALTER TABLE %s MODIFY amount BIGINT;".formatted(table);
    };
  }

  static String run(int rounds) throws IOException {
    Path home = Files.createTempDirectory(Bench.OUTPUT.toAbsolutePath(), NAME);
    Path folder = Files.createDirectory(home.resolve("files"));
    for (int number = 0; number < VERSIONS; number++) {
      Files.writeString(folder.resolve("V%d__step.sql".formatted(number + 1)), version(number));
    }
    Tool.of("dev/package", "--built").succeeds();
    MySqlServer server =
        MySqlServer.shared(
            Version.DEFAULT, "--sync-binlog=1", "--innodb-flush-log-at-trx-commit=1");
    BenchResults results = new BenchResults("A new database from 300 small versions");
    for (int round = 0; round < rounds; round++) {
      try (TestDatabase live = server.createDatabase();
          TestDatabase twin = server.createDatabase()) {
        time(
            results,
            "Tablewright",
            () ->
                Tool.of(
                        "target/cli/tablewright/bin/tablewright",
                        "run",
                        "-h",
                        MySqlServer.HOST,
                        "-P",
                        String.valueOf(server.port()),
                        "-u",
                        live.name(),
                        "-D",
                        live.name(),
                        "--versions",
                        folder.toString())
                    .with("XDG_STATE_HOME", home.toString())
                    .with("TABLEWRIGHT_PASSWORD", MySqlServer.PASSWORD)
                    .succeeds());
        time(
            results,
            "The plain statements, on one connection",
            () ->
                twin.execute(
                    IntStream.range(0, VERSIONS)
                        .mapToObj(VersionsBenchmark::version)
                        .collect(Collectors.joining())));
        for (String table : twin.tables()) {
          assertThat(live.query("SHOW CREATE TABLE " + table))
              .isEqualTo(twin.query("SHOW CREATE TABLE " + table));
          assertThat(live.query("SELECT * FROM " + table))
              .isEqualTo(twin.query("SELECT * FROM " + table));
        }
      }
    }
    return results.markdown();
  }

  private static void time(BenchResults results, String name, Runnable run) {
    long start = System.nanoTime();
    run.run();
    results.add(name, Map.of(Measurement.SECONDS, (System.nanoTime() - start) / 1e9));
  }
}
