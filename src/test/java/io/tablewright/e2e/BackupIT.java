package io.tablewright.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.tablewright.api.Backup;
import io.tablewright.api.Restore;
import io.tablewright.backup.storage.FolderStorage;
import io.tablewright.backup.storage.Storage;
import io.tablewright.testing.Bank;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.S3Server;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Backups, restores and schedules under the operator, with the manifests of examples/backups. */
class BackupIT extends EndToEnd {
  static final List<String> METRICS =
      List.of(
          "tablewright_restore_point_timestamp_seconds",
          "tablewright_restore_point_due_timestamp_seconds",
          "tablewright_backup_bytes",
          "tablewright_schedule_stalled");
  private static final String ORDERS =
      "CREATE TABLE orders (id INT PRIMARY KEY, note TEXT); INSERT INTO orders VALUES (1, 'kept'),"
          + " (2, NULL)";

  private final TestDatabase shop = namespace.database().withProgramGrants();
  private final TestDatabase target = namespace.database().withProgramGrants();

  private static String example(String name) throws IOException {
    return Files.readString(Path.of("examples/backups", name));
  }

  private AppliedResource existing(String kind, String name) {
    return new AppliedResource(
        namespace.name(),
        "apiVersion: tablewright.io/v1\nkind: %s\nmetadata: {name: %s}".formatted(kind, name));
  }

  private <T extends HasMetadata> List<String> names(Class<T> kind) {
    return ApiServer.shared()
        .client()
        .resources(kind)
        .inNamespace(namespace.name())
        .list()
        .getItems()
        .stream()
        .map(each -> each.getMetadata().getName())
        .sorted()
        .toList();
  }

  private String metrics() {
    return Http.get("http://" + operator.metricsAddress() + "/metrics")
        .lines()
        .filter(line -> line.contains(namespace.name()))
        .collect(joining("\n"));
  }

  @Test
  void aMigrationWaitsForABackupThatOutlivesItsResource() throws IOException {
    shop.execute(ORDERS);
    namespace.keyspace("shop", shop);
    String[] documents = example("before-a-migration.yaml").split("(?m)^---$");
    AppliedResource migration = namespace.apply(documents[1]);
    migration.awaitReason("DependencyMissing");
    AppliedResource backup = namespace.apply(documents[0]).awaitReady();
    migration.awaitReady();
    String first = backup.text("/status/backup/oldest");
    assertThatThrownBy(() -> backup.edit("{storage: {path: other}}"))
        .hasMessageContaining("is frozen");
    Eventually.holds(() -> assertThat(metrics()).contains(METRICS.subList(0, 3)));

    namespace.apply(example("one-table.yaml") + "  at: \"%s\"".formatted(first)).awaitReady();
    assertThat(shop.query("SELECT note FROM orders_old WHERE id = 1"))
        .containsExactly(List.of("kept"));

    shop.execute("INSERT INTO orders VALUES (3)");
    backup.edit("{follow: {interval: 1s}}");
    Instant written = Instant.now().plusSeconds(2);
    Eventually.holds(
        () -> assertThat(Instant.parse(backup.text("/status/backup/newest"))).isAfter(written));
    assertThat(backup.awaitReady().conditions()).contains("Copied", "Verified");
    backup.delete();
    backup.awaitGone();
    namespace.keyspace("copy", target);
    namespace
        .apply("Restore", "whole", "{from: {storage: {path: shop}}, to: {keyspace: copy}}")
        .awaitReady();
    assertThat(target.query("SELECT * FROM orders"))
        .containsExactly(List.of("1"), List.of("2"), List.of("3"));
  }

  @Test
  @Tag("slow")
  void aBackupGoesOnAfterTheOperatorIsKilled() {
    Bank bank = namespace.closeLater(new Bank(shop, false)).start();
    namespace.keyspace("shop", shop);
    namespace.keyspace("copy", target);
    AppliedResource backup =
        namespace
            .apply(
                "Backup",
                "bank",
                "{keyspace: shop, storage: {path: .}, positions: true, follow: {interval: 1s}}")
            .awaitReady();
    killAndRestartOperator();
    long points = backup.number("/status/backup/restorePoints");
    Eventually.holds(
        () -> assertThat(backup.number("/status/backup/restorePoints")).isGreaterThan(points + 1));
    backup.edit("{follow: null}").awaitPhase("Completed");
    assertThatThrownBy(() -> backup.edit("{follow: {}}")).hasMessageContaining("cannot be added");
    AppliedResource restore =
        namespace
            .apply("Restore", "bank", "{from: {backup: bank}, to: {keyspace: copy}}")
            .awaitReady();
    bank.stop();
    bank.assertWasOnceEqualTo(target);
    assertThat(restore.number("/status/positions/0/offset")).isPositive();
  }

  @Test
  void theFilesOfAnEarlierBackupReleaseNoMigration() {
    shop.execute(ORDERS);
    namespace.keyspace("shop", shop);
    AppliedResource backup =
        namespace
            .apply(
                """
                apiVersion: tablewright.io/v1
                kind: Backup
                metadata: {name: old, labels: {step: backup}}
                spec: {keyspace: shop, storage: {path: .}}
                """)
            .awaitReady();
    ObjectNode status = (ObjectNode) backup.json().get("status");
    status.withObjectProperty("backup").put("newest", "2020-01-01T00:00:00Z");
    backup.replaceStatus(status);
    assertThat(
            namespace
                .migration("add", "ALTER TABLE orders ADD n INT", "dependsOn: [Backup/old]")
                .awaitReason("DependencyPending"))
        .contains("older than that resource");
    namespace.apply("ChangeSet", "saved", "{selector: {matchLabels: {step: backup}}}").awaitReady();
    assertThat(
            namespace
                .migration(
                    "other",
                    "CREATE TABLE other (id INT PRIMARY KEY)",
                    "dependsOn: [ChangeSet/saved]")
                .awaitReason("DependencyPending"))
        .contains("Backup/old", "older than that resource");
  }

  @Test
  void aStorageOutsideTheNamespacesIsRefused() {
    namespace.keyspace("shop", shop).awaitReady();
    AppliedResource backup =
        namespace.apply("Backup", "escape", "{keyspace: shop, storage: {path: ../other}}");
    assertThat(backup.awaitReason("StorageNotAllowed")).contains("namespace's folder");
    backup.edit(
        "{storage: {path: null, s3: {bucket: backups, endpoint: 'http://localhost:1', secretName:"
            + " s3}}}");
    assertThat(backup.awaitReason("StorageNotAllowed")).contains("allow-list");
    assertThatThrownBy(() -> backup.edit("{storage: {s3: {prefix: a/../b}}}"))
        .hasMessageContaining("prefix");
    AppliedResource schedule =
        namespace.apply(
            "BackupSchedule",
            "typo",
            "{schedule: '0 2 * *', backup: {keyspace: shop, storage: {path: a}}}");
    schedule.awaitReason("InvalidSchedule");
    Eventually.holds(() -> assertThat(metrics()).contains(METRICS.get(3)));
    schedule
        .edit("{schedule: '@monthly', backup: {storage: {path: /a}}}")
        .awaitReason("StorageNotAllowed");
  }

  /**
   * Sets the schedule to a daily time that has just passed, and returns the name of that time's
   * backup.
   */
  private String trigger(AppliedResource schedule, ZonedDateTime start, int minutesAgo) {
    ZonedDateTime time = start.minusMinutes(minutesAgo);
    schedule.edit(
        "{timeZone: UTC, schedule: '%d %d * * *'}".formatted(time.getMinute(), time.getHour()));
    return "nightly-" + DateTimeFormatter.ofPattern("yyyyMMdd-HHmm").format(time);
  }

  /** Makes the schedule believe that it last ran at that time, so that later times are due. */
  private static void backdate(AppliedResource schedule, ZonedDateTime time) {
    schedule
        .awaitReady()
        .replaceStatus(
            Map.of("observedGeneration", -1, "lastScheduleTime", time.toInstant().toString()));
  }

  @Test
  @Tag("slow")
  void aBackupThatCannotBeRemovedDoesNotKeepTheOthers() throws IOException {
    shop.execute(ORDERS);
    namespace.keyspace("shop", shop);
    AppliedResource schedule =
        namespace.apply(
            "BackupSchedule",
            "nightly",
            "{schedule: '@yearly', keep: 3, backup: {keyspace: shop, storage: {path: .}}}");
    ZonedDateTime start = ZonedDateTime.now(ZoneOffset.UTC);
    backdate(schedule, start.minusHours(1));
    List<Path> folders = new ArrayList<>();
    for (int minutesAgo : List.of(30, 20, 10)) {
      String name = trigger(schedule, start, minutesAgo);
      Eventually.holds(() -> assertThat(names(Backup.class)).contains(name));
      existing("Backup", name).awaitPhase("Completed");
      folders.add(OperatorProcess.BACKUP_ROOT.resolve(namespace.name()).resolve(name));
    }
    Files.createDirectories(
        folders.get(0).resolve("manifests/00000099.json.1" + FolderStorage.PART + "/not-empty"));

    schedule.edit("{keep: 1}").awaitReason("StorageUnavailable");
    assertThat(folders).map(Files::exists).containsExactly(true, false, true);
  }

  @Test
  void aScheduleTestsItsBackupsAndKeepsTheLastGoodOne(@TempDir Path folder) throws IOException {
    S3Server s3 = namespace.closeLater(new S3Server(folder));
    shop.execute(ORDERS);
    target.execute("CREATE TABLE orders (mine INT PRIMARY KEY)");
    namespace.keyspace("shop", shop);
    AppliedResource scratch = namespace.keyspace("scratch", target);
    namespace.secret(
        "s3",
        "{AWS_ACCESS_KEY_ID: %s, AWS_SECRET_ACCESS_KEY: %s}"
            .formatted(S3Server.ACCESS_KEY, MySqlServer.PASSWORD));
    AppliedResource schedule =
        namespace
            .apply(
                example("nightly.yaml")
                    .replace("region: eu-central-1", "endpoint: '%s'".formatted(s3.endpoint()))
                    .replace("keep: 7", "keep: 1"))
            .awaitReady();
    ZonedDateTime start = ZonedDateTime.now(ZoneOffset.UTC);
    String first = trigger(schedule, start, 30);
    backdate(schedule, start.minusHours(1));
    schedule.edit("{backup: {copy: {threads: 2}}}").awaitCondition("Restorable");
    assertThat(names(Backup.class)).containsExactly(first);

    scratch.delete();
    String second = trigger(schedule, start, 20);
    existing("Backup", first).awaitPhase("Completed");
    schedule.awaitReason("KeyspaceNotFound");
    existing("Restore", second + "-test").awaitReason("KeyspaceNotFound");
    try (Storage storage = s3.location("mysql/shop", "").open()) {
      assertThat(storage.list(""))
          .as("while the newer is not tested")
          .containsExactly(first, second);
      // A copy that someone has made of a backup is not the schedule's to count or remove.
      Path manifest = folder.resolve("copy.json");
      storage.get(second + "/manifests/00000001.json", manifest);
      storage.put("a-copy/manifests/00000001.json", manifest);
      namespace.keyspace("scratch", target);
      assertThat(schedule.awaitEvent("Removed")).contains(first);
      assertThat(storage.list("")).containsExactly("a-copy", second);
    }
    assertThat(names(Backup.class)).containsExactly(second);
    assertThat(names(Restore.class)).containsExactly(second + "-test");
    assertThat(target.tables())
        .filteredOn(table -> !table.matches("_tw_(work|markers|claims)"))
        .containsExactly("orders");

    schedule.edit("{backup: {tables: {include: [missing]}}}");
    String third = trigger(schedule, start, 10);
    assertThat(schedule.awaitReason("BackupFailed")).contains(third, "no tables to back up");
    assertThat(names(Backup.class)).containsExactly(second, third);
    // This API server has no garbage collector, which would delete the schedule's resources.
    existing("Backup", second).edit("{cancel: true}").awaitPhase("Cancelled");
  }
}
