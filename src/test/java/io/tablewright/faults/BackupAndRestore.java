package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.backup.job.BackupJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Bank;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** A backup under writes, or the restore of one into two shards. */
final class BackupAndRestore implements FaultScenario {
  private final Path folder;
  private final TestBackups backups;
  private final TestDatabase source;
  private final Reshard.ShardSet targets;
  private final Bank bank;
  private final Writer writer;
  private final boolean restores;

  BackupAndRestore(MySqlServer one, MySqlServer other, boolean restores) {
    this.restores = restores;
    try {
      folder = Files.createTempDirectory("tablewright-backup");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    backups = TestBackups.in(folder);
    source = one.createDatabase().withProgramGrants();
    targets = restores ? Reshard.ShardSet.on(1, one, other) : Reshard.ShardSet.on(0, other);
    targets.databases().forEach(TestDatabase::withProgramGrants);
    source.execute(
        "CREATE TABLE orders (%s, teller INT NOT NULL DEFAULT 0); CREATE VIEW one AS SELECT 1 n; CREATE EVENT tick ON SCHEDULE EVERY 1 DAY DO DO 0"
            .formatted(Writer.COLUMNS));
    source.execute("CREATE TRIGGER stamp BEFORE INSERT ON orders FOR EACH ROW SET NEW.teller = 1");
    writer = Writer.on(source, "orders").seed(5);
    bank = new Bank(source, false).start();
    if (restores) {
      TestBackups.finish(backups.backup("bank", source));
      bank.stop();
    }
  }

  private Job restore(FaultProxy network) {
    Topology layout = targets.topology(network);
    return backups.restore(
        "bank",
        Instant.MAX,
        new Topology(
            layout.shards(), new Sharding(ShardingFunction.NUMERIC, "teller", Map.of(), Set.of())),
        MoveSelection.ALL);
  }

  @Override
  public Job job(FaultProxy network) {
    return restores
        ? restore(network)
        : new BackupJob(
            "test", "bank", backups.request(Topology.single(network.endpoint(source)), null));
  }

  @Override
  public Controls controls() {
    return TestBackups.UNSAFE;
  }

  /** Everything counts from a backup's first marker on, and from a restore's first load. */
  @Override
  public boolean beginsCutover(String statement) {
    return restores
        ? statement.contains("hash_sum FROM")
        : FaultPoint.Effect.MARKER.isIn(statement);
  }

  @Override
  public boolean survivesServerRestart() {
    return restores;
  }

  @Override
  public Writer writer() {
    return writer;
  }

  @Override
  public List<TestDatabase> databases() {
    return Stream.concat(Stream.of(source), targets.databases().stream()).toList();
  }

  /** The sweep calls this right after each crash, when a target has all its tables or none. */
  @Override
  public void useApplication() {
    targets
        .databases()
        .forEach(
            target ->
                assertThat(
                        target.tables().stream()
                            .filter(table -> !table.startsWith("_tw_") && !table.equals("one"))
                            .count())
                    .isIn(0L, 6L));
  }

  @Override
  public void assertDone() {
    if (!restores) {
      bank.stop();
      try (FaultProxy network = new FaultProxy()) {
        TestBackups.finish(restore(network));
      }
    }
    bank.assertWasOnceEqualTo(targets.databases().toArray(TestDatabase[]::new));
    for (TestDatabase target : targets.databases()) {
      assertThat(Stream.of("SELECT n FROM one", "SHOW EVENTS", "SHOW TRIGGERS").map(target::query))
          .allMatch(rows -> rows.size() == 1);
    }
    databases().forEach(database -> assertThat(Leftovers.in(database)).isEmpty());
  }

  @Override
  public void close() {
    bank.close();
    FaultScenario.super.close();
    Tool.of("rm", "-rf", folder.toString()).succeeds();
  }
}
