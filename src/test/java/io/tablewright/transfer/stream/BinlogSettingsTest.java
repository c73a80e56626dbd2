package io.tablewright.transfer.stream;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The stream works under any account and global defaults that the other connections accept. */
@Tag("server")
class BinlogSettingsTest {
  @AutoClose private static MySqlServer server;
  @AutoClose private final TestDatabase database = server.createDatabase();

  @BeforeAll
  static void startServer() {
    server = MySqlServer.start(Version.DEFAULT);
  }

  private TestRunner hold() {
    database.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1)");
    TestRunner run =
        TestRunner.start(
            MigrationJob.of(
                "test",
                "item",
                Topology.single(database.endpoint()),
                "ALTER TABLE item MODIFY id BIGINT",
                Strategy.Copy),
            TestRunner.HOLD);
    run.await(Phase.AwaitingCutover);
    return run;
  }

  private void finishWithoutResync(TestRunner run) {
    database.execute("INSERT INTO item VALUES (2); COMMIT");
    run.release().await(Phase.Completed);
    assertThat(run.events(JobEvent.Kind.Resync)).isEmpty();
    assertThat(database.value("SELECT GROUP_CONCAT(id ORDER BY id) FROM item LIMIT 1"))
        .isEqualTo("1,2");
  }

  @Test
  void anAccountWithSha256PasswordReadsTheBinlog() {
    server.execute(
        "ALTER USER %s IDENTIFIED WITH sha256_password BY '%s'"
            .formatted(database.name(), MySqlServer.PASSWORD));
    try (TestRunner run = hold()) {
      finishWithoutResync(run);
    }
  }

  @Test
  void theStatementsOfRdsCauseNoResync() {
    server.execute("CREATE TABLE mysql.rds_heartbeat2 (id INT PRIMARY KEY, value BIGINT)");
    try (TestRunner run = hold()) {
      server.execute(
          "SET binlog_format = STATEMENT",
          "INSERT INTO mysql.rds_heartbeat2(id, value) values (1,5) ON DUPLICATE KEY UPDATE value ="
              + " 5");
      finishWithoutResync(run);
    }
  }

  @Test
  void filesWithAndWithoutChecksumsAreReadInOneStream() {
    try (TestRunner run = hold()) {
      run.suspend(true).await("the suspension", JobStatus::suspended);
      server.execute("SET GLOBAL binlog_checksum = NONE");
      run.suspend(false).await(Phase.AwaitingCutover);
      server.execute("SET GLOBAL binlog_checksum = CRC32");
      finishWithoutResync(run);
    }
  }

  @Test
  void noGlobalDefaultReachesTheStream() {
    try (OwnedDatabase owned =
        OwnedDatabase.open(database.endpoint(), new WorkId("Test", "test", "defaults", ""))) {
      owned.ledger().takeOver();
      BinlogStreams streams =
          BinlogStreams.of(
              List.of(owned),
              _database -> List.of(),
              List.of(owned.read(BinlogPosition::head)),
              false);
      server.execute(
          "SET GLOBAL sql_select_limit = 0, GLOBAL autocommit = 0, GLOBAL init_connect = 'SET"
              + " character_set_results = utf16'");
      try {
        streams.start(task -> CompletableFuture.runAsync(task, each -> new Thread(each).start()));
        assertThat(streams.catchUp(Duration.ofSeconds(30))).isTrue();
      } finally {
        streams.disconnect();
        server.execute(
            "SET GLOBAL sql_select_limit = DEFAULT, GLOBAL autocommit = 1, GLOBAL init_connect ="
                + " ''");
      }
    }
  }
}
