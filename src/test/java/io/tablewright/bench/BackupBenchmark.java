package io.tablewright.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Backs up and restores the table {@code orders}, with the command line and with the dump tools.
 */
final class BackupBenchmark {
  static final String NAME = "backup";

  /**
   * A tool's commands, which bash runs with the connection's options in $FROM and $TO, and the
   * folder in $FILES.
   */
  private record Commands(String name, String program, String backup, String restore) {}

  private static final List<Commands> TOOLS =
      List.of(
          new Commands(
              "Tablewright",
              "java",
              "target/cli/tablewright/bin/tablewright backup $FROM -D $SOURCE --storage \"$FILES\"",
              "target/cli/tablewright/bin/tablewright restore $TO -D $TARGET --storage \"$FILES\""),
          new Commands(
              "mydumper, myloader",
              "mydumper",
              "mydumper $FROM -p $MYSQL_PWD -B $SOURCE -o \"$FILES\" --compress --rows 100000"
                  + " --threads 4 --no-locks",
              "myloader $TO -p $MYSQL_PWD -B $TARGET -d \"$FILES\" --threads 4 --enable-binlog"),
          new Commands(
              "mysqldump, zstd",
              "mysqldump",
              "mysqldump $FROM --single-transaction --no-tablespaces --set-gtid-purged=OFF $SOURCE"
                  + " | zstd -qo \"$FILES/dump\"",
              "zstd -dc \"$FILES/dump\" | mysql $TO $TARGET"));

  private BackupBenchmark() {}

  static String run(int rows, int rounds, Pattern only) throws IOException {
    Bench.commandLine();
    BenchResults backups =
        new BenchResults(String.format(Locale.ROOT, "A backup of %,d rows", rows));
    BenchResults restores = new BenchResults("Their restore into another server");
    for (int round = 0; round < rounds; round++) {
      for (Commands tool : TOOLS) {
        if (!Program.isOnPath(tool.program()) || !only.matcher(tool.name()).find()) {
          continue;
        }
        Path home = Files.createTempDirectory(Bench.OUTPUT.toAbsolutePath(), NAME);
        Files.createDirectory(home.resolve("files"));
        try (BenchDatabases databases =
            new BenchDatabases(BenchTable.orders(rows), rows, BenchServer.ALONE)
                .withTargets(1, true)) {
          backups.add(tool.name(), time(tool.backup(), databases, home));
          restores.add(tool.name(), time(tool.restore(), databases, home));
          databases.assertRows();
          assertThat(databases.definition()).contains("KEY `by_customer`");
        } finally {
          Tool.of("rm", "-rf", home.toString()).succeeds();
        }
      }
    }
    return backups.markdown() + "\n" + restores.markdown();
  }

  private static Map<Measurement, Double> time(
      String command, BenchDatabases databases, Path home) {
    TestDatabase source = databases.source().withProgramGrants();
    TestDatabase target = databases.targets().get(0).withProgramGrants();
    List<String> words =
        List.of(
            "env",
            "FROM=" + options(source),
            "TO=" + options(target),
            "SOURCE=" + source.name(),
            "TARGET=" + target.name(),
            "FILES=" + home.resolve("files"),
            "MYSQL_PWD=" + MySqlServer.PASSWORD,
            "XDG_STATE_HOME=" + home,
            "TABLEWRIGHT_JAVA_OPTIONS=-Xmx256m " + System.getProperty("bench.java", ""),
            "bash",
            "-o",
            "pipefail",
            "-c",
            command);
    long start = System.nanoTime();
    Program.start(words).await();
    return Map.of(Measurement.SECONDS, (System.nanoTime() - start) / 1e9);
  }

  private static String options(TestDatabase database) {
    return "-h %s -P %d -u %s"
        .formatted(MySqlServer.HOST, database.server().port(), database.name());
  }
}
