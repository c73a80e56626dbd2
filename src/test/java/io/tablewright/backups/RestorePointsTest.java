package io.tablewright.backups;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.backup.format.BackupCatalog;
import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.job.BackupJob;
import io.tablewright.backup.job.BackupRequest;
import io.tablewright.cases.Dump;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Bank;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Tool;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.runner.PlanPreview;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Whatever happens to the source meanwhile, each restore point is a state that the application had.
 */
class RestorePointsTest extends BackupFixture {
  private static final Tuning SLOW_COPY =
      TestRunner.tuning(20, () -> LockSupport.parkNanos(Duration.ofMillis(100).toNanos()));

  private static TestRunner start(Job job) {
    return TestRunner.start(job, TestRunner.NO_HOLD, JobStatus.NEW, SLOW_COPY);
  }

  static Stream<Version> versions() {
    return MySqlServer.supportedVersions().stream();
  }

  /**
   * The server is the test's own, because an XA commit that a stream has not seen prepared starts
   * every base again.
   */
  @ParameterizedTest
  @MethodSource("versions")
  void underTransfersCascadesAndXa(Version version) {
    try (MySqlServer server = MySqlServer.start(version);
        Bank bank = new Bank(database(server), true)) {
      try (TestRunner run = start(backups().following("bank", bank.database()))) {
        run.await(Phase.Copying);
        bank.start();
        TestBackups.nextRestorePoint(run);
        TestBackups.nextRestorePoint(run);
        bank.stop();
        assertThat(run.events()).noneMatch(event -> event.kind().isWarning());
      }
      assertEachPointWasAStateOf(bank, "bank");
    }
  }

  @Test
  void aMigrationStartsANewBaseForItsTableAlone() {
    try (Bank bank = new Bank(source, false).start()) {
      Instant before;
      try (TestRunner run = start(backups().following("bank", source))) {
        before = TestBackups.nextRestorePoint(run);
        TestBackups.finish(
            MigrationJob.of(
                "test",
                "widen",
                Topology.single(source.endpoint()),
                "ALTER TABLE account ADD note VARCHAR(9) DEFAULT 'new' FIRST",
                Strategy.Copy));
        source.execute(ITEM + "CREATE VIEW rich AS SELECT id FROM account");
        TestBackups.nextRestorePoint(run);
      }
      assertEachPointWasAStateOf(bank, "bank");

      TestBackups.finish(backups().restore(target));
      assertThat(usersTables(target))
          .containsExactly("account", "card", "charge", "customer", "item", "rich", "teller");
      assertThat(target.value("SELECT MIN(note) FROM account")).isEqualTo("new");
      assertThat(tableId("teller", before)).isEqualTo(tableId("teller", Instant.MAX));
      assertThat(
              PlanPreview.hasRun(
                  MigrationJob.of(
                      "test",
                      "widen",
                      Topology.single(target.endpoint()),
                      "ALTER TABLE account ADD note VARCHAR(9) DEFAULT 'new' FIRST",
                      Strategy.Copy)))
          .isTrue();
    }
  }

  private String tableId(String table, Instant at) {
    BackupFolder bank = new BackupFolder(backups().storage().open(), "", "bank");
    return bank
        .read(
            BackupCatalog.restorePoint(bank, at).last().orElseThrow().shards().get(0).schema(),
            BackupSchema.class)
        .tables()
        .stream()
        .filter(stored -> stored.name().equals(table))
        .findFirst()
        .orElseThrow()
        .id();
  }

  @Test
  void writesThatTheBinlogLacksAreFoundByTheVerification() {
    source.execute(ITEM + "CREATE TABLE later (id INT PRIMARY KEY)");
    AtomicInteger chunks = new AtomicInteger();
    Controls oneThread = edited(TestRunner.NO_HOLD, next -> next.threads = 1);
    Tuning tuning =
        TestRunner.tuning(
            100,
            () -> {
              if (chunks.incrementAndGet() == 2) {
                int manifests = files(folder, ".json").size();
                source.execute("INSERT INTO item VALUES (8, 'logged'), (9, 'logged')");
                await().until(() -> files(folder, ".json").size() > manifests + 1);
                source
                    .server()
                    .execute(
                        "SET sql_log_bin = 0",
                        "USE " + source.name(),
                        "UPDATE item SET name = 'z' WHERE id = 1",
                        "DELETE FROM item WHERE id IN (2, 9)",
                        "INSERT INTO item VALUES (3, 'c')");
              }
            });

    try (TestRunner run =
        TestRunner.start(backups().backup("drift", source), oneThread, JobStatus.NEW, tuning)) {
      assertThat(run.await(Phase.Completed).progress().mismatches()).isEqualTo(4);
    }

    TestBackups.finish(backups().restore(target));
    assertThat(target.value("SELECT GROUP_CONCAT(id, name ORDER BY id) FROM item"))
        .isEqualTo("1z,3c,8logged");
  }

  @Test
  void eachShardIsConsistentAndRestoresOntoAnyLayout() {
    try (TestDatabase high = database(source.server());
        TestDatabase merged = database(loadingServer());
        Bank bank = new Bank(merged, false)) {
      TestBackups.finish(backups().backup("whole", merged));
      Topology shards = halves(source, high, "teller", 1);
      assertThat(
              TestBackups.refusal(
                  backups().restore("whole", Instant.MAX, shards, MoveSelection.ALL),
                  Reason.UnsafeChange))
          .contains("foreign key card.");
      TestBackups.finish(
          backups().restore("whole", Instant.MAX, shards, MoveSelection.ALL), TestBackups.UNSAFE);
      for (TestDatabase shard : List.of(source, high)) {
        assertThat(shard.value("SELECT GROUP_CONCAT(DISTINCT teller) FROM account"))
            .isEqualTo(shard == high ? "1" : "0");
        shard.execute(
            "ALTER TABLE card ADD FOREIGN KEY (customer) REFERENCES customer (id) ON DELETE"
                + " CASCADE; ALTER TABLE charge ADD FOREIGN KEY (card) REFERENCES card (id) ON"
                + " DELETE CASCADE");
      }
      bank.spreadOver(List.of(source, high)).start();

      try (TestRunner run =
          start(new BackupJob("test", "shards", backups().request(shards, null)))) {
        run.await(Phase.Completed);
      }
      bank.stop();

      TestBackups.finish(
          backups()
              .restore(
                  "shards", Instant.MAX, Topology.single(target.endpoint()), MoveSelection.ALL));
      bank.assertWasOnceEqualTo(target);
    }
  }

  @Test
  @Tag("slow")
  void aFailoverStartsANewBaseAndKeepsTheEarlierPoints() {
    try (MySqlServer primary = MySqlServer.start(Version.DEFAULT, MySqlServer.GTIDS);
        MySqlServer replica = primary.startReplica(MySqlServer.GTIDS);
        Bank bank = new Bank(database(primary), false).start()) {
      JobStatus stored;
      try (TestRunner run = start(backups().following("bank", bank.database()))) {
        TestBackups.nextRestorePoint(run);
        bank.stop();
        stored = run.status();
        replica.execute(
            "DO WAIT_FOR_EXECUTED_GTID_SET('%s', 60)"
                .formatted(primary.query("SELECT @@gtid_executed").get(0).get(0)));
        primary.kill();
      }
      replica.execute("STOP REPLICA", "RESET REPLICA ALL", "SET GLOBAL read_only = OFF");
      TestDatabase promoted = bank.database().on(replica);
      bank.spreadOver(List.of(promoted)).start();

      try (TestRunner run =
          TestRunner.start(
              backups().following("bank", promoted), TestRunner.NO_HOLD, stored, SLOW_COPY)) {
        TestBackups.nextRestorePoint(run);
        assertThat(run.events(JobEvent.Kind.Resync))
            .singleElement()
            .asString()
            .contains("restarted or replaced");
      }
      bank.stop();
      assertEachPointWasAStateOf(bank, "bank");
    }
  }

  @Test
  @Tag("slow")
  void aReadOnlyReplicaServesAndANewReplicaStartsFromAPosition() {
    try (MySqlServer primary = MySqlServer.start(Version.DEFAULT, MySqlServer.GTIDS);
        MySqlServer replica = primary.startReplica(MySqlServer.GTIDS);
        MySqlServer fresh = MySqlServer.start(Version.DEFAULT, MySqlServer.GTIDS);
        Bank bank = new Bank(database(primary), false).start()) {
      TestDatabase shop = bank.database();
      replica.execute(
          "DO WAIT_FOR_EXECUTED_GTID_SET('%s', 60)"
              .formatted(primary.query("SELECT @@gtid_executed").get(0).get(0)),
          "SET GLOBAL super_read_only = ON");
      Topology shards =
          Topology.single(shop.endpoint().withReplica(MySqlServer.HOST, replica.port()));
      try (TestRunner run =
          start(
              new BackupJob(
                  "test",
                  "bank",
                  new BackupRequest(
                      "shop",
                      shards,
                      MoveSelection.ALL,
                      backups().storage(),
                      Duration.ofMillis(200),
                      true,
                      false,
                      "")))) {
        TestBackups.nextRestorePoint(run);
        replica.execute("STOP REPLICA SQL_THREAD");
        assertThat(run.await(Reason.ServerError).message()).contains("stopped replicating");
      }
      assertThat(shop.tables()).noneMatch(table -> table.startsWith("_tw_"));
      assertEachPointWasAStateOf(bank, "bank");

      TestBackups.finish(
          new BackupJob(
              "test",
              "exact",
              new BackupRequest(
                  "shop", shards, MoveSelection.ALL, backups().storage(), null, false, true, "")));
      TestDatabase copy = TestDatabase.create(fresh, shop.name()).withProgramGrants();
      JobResult.Position position =
          TestBackups.finish(
                  backups()
                      .restore(
                          "exact",
                          Instant.MAX,
                          Topology.single(copy.endpoint()),
                          MoveSelection.ALL))
              .result()
              .positions()
              .get(0);
      fresh.execute(
          "RESET BINARY LOGS AND GTIDS",
          "SET GLOBAL gtid_purged = '%s'".formatted(position.gtids()));
      fresh.replicateFrom(primary, "SOURCE_AUTO_POSITION = 1");
      bank.stop();
      assertThat(
              fresh.query(
                  "SELECT WAIT_FOR_EXECUTED_GTID_SET('%s', 60)"
                      .formatted(primary.query("SELECT @@gtid_executed").get(0).get(0))))
          .containsExactly(List.of("0"));
      assertThat(Dump.of(copy)).isEqualTo(Dump.of(shop));
    }
  }

  @Test
  void theManualsLoadByHandGivesTheRestorePoint() throws IOException {
    try (Bank bank = new Bank(source, false).start()) {
      source.execute(
          """
          CREATE TABLE odd (id SERIAL, made DATETIME DEFAULT NOW(), hidden INT INVISIBLE, next INT AS (hidden + 1), f FLOAT, bits BIT(9), j JSON, text TEXT);
          CREATE TABLE keyed (name VARCHAR(9), at TIMESTAMP(3), kind ENUM('a', 'b'), PRIMARY KEY (name, at, kind));
          CREATE TABLE keyless (n INT);
          SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
          INSERT INTO odd (id, made, hidden, f, bits, j, text) VALUES (0, '2001-01-01', 5, 7654321, 300, '{"a": "é"}', 'tab\\t line\\n \\\\N');
          INSERT INTO keyed VALUES ('é,x', '2020-01-01 00:00:00.5', 'b'), ('a', '2020-01-01', 'a');
          CREATE TRIGGER stamp BEFORE INSERT ON keyless FOR EACH ROW BEGIN SET NEW.n = NEW.n + 1; END
          """);
      source.execute("CREATE FUNCTION unity() RETURNS INT DETERMINISTIC RETURN 1");
      source.execute("INSERT INTO keyless VALUES (1), (1); CREATE VIEW ones AS SELECT unity() n");
      try (TestRunner run = start(backups().following("bank", source))) {
        TestBackups.nextRestorePoint(run);
        source.execute(
            "DELETE FROM keyed WHERE kind = 'b'; UPDATE keyed SET name = 'A'; DELETE FROM keyless"
                + " LIMIT 1");
        bank.stop();
        TestBackups.nextRestorePoint(run);
      }
    }
    String script =
        Files.readString(Path.of("docs/backup-format.md"))
            .replaceFirst("(?s).*```sh\n(.*?)```.*", "$1");

    Tool.of(
            "bash",
            "-euo",
            "pipefail",
            "-c",
            "mysql() { %s -h %s -P %d -u root \"$@\"; }\n%s"
                .formatted(
                    MySqlServer.cache().resolve("bin/mysql"),
                    MySqlServer.HOST,
                    target.server().port(),
                    script
                        .replace("shop_restored", target.name())
                        .replace("shard=main", "shard=0")))
        .with("MYSQL_PWD", MySqlServer.PASSWORD)
        .in(folder.resolve("bank"))
        .succeeds();

    assertThat(Dump.rows(target)).isEqualTo(Dump.rows(source));
    assertThat(target.query("SHOW TRIGGERS")).hasSize(1);
  }
}
