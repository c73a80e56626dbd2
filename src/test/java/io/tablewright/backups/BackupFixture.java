package io.tablewright.backups;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Bank;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** The base of the backup tests: a source, a target, and a folder for the files. */
@Execution(ExecutionMode.CONCURRENT)
abstract class BackupFixture {
  static final String ITEM =
      "CREATE TABLE item (id INT PRIMARY KEY, name VARCHAR(20)); INSERT INTO item VALUES (1, 'a'),"
          + " (2, 'b');";

  @AutoClose final TestDatabase source = database(MySqlServer.shared(Version.DEFAULT));
  @AutoClose final TestDatabase target = database(loadingServer());
  @TempDir Path folder;

  static MySqlServer loadingServer() {
    return MySqlServer.shared(Version.DEFAULT, "--local-infile=ON");
  }

  static TestDatabase database(MySqlServer server) {
    return server.createDatabase().withProgramGrants();
  }

  TestBackups backups() {
    return TestBackups.in(folder);
  }

  /** Two shards, of which the first has the values below the boundary. */
  static Topology halves(
      TestDatabase low,
      TestDatabase high,
      String column,
      long boundary,
      String... referenceTables) {
    String split = HexFormat.of().toHexDigits(boundary);
    return new Topology(
        List.of(
            new Shard("low", KeyRange.parse("-" + split), low.endpoint()),
            new Shard("high", KeyRange.parse(split + "-"), high.endpoint())),
        new Sharding(ShardingFunction.NUMERIC, column, Map.of(), Set.of(referenceTables)));
  }

  static List<String> usersTables(TestDatabase database) {
    return database.tables().stream()
        .filter(name -> !name.matches("_tw_(work|markers|claims)"))
        .toList();
  }

  /** The files in a folder and its subfolders, whose names end so. */
  static List<Path> files(Path top, String ending) {
    try (Stream<Path> paths = Files.walk(top)) {
      return paths
          .filter(path -> Files.isRegularFile(path) && path.toString().endsWith(ending))
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void assertEachPointWasAStateOf(Bank bank, String backup) {
    List<Instant> points = backups().restorePoints(backup);
    assertThat(points).isNotEmpty();
    for (Instant point : Sample.everyNth(3, points)) {
      try (TestDatabase copy = database(loadingServer())) {
        TestBackups.finish(backups().restore(point, copy));
        bank.assertWasOnceEqualTo(copy);
      }
    }
  }
}
