package io.tablewright.backups;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tablewright.backup.format.BackupCatalog;
import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.storage.S3Location;
import io.tablewright.backup.storage.Storage;
import io.tablewright.cases.Dump;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.testing.Bank;
import io.tablewright.testing.S3Server;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Tool;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A backup resumes whenever its storage fails, and its restore points stay right. */
class StorageFaultsTest extends BackupFixture {
  private static final int MAX_FAILURES = 12;

  @Test
  void s3TakesEncryptedMultipartUploads() throws IOException {
    source.execute(
        "CREATE TABLE noise (id INT PRIMARY KEY, bytes BLOB); SET cte_max_recursion_depth = 20000; INSERT INTO noise WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500) SELECT i, CONCAT(%s) FROM n"
            .formatted(String.join(", ", Collections.nCopies(7, "RANDOM_BYTES(1024)"))));
    try (S3Server server = new S3Server(folder)) {
      TestBackups backups = new TestBackups(server.location("team/nightly", "AES256"));
      try (TestRunner run =
          TestRunner.start(
              backups.backup("shop", source), TestRunner.NO_HOLD, JobStatus.NEW, Tuning.DEFAULT)) {
        run.await(Phase.Completed);
      }

      TestBackups.finish(backups.restore(target));

      assertThat(Dump.of(target)).isEqualTo(Dump.of(source));
      assertThat(files(folder, "part.2")).as("the second part of an upload").isNotEmpty();
      for (Path object : files(folder.resolve(S3Server.BUCKET), "xl.meta")) {
        assertThat(Files.readString(object, ISO_8859_1))
            .doesNotContain("restorePoint")
            .contains("Server-Side-Encryption");
      }
      try (Storage storage = backups.storage().open()) {
        assertThat(storage.create("shop/manifests/00000001.json", new byte[1])).isFalse();
        BackupCatalog.remove(new BackupFolder(storage, "", "shop"));
        assertThat(storage.list("")).isEmpty();
      }
    }
  }

  @Test
  @Tag("slow")
  void s3MayStallFailAndRefuse() {
    try (S3Server server = new S3Server(folder);
        Bank bank = new Bank(source, false).start()) {
      S3Location location = server.location("", "");
      TestBackups backups = new TestBackups(location);
      try (TestRunner run =
          TestRunner.start(backups.following("bank", source), TestRunner.NO_HOLD)) {
        run.await(Phase.Copying);
        server.signal("STOP");
        run.await(Reason.StorageUnavailable);
        server.signal("CONT");
        TestBackups.nextRestorePoint(run);
        server.close();
        run.await(Reason.StorageUnavailable);
        server.start();
        TestBackups.nextRestorePoint(run);
      }
      TestBackups.finish(backups.restore(target));
      bank.assertWasOnceEqualTo(target);

      S3Location wrongKey =
          new S3Location(
              location.endpoint(),
              location.region(),
              location.bucket(),
              "",
              new S3Location.AccessKey("nobody", "a-secret", ""),
              "",
              "",
              location.timeout());
      try (TestRunner run =
          TestRunner.start(new TestBackups(wrongKey).backup("other", source), TestRunner.NO_HOLD)) {
        assertThat(run.await(Reason.StorageUnavailable).message())
            .contains("403")
            .doesNotContain("a-secret");
        run.cancel().await(Phase.Cancelled);
      }
    }
  }

  @Test
  @Tag("slow")
  void aFullDiskOnlyDelaysTheBackup() throws IOException {
    assumeTrue(
        Tool.of("mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", folder.toString()).run().code()
            == 0,
        "Mounting needs root");
    try (Bank bank = new Bank(source, false).start()) {
      Path filler = Files.write(folder.resolve("filler"), new byte[1_000_000]);
      try (TestRunner run =
          TestRunner.start(backups().following("bank", source), TestRunner.NO_HOLD)) {
        assertThat(run.await(Reason.StorageUnavailable).message()).contains("No space left");
        Files.delete(filler);
        TestBackups.nextRestorePoint(run);
      }
      assertEachPointWasAStateOf(bank, "bank");
    } finally {
      Tool.of("umount", folder.toString()).succeeds();
    }
  }

  /**
   * Each attempt gets a little further than the last, so every kind of write fails both before and
   * after it takes effect.
   */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anyWriteMayFail(boolean afterEffect) {
    try (Bank bank = new Bank(source, false).start()) {
      TestBackups failing =
          new TestBackups(
              new FailingStorage(
                  backups().storage().open(),
                  afterEffect,
                  new AtomicInteger(),
                  new AtomicInteger()));
      try (TestRunner run =
          TestRunner.start(
              failing.backup("bank", source),
              TestRunner.NO_HOLD,
              JobStatus.NEW,
              new Tuning(100, Duration.ofMillis(10), Duration.ofMillis(1), () -> {}))) {
        run.await(Phase.Completed);
        assertThat(run.events(JobEvent.Kind.Resumed)).hasSizeGreaterThan(2);
      }
      assertEachPointWasAStateOf(bank, "bank");
    }
  }

  private record FailingStorage(
      Storage real, boolean afterEffect, AtomicInteger attempts, AtomicInteger writes)
      implements Storage, Storage.Location {
    @Override
    public Storage open() {
      writes.set(0);
      attempts.incrementAndGet();
      return this;
    }

    private boolean write(BooleanSupplier effect) {
      boolean fails =
          attempts.get() < MAX_FAILURES && writes.incrementAndGet() >= 2 * attempts.get();
      boolean result = (!fails || afterEffect) && effect.getAsBoolean();
      if (fails) {
        throw Problem.waiting(Reason.StorageUnavailable, "The test has failed this write.");
      }
      return result;
    }

    @Override
    public void put(String path, Path file) {
      write(
          () -> {
            real.put(path, file);
            return true;
          });
    }

    @Override
    public boolean create(String path, byte[] content) {
      return write(() -> real.create(path, content));
    }

    @Override
    public boolean get(String path, Path into) {
      return real.get(path, into);
    }

    @Override
    public List<String> list(String path) {
      return real.list(path);
    }

    @Override
    public void delete(String path) {
      real.delete(path);
    }

    @Override
    public String describe() {
      return "a failing storage";
    }

    @Override
    public void close() {}
  }
}
