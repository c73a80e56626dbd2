package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A migration proves its chunks equal by a join, and hashes only those in which rows differ. */
class JoinVerificationTest {
  @AutoClose private final FaultProxy network = new FaultProxy();

  @Test
  void noChunkIsHashedAlthoughTheApplicationWrites() {
    List<String> hashed = new CopyOnWriteArrayList<>();
    network.observe(
        statement -> {
          if (statement.contains("SHA2(") && !statement.contains(" IN (")) {
            hashed.add(statement);
          }
        });
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 2_000)) {
      scenario.writer().start();
      try (TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
        assertThat(run.await(Phase.AwaitingCutover).progress().rowsVerified()).isGreaterThan(1_000);
        assertThat(hashed).isEmpty();
        run.release().await(Phase.Completed);
      }
      scenario.assertDone();
    }
  }

  /** Each is the only fault of its chunk, so no other can send that chunk to the hashes. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          DELETE FROM %s WHERE id = 'b'                   | 1
          INSERT INTO %s VALUES ('bb', 2)                 | 1
          UPDATE %s SET id = 'bb' WHERE id = 'b'          | 2
          UPDATE %s SET id = 'B' WHERE id = 'b'           | 2
          UPDATE %s SET v = NULL WHERE id = 'b'           | 1
          """)
  void aSingleUnloggedFaultIsRepaired(String fault, int mismatches) {
    try (TestDatabase live = FaultServers.main().createDatabase()) {
      live.execute(
          "CREATE TABLE t (id VARCHAR(9) PRIMARY KEY, v INT); INSERT INTO t VALUES ('a', NULL),"
              + " ('b', 2), ('c', 3), ('d', 4)");
      AtomicInteger chunks = new AtomicInteger();
      Runnable beforeChunk =
          () -> {
            if (chunks.incrementAndGet() == 2) {
              String shadow =
                  live.tables().stream()
                      .filter(name -> name.contains("_new_"))
                      .findFirst()
                      .orElseThrow();
              live.execute("SET sql_log_bin = 0; " + fault.formatted(shadow));
            }
          };
      try (TestRunner run =
          TestRunner.start(
              MigrationJob.of(
                  "test",
                  "widen",
                  Topology.single(live.endpoint()),
                  "ALTER TABLE t MODIFY v BIGINT",
                  Strategy.Copy),
              edited(TestRunner.NO_HOLD, next -> next.threads = 1),
              JobStatus.NEW,
              TestRunner.tuning(3, beforeChunk))) {
        assertThat(run.await(Phase.Completed).progress().mismatches()).isEqualTo(mismatches);
      }
      assertThat(live.value("SELECT GROUP_CONCAT(id, IFNULL(v, '') ORDER BY id) FROM t"))
          .isEqualTo("a,b2,c3,d4");
    }
  }
}
