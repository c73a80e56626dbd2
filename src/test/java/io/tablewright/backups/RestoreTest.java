package io.tablewright.backups;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.backup.job.BackupJob;
import io.tablewright.backup.job.RestoreJob;
import io.tablewright.backup.restore.RestoreRequest;
import io.tablewright.cases.Dump;
import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What a restore selects, creates and refuses. */
class RestoreTest extends BackupFixture {
  private static final String SHOP =
      """
      CREATE TABLE customer (id INT AUTO_INCREMENT PRIMARY KEY, shop VARCHAR(9), CONSTRAINT named CHECK (shop <> ''), CHECK (shop <> '-'));
      CREATE TABLE orders (id INT PRIMARY KEY, shop VARCHAR(9), customer INT, KEY (shop), CONSTRAINT buyer FOREIGN KEY (customer) REFERENCES customer (id) ON DELETE RESTRICT);
      CREATE TABLE country (code CHAR(2) PRIMARY KEY);
      INSERT INTO customer VALUES (1, 'acme'), (2, 'ACME'), (3, 'other'), (40, NULL); DELETE FROM customer WHERE id = 40;
      INSERT INTO orders VALUES (1, 'acme', 1), (2, 'other', 3); INSERT INTO country VALUES ('BR');
      CREATE TRIGGER stamp BEFORE INSERT ON orders FOR EACH ROW BEGIN SET NEW.shop = UPPER(NEW.shop); END;
      CREATE FUNCTION unity() RETURNS INT DETERMINISTIC BEGIN RETURN 1; END;
      CREATE VIEW ones AS SELECT unity() n FROM orders;
      CREATE EVENT purge_orders ON SCHEDULE EVERY 1 SECOND DO BEGIN DELETE FROM orders WHERE DATABASE() <> '%s'; END
      """;

  private void backUpShop() {
    source.execute(SHOP.formatted(source.name()));
    TestBackups.finish(backups().backup("shop", source));
  }

  private Job restore(
      TestDatabase into, List<String> include, Map<String, String> renames, Tenant tenant) {
    return backups()
        .restore(
            "shop",
            Instant.MAX,
            Topology.single(into.endpoint()),
            new MoveSelection(include, List.of(), renames, tenant, Map.of()));
  }

  @Test
  void everyDefinitionComesBackAndEventsAreDisabled() {
    backUpShop();

    JobStatus end = TestBackups.finish(backups().restore(target));

    assertThat(Dump.of(target)).isEqualTo(Dump.of(source));
    assertThat(target.query("SHOW EVENTS").toString()).contains("DISABLED");
    assertThat(end.result().backup().disabledEvents()).containsExactly("purge_orders");
    assertThat(source.tables()).noneMatch(table -> table.startsWith("_tw_"));
    assertThat(usersTables(target)).containsExactly("country", "customer", "ones", "orders");

    target.execute("DELETE FROM orders");
    TestBackups.finish(backups().restore(target));
    assertThat(target.query("SELECT * FROM orders")).as("a restore does not run twice").isEmpty();
  }

  @Test
  void yesterdaysTablesComeBackBesideTodays() {
    backUpShop();
    source.execute("DELETE FROM orders");

    assertThat(
            TestBackups.refusal(
                restore(source, List.of("orders"), Map.of(), null), Reason.TargetNotEmpty))
        .contains("table orders", "tables.rename");
    TestBackups.finish(
        restore(
            source,
            List.of("orders", "customer"),
            Map.of("orders", "orders_old", "customer", "customer_old"),
            null));

    assertThat(source.value("SELECT COUNT(*) FROM orders_old")).isEqualTo("2");
    assertThat(source.query("SELECT * FROM orders")).isEmpty();
    assertThat(source.query("SHOW CREATE TABLE orders_old").toString())
        .doesNotContain("FOREIGN KEY");
    assertThat(source.query("SHOW TRIGGERS")).hasSize(1);
  }

  @Test
  void aTenantIsChosenByItsColumnsCollation() {
    backUpShop();
    Tenant acme =
        new Tenant(
            "shop",
            List.of("Acme"),
            Map.of("country", new Tenant.Rule(null, true, List.of())),
            List.of());

    assertThat(
            TestBackups.refusal(
                restore(
                    target,
                    List.of(),
                    Map.of(),
                    new Tenant("shop", List.of("Acme"), Map.of(), List.of())),
                Reason.InvalidTenant))
        .contains("country");
    TestBackups.finish(restore(target, List.of(), Map.of(), acme));

    assertThat(
            target.query(
                "SELECT (SELECT GROUP_CONCAT(id) FROM customer), (SELECT GROUP_CONCAT(id) FROM"
                    + " orders), (SELECT code FROM country)"))
        .containsExactly(List.of("1,2", "1", "BR"));
  }

  @Test
  void theOldRowsOfAMovedTenantAreLeftOut() {
    source.execute(ITEM);
    try (TestDatabase other = database(source.server());
        TestRunner run =
            TestRunner.start(backups().following("shop", source), TestRunner.NO_HOLD)) {
      TestBackups.nextRestorePoint(run);
      TestBackups.finish(
          new MoveJob(
              "test",
              "two",
              new MoveJob.KeyspaceShards("here", Topology.single(source.endpoint())),
              new MoveJob.KeyspaceShards("there", Topology.single(other.endpoint())),
              new MoveSelection(
                  List.of(),
                  List.of(),
                  Map.of(),
                  new Tenant("id", List.of("2"), Map.of(), List.of()),
                  Map.of()),
              Mode.Move,
              Routing.NONE));
      TestBackups.nextRestorePoint(run);
    }

    TestBackups.finish(backups().restore(target));

    assertThat(target.query("SELECT id FROM item")).containsExactly(List.of("1"));
    assertThat(target.query("SHOW TRIGGERS")).isEmpty();
  }

  @Test
  void aTimeChoosesTheBackupAndItsRestorePoint() {
    source.execute(ITEM);
    Instant before;
    try (TestRunner run =
        TestRunner.start(backups().following("first", source), TestRunner.NO_HOLD)) {
      run.await(Phase.Streaming);
      source.execute("INSERT INTO item VALUES (3, 'c')");
      before = TestBackups.nextRestorePoint(run);
      source.execute("INSERT INTO item VALUES (4, 'd')");
      TestBackups.nextRestorePoint(run);
      assertThat(run.cancel().await(Phase.Cancelled).message()).contains("restore points stay");
    }
    TestBackups.finish(backups().backup("second", source));

    assertThat(
            TestBackups.refusal(
                backups().restore(before.minusSeconds(600), target), Reason.BackupNotFound))
        .contains("no restore point at or before");
    TestBackups.finish(backups().restore(before, target));

    assertThat(target.value("SELECT GROUP_CONCAT(id) FROM item")).isEqualTo("1,2,3");
  }

  @Test
  void anEventWhoseTimeHasPassedStillArrives() {
    source.execute(
        ITEM + "CREATE EVENT once ON SCHEDULE AT NOW() + INTERVAL 4 SECOND DISABLE DO DO 0");
    TestBackups.finish(backups().backup("shop", source));
    source.execute("DO SLEEP(5)");

    TestBackups.finish(backups().restore(target));

    assertThat(target.query("SHOW EVENTS").toString()).contains("once", "DISABLED");
  }

  @Test
  void aPreparedStatementThatNamesTheSourceNeedsAllowUnsafe() {
    source.execute(ITEM);
    source.execute(
        "CREATE PROCEDURE clear_items() BEGIN PREPARE s FROM 'DELETE FROM %s.item'; EXECUTE s; END"
            .formatted(source.name()));
    TestBackups.finish(backups().backup("shop", source));

    assertThat(TestBackups.refusal(backups().restore(target), Reason.UnsafeChange))
        .contains("program clear_items names the database " + source.name());
  }

  @Test
  void aTestRestoreDropsOnlyItsOwnTables() {
    backUpShop();
    target.execute("CREATE TABLE orders (id INT PRIMARY KEY); INSERT INTO orders VALUES (77)");

    JobStatus end =
        TestBackups.finish(
            new RestoreJob(
                "test",
                "try",
                "",
                new RestoreRequest(
                    backups().storage(),
                    "shop",
                    Instant.MAX,
                    Topology.single(target.endpoint()),
                    MoveSelection.ALL,
                    true)));

    assertThat(end.progress().rowsVerified()).isEqualTo(6);
    assertThat(usersTables(target)).containsExactly("orders");
    assertThat(target.value("SELECT id FROM orders")).isEqualTo("77");
  }

  @Test
  void rowsOfTwoShardsWithOneKeyAreNeverMerged() {
    try (TestDatabase high = database(source.server())) {
      source.execute(ITEM);
      high.execute(ITEM);
      TestBackups.finish(
          new BackupJob("test", "shop", backups().request(halves(source, high, "id", 2), null)));
      TestBackups.finish(
          new BackupJob(
              "test", "reference", backups().request(halves(source, high, "id", 2, "item"), null)));
    }

    assertThat(TestBackups.refusal(restore(target, List.of(), Map.of(), null), Reason.DuplicateKey))
        .contains("item");
    assertThat(target.tables()).isEmpty();
    TestBackups.finish(
        backups()
            .restore(
                "reference", Instant.MAX, Topology.single(target.endpoint()), MoveSelection.ALL));
    assertThat(target.value("SELECT COUNT(*) FROM item")).isEqualTo("2");
  }

  @Test
  void aRowThatChangesOnTheTargetFailsTheVerification() {
    source.execute(ITEM + "CREATE TABLE later (id INT PRIMARY KEY)");
    TestBackups.finish(backups().backup("shop", source));
    Tuning spoil =
        TestRunner.tuning(
            100,
            () ->
                target.tables().stream()
                    .filter(table -> table.endsWith("_item"))
                    .forEach(table -> target.execute("UPDATE " + table + " SET name = 'x'")));

    try (TestRunner run =
        TestRunner.start(
            backups().restore(target),
            edited(TestRunner.NO_HOLD, next -> next.threads = 1),
            JobStatus.NEW,
            spoil)) {
      assertThat(run.await(Reason.VerificationFailed).message()).contains("Table item");
    }
    assertThat(target.tables()).isEmpty();
  }

  @Test
  void largeValuesAndTypedJsonSurvive() {
    source.execute(
        """
        CREATE TABLE big (id INT PRIMARY KEY, body LONGBLOB, j JSON);
        INSERT INTO big VALUES (1, REPEAT(x'0A095C4E00', 4000000), JSON_OBJECT('d', 2.50, 'a', REPEAT('x', 600000))), (2, NULL, JSON_OBJECT('d', 2.50, 't', NOW()))
        """);
    TestBackups.finish(backups().backup("shop", source));

    TestBackups.finish(backups().restore(target));

    assertThat(Dump.of(target)).isEqualTo(Dump.of(source));
  }
}
