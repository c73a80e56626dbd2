package io.tablewright.backups;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.Dump;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Changes that leave no row event in the binlog, after the backup has verified its tables. */
class UnloggedChangesTest extends BackupFixture {
  private void assertRestoredAfter(String setup, Runnable change) {
    source.execute(setup);
    try (TestRunner run =
        TestRunner.start(backups().following("shop", source), TestRunner.NO_HOLD)) {
      TestBackups.nextRestorePoint(run);
      change.run();
      TestBackups.nextRestorePoint(run);
    }
    TestBackups.finish(backups().restore(target));
    assertThat(Dump.rows(target)).isEqualTo(Dump.rows(source));
  }

  @Test
  void aCascadeGivesRowsNewKeys() {
    assertRestoredAfter(
        """
        CREATE TABLE orders (id INT PRIMARY KEY);
        CREATE TABLE item (orders INT, n INT, PRIMARY KEY (orders, n), FOREIGN KEY (orders) REFERENCES orders (id) ON UPDATE CASCADE);
        CREATE TABLE part (orders INT, n INT, m INT, PRIMARY KEY (orders, n, m), FOREIGN KEY (orders, n) REFERENCES item (orders, n) ON UPDATE CASCADE);
        INSERT INTO orders VALUES (1); INSERT INTO item VALUES (1, 1), (1, 2); INSERT INTO part VALUES (1, 2, 3)
        """,
        () -> source.execute("UPDATE orders SET id = 2"));
  }

  @Test
  void aCascadeSetsTheIndexOfATableWithoutAKeyToNull() {
    assertRestoredAfter(
        """
        CREATE TABLE orders (id INT PRIMARY KEY);
        CREATE TABLE note (orders INT, FOREIGN KEY (orders) REFERENCES orders (id) ON DELETE SET NULL);
        INSERT INTO orders VALUES (1), (2); INSERT INTO note VALUES (1), (2)
        """,
        () -> source.execute("DELETE FROM orders WHERE id = 1"));
  }

  @Test
  void theDatabaseIsDroppedAndCreatedAgain() {
    assertRestoredAfter(
        ITEM,
        () ->
            source
                .server()
                .execute(
                    "DROP DATABASE %1$s; CREATE DATABASE %1$s; CREATE TABLE %1$s.item (id INT PRIMARY KEY, name VARCHAR(20)); INSERT INTO %1$s.item VALUES (3, 'c')"
                        .formatted(source.name())));
  }

  @Test
  void theEventsNameEachTableThatStartsAgainWithItsCause() {
    source.execute(ITEM + "CREATE TABLE note LIKE item; INSERT INTO note SELECT * FROM item");
    try (TestRunner run =
        TestRunner.start(backups().following("shop", source), TestRunner.NO_HOLD)) {
      TestBackups.nextRestorePoint(run);

      source.execute("TRUNCATE item; TRUNCATE note");
      TestBackups.nextRestorePoint(run);

      for (String table : List.of("item", "note")) {
        String expected =
            "The backup of %1$s starts again, because TRUNCATE was run on %1$s."
                .formatted(source.name() + "." + table);
        assertThat(run.events(JobEvent.Kind.Resync))
            .anyMatch(event -> event.message().startsWith(expected));
      }
    }
  }
}
