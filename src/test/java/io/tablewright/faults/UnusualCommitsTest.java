package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.ServerActivity;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Commits that are hard to follow in the binlog: semi-synchronous, XA, too frequent, or huge. */
class UnusualCommitsTest {
  private static final int ROWS = 500;
  private static final String INSERT_EXTRA_ROW = "INSERT INTO orders VALUES (-1, 1, 0, 'before')";
  private static final String UPDATE_EXTRA_ROW = "UPDATE orders SET note = 'after' WHERE id = -1";

  @AutoClose private final FaultProxy network = new FaultProxy();

  /** The writer does not know the extra row, so the row is checked separately and then deleted. */
  private static void assertExtraRowUpdated(TestDatabase database, FaultScenario scenario) {
    assertThat(database.value("SELECT note FROM orders WHERE id = -1")).isEqualTo("after");
    database.execute("DELETE FROM orders WHERE id = -1");
    scenario.assertDone();
  }

  @Test
  void aSemiSynchronousCommitIsLoggedButNotYetVisible() {
    try (MySqlServer source =
            MySqlServer.start(Version.DEFAULT, "--plugin-load-add=semisync_source.so");
        Reshard scenario = Reshard.oneToOne(source, FaultServers.other(), ROWS)) {
      scenario.source().execute(INSERT_EXTRA_ROW);
      try (TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
        run.await(Phase.AwaitingCutover);
        // No replica will ever acknowledge.
        source.execute(
            "SET GLOBAL rpl_semi_sync_source_timeout = 600000, GLOBAL rpl_semi_sync_source_enabled"
                + " = ON");
        CompletableFuture<Void> commit =
            CompletableFuture.runAsync(
                () -> scenario.source().execute(UPDATE_EXTRA_ROW), FaultProxy::startDaemon);
        ServerActivity.awaitTrue(
            source,
            "SELECT COUNT(*) FROM performance_schema.processlist WHERE INFO LIKE 'UPDATE orders%'"
                + " AND TIME >= 3");
        assertThat(scenario.source().value("SELECT note FROM orders WHERE id = -1"))
            .isEqualTo("before");
        source.execute("SET GLOBAL rpl_semi_sync_source_enabled = OFF");
        commit.join();
        scenario.writer().start();
        run.release().await(Phase.Completed);
        assertThat(run.status().progress().mismatches()).isZero();
      }
      assertExtraRowUpdated(scenario.target(), scenario);
    }
  }

  @ParameterizedTest
  @MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
  void anXaTransactionIsPreparedBeforeTheStartAndCommittedInTheMiddle(Version version) {
    try (PlainMigration scenario = PlainMigration.on(MySqlServer.shared(version), ROWS)) {
      TestDatabase database = scenario.database();
      database.execute(INSERT_EXTRA_ROW);
      scenario.writer().start();
      try (PreparedXa xa = new PreparedXa(database);
          TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
        run.await(Phase.AwaitingCutover);
        xa.commit();
        run.release().await(Phase.Completed);
      }
      assertExtraRowUpdated(database, scenario);
    }
  }

  @ParameterizedTest
  @MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
  void anXaTransactionStaysPreparedAcrossATakeoverAndACutoverAttempt(Version version) {
    try (PlainMigration scenario = PlainMigration.on(MySqlServer.shared(version), ROWS)) {
      TestDatabase database = scenario.database();
      database.execute(INSERT_EXTRA_ROW);
      scenario.writer().start();
      try (TestRunner first = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
        first.await(Phase.AwaitingCutover);
        try (PreparedXa xa = new PreparedXa(database)) {
          first.release().await(JobEvent.Kind.CutoverDeferred);
          first.close();
          try (TestRunner second =
              TestRunner.start(
                  scenario.job(network), TestRunner.HOLD, first.status(), TestRunner.TUNING)) {
            second.await(JobEvent.Kind.Resumed);
            xa.commit();
            second.release().await(Phase.Completed);
          }
        }
      }
      assertExtraRowUpdated(database, scenario);
    }
  }

  /**
   * A prepared XA transaction that updates the extra row. It would outlive its connection, so
   * closing rolls it back.
   */
  private static final class PreparedXa implements AutoCloseable {
    private final Connection connection;
    private final String id;
    private boolean committed;

    PreparedXa(TestDatabase database) {
      connection = database.connect();
      id = "'" + database.name() + "'";
      Jdbc.execute(
          connection,
          "XA START %1$s; %2$s; XA END %1$s; XA PREPARE %1$s".formatted(id, UPDATE_EXTRA_ROW));
    }

    void commit() {
      Jdbc.execute(connection, "XA COMMIT " + id);
      committed = true;
    }

    @Override
    public void close() {
      try (connection) {
        if (!committed) {
          Jdbc.execute(connection, "XA ROLLBACK " + id);
        }
      } catch (SQLException e) {
        throw new Jdbc.Failure(e);
      }
    }
  }

  @Test
  void writesArriveFasterThanTheyCanBeApplied() {
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), ROWS);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      // Each key takes longer to sync than to write, so every round is longer than the last.
      CompletableFuture<Void> relief = new CompletableFuture<>();
      network.observe(
          statement -> {
            if (statement.startsWith("DELETE")) {
              relief
                  .copy()
                  .completeOnTimeout(null, 10L * statement.length(), TimeUnit.MILLISECONDS)
                  .join();
            }
          });
      scenario.writer().start();

      JobStatus behind =
          run.await(
              "a complaint", now -> now.message().contains("faster than they can be applied"));
      relief.complete(null);

      assertThat(behind.caughtUp()).isFalse();
      assertThat(behind.progress().backlog()).isPositive();
      run.release().await(Phase.Completed);
      scenario.assertDone();
    }
  }

  @Test
  @Tag("slow")
  void oneTransactionOfAMillionRowsFitsASmallHeap(@TempDir Path folder) throws Exception {
    Path log = folder.resolve("log");
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-Dpatience=540",
                "-XX:+ExitOnOutOfMemoryError",
                "-cp",
                System.getProperty("java.class.path"),
                MillionRows.class.getName())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(child.waitFor(10, TimeUnit.MINUTES)).isTrue();
      assertThat(child.exitValue()).as(Files.readString(log)).isZero();
    } finally {
      child.destroyForcibly();
    }
  }
}
