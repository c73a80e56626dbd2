package io.tablewright.backups;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.backup.format.BackupCatalog;
import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.format.LocalFile;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.storage.FolderStorage;
import io.tablewright.common.Json;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files that are damaged, missing, forged or someone else's. */
class BackupFilesTest extends BackupFixture {
  private BackupFolder shop;

  @BeforeEach
  void backUp() {
    source.execute(ITEM);
    TestBackups.finish(backups().backup("shop", source));
    shop = new BackupFolder(backups().storage().open(), folder.toString(), "shop");
  }

  private String refusal(Reason reason) {
    String message = TestBackups.refusal(backups().restore(target), reason);
    assertThat(usersTables(target)).isEmpty();
    return message;
  }

  @ParameterizedTest
  @CsvSource({
    ".tsv.zst, delete, is missing",
    ".tsv.zst, truncate, and should have",
    ".tsv.zst, flip, SHA-256",
    "00000001.json, delete, is missing",
    "00000001.json, truncate, truncated",
    "00000002.json, flip, is damaged"
  })
  void aFileThatIsNotAsWrittenIsNamed(String ending, String damage, String complaint)
      throws IOException {
    Path file = files(folder, ending).get(0);
    byte[] bytes = Files.readAllBytes(file);
    bytes[bytes.length / 2] ^= 1;
    switch (damage) {
      case "delete" -> Files.delete(file);
      case "truncate" -> Files.write(file, Arrays.copyOf(bytes, bytes.length / 2));
      default -> Files.write(file, bytes);
    }

    assertThat(refusal(Reason.BackupDamaged)).contains(file.toString(), complaint);
    assertThat(BackupCatalog.check(shop)).singleElement().asString().contains(file.toString());
  }

  @Test
  void anIncompleteBackupAndANewerFormatAreNamed() throws IOException {
    assertThat(BackupCatalog.check(shop)).isEmpty();
    Path last = files(folder, ".json").get(shop.lastSequence() - 1);
    Files.writeString(last, Files.readString(last).replace("{\"format\":1", "{\"format\":2"));
    assertThat(refusal(Reason.NewerFormat)).contains(last.toString());

    Files.delete(last);
    assertThat(refusal(Reason.BackupNotFound)).contains("no complete backup");
  }

  /** Replaces text in the schema and in the last manifest, with valid digests. */
  private void forge(String text, String replacement) {
    Manifest last = shop.lastManifest().orElseThrow().manifest();
    Manifest.StoredFile schema = last.shards().get(0).schema();
    try (LocalFile forged =
        LocalFile.of(
            Json.write(shop.read(schema, BackupSchema.class)).replace(text, replacement))) {
      String json =
          Json.write(last)
              .replace(
                  Json.write(schema), Json.write(shop.store(forged, last.backup().work(), "json")));
      shop.storage().delete("shop/manifests/%08d.json".formatted(last.sequence()));
      shop.writeManifest(Json.read(json.replace(text, replacement), Manifest.class));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ENGINE=InnoDB        | ENGINE=InnoDB; DROP TABLE other",
        "ENGINE=InnoDB        | ENGINE=FEDERATED",
        "ENGINE=InnoDB        | ENGINE=InnoDB AS VALUES ROW(1)",
        "ENGINE=InnoDB        | ENGINE=InnoDB MAX_ROWS=1.0SELECT 1 id",
        "ENGINE=InnoDB        | ENGINE=InnoDB SELECT 1 AS id",
        "PRIMARY KEY (`id`)   | PRIMARY KEY (`id`)) SELECT (1",
        "PRIMARY KEY (`id`)   | PRIMARY KEY (`id`), FOREIGN KEY (id) REFERENCES other (id)",
        "\"views\":[]         | \"views\":[{\"name\":\"v\",\"create\":\"DROP TABLE other\"}]",
        "\"views\":[]         | \"views\":null",
        "\"path\":\"data/     | \"path\":\"../other/data/"
      })
  void aForgedManifestRunsNothing(String text, String replacement) {
    target.execute("CREATE TABLE other (id INT PRIMARY KEY)");
    forge(text, replacement);

    TestBackups.refusal(backups().restore(target), Reason.BackupDamaged);

    assertThat(target.tables()).containsExactly("other");
  }

  @Test
  void aCommentCannotHideTheBeginningOfAProgram() {
    target.execute("CREATE TABLE other (id INT PRIMARY KEY)");
    source.execute("CREATE PROCEDURE p() DO 0");
    BackupCatalog.remove(shop);
    TestBackups.finish(backups().backup("shop", source));
    forge(
        shop.read(
                shop.lastManifest().orElseThrow().manifest().shards().get(0).schema(),
                BackupSchema.class)
            .programs()
            .get(0)
            .create()
            .replace("\n", "\\n"),
        "/*!99999 CREATE PROCEDURE p() */ DROP TABLE other");

    TestBackups.refusal(backups().restore(target), Reason.BackupDamaged);

    assertThat(target.tables()).containsExactly("other");
  }

  @Test
  void removingLeavesTheFilesOfOthers() throws IOException {
    List<Path> others =
        List.of(
            folder.resolve("shop/data/mine.tsv.zst"), folder.resolve("shop/manifests/notes.json"));
    for (Path other : others) {
      Files.writeString(other, "mine");
    }
    TestBackups.finish(backups().backup("second", source));
    Files.writeString(folder.resolve("second/manifests/00000001.json"), "damaged");

    BackupCatalog.remove(shop);
    BackupCatalog.remove(new BackupFolder(shop.storage(), "", "second"));

    assertThat(files(folder, "")).isEqualTo(others);
    assertThat(folder.resolve("second")).doesNotExist();
  }

  @Test
  void anotherBackupOfThatNameIsLeftAlone() {
    List<Path> before = files(folder, "");
    target.execute(ITEM);

    assertThat(TestBackups.refusal(backups().backup("shop", target), Reason.NameReused))
        .contains("holds another backup");
    TestBackups.finish(backups().backup("shop", source));

    assertThat(files(folder, "")).isEqualTo(before);
  }

  @Test
  void aCancelRemovesABackupWithoutARestorePoint() {
    try (TestRunner run =
        TestRunner.start(
            backups().backup("second", source),
            TestRunner.NO_HOLD,
            JobStatus.NEW,
            TestRunner.tuning(100, () -> Waits.sleep(Duration.ofMinutes(1))))) {
      run.await(Phase.Copying);
      assertThat(folder.resolve("second")).exists();
      run.cancel().await(Phase.Cancelled);
    }

    assertThat(folder.resolve("second")).doesNotExist();
    assertThat(source.tables()).containsExactly("item");
  }

  @Test
  void aLinkCannotLeadOutOfTheNamespacesFolder() throws IOException {
    Path own = Files.createDirectory(folder.resolve("team"));
    Path link = Files.createSymbolicLink(own.resolve("theirs"), folder);

    assertThat(
            TestBackups.refusal(
                new TestBackups(new FolderStorage(link, own)).restore(target),
                Reason.StorageNotAllowed))
        .contains("leads out of");
  }
}
