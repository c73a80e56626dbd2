package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.testing.CopyGate;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.ServerActivity;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A transient error only delays the job, and is never mistaken for the end of a table. */
class TransientErrorsTest {
  private static final int ROWS = 1500;

  @AutoClose private final FaultProxy network = new FaultProxy();
  private final CopyGate gate = new CopyGate(4);

  private TestRunner startAndStopInTheCopy(FaultScenario scenario) {
    scenario.writer().start();
    TestRunner run = gate.start(scenario.job(network), TestRunner.HOLD);
    gate.awaitBlocked(run);
    return run;
  }

  private static void finish(TestRunner run, FaultScenario scenario) {
    run.release().await(Phase.Completed);
    scenario.assertDone();
  }

  @Test
  void connectionsAreKilledInTheCopyAndAtTheHold() {
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), ROWS);
        TestRunner run = startAndStopInTheCopy(scenario)) {
      ServerActivity.killOperatorConnections(scenario.database());
      gate.open();
      run.await(JobEvent.Kind.Retrying);
      run.await(Phase.AwaitingCutover);
      ServerActivity.killOperatorConnections(scenario.database());
      scenario.writer().awaitCommits(20);
      finish(run, scenario);
      assertThat(run.status().progress().mismatches()).isZero();
    }
  }

  @Test
  @Tag("slow")
  void connectionsSilentlyDropAllTraffic() {
    try (Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), ROWS);
        TestRunner run = startAndStopInTheCopy(scenario)) {
      network.dropTraffic();
      gate.open();
      run.await(JobEvent.Kind.Retrying);
      finish(run, scenario);
    }
  }

  @Test
  void aChunkLosesADeadlock() throws SQLException {
    try (Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), ROWS);
        TestRunner run = startAndStopInTheCopy(scenario);
        Connection competitor = scenario.target().connect()) {
      long deadlocks = count("lock_deadlocks");
      lockEveryRow(competitor, scenario.target());
      gate.open();
      ServerActivity.awaitTrue(
          FaultServers.other(), "SELECT COUNT(*) > 0 FROM performance_schema.data_lock_waits");

      // The waiting chunk holds a lock on the ledger row, so this closes a deadlock. InnoDB rolls
      // back the smaller transaction, which is the chunk.
      Jdbc.execute(competitor, "SELECT * FROM _tw_work FOR UPDATE; ROLLBACK");

      assertThat(count("lock_deadlocks")).isGreaterThan(deadlocks);
      finish(run, scenario);
    }
  }

  @Test
  @Tag("slow")
  void aChunkTimesOutOnALock() throws SQLException {
    try (Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), ROWS);
        TestRunner run = startAndStopInTheCopy(scenario);
        Connection competitor = scenario.target().connect()) {
      long timeouts = count("lock_timeouts");
      lockEveryRow(competitor, scenario.target());
      gate.open();
      run.await("a lock timeout", _now -> count("lock_timeouts") > timeouts);
      Jdbc.execute(competitor, "ROLLBACK");
      finish(run, scenario);
    }
  }

  /** Locks the rows in a transaction larger than any chunk, so that it wins a deadlock. */
  private static void lockEveryRow(Connection competitor, TestDatabase target) {
    target.execute("CREATE TABLE ballast (id INT AUTO_INCREMENT PRIMARY KEY)");
    Jdbc.execute(
        competitor, "START TRANSACTION; INSERT INTO ballast VALUES ()" + ", ()".repeat(5000));
    Jdbc.execute(competitor, "SELECT COUNT(note) FROM orders FOR UPDATE");
  }

  private static long count(String metric) {
    String query =
        "SELECT COUNT FROM information_schema.INNODB_METRICS WHERE NAME = '" + metric + "'";
    return Long.parseLong(FaultServers.other().query(query).get(0).get(0));
  }

  @Test
  void thereAreTooManyConnections() {
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), ROWS);
        TestRunner run = startAndStopInTheCopy(scenario)) {
      String limit =
          "ALTER USER " + scenario.database().endpoint().user() + " WITH MAX_USER_CONNECTIONS ";
      FaultServers.main().execute(limit + 1);
      ServerActivity.killOperatorConnections(scenario.database());
      gate.open();
      JobStatus stalled =
          run.await(
              "the stall",
              now ->
                  now.problem() != null
                      && now.problem().severity() == Problem.Severity.NEEDS_ACTION);
      assertThat(stalled.message()).contains("max_user_connections", "needs 10");
      FaultServers.main().execute(limit + 0);
      finish(run, scenario);
    }
  }

  @Test
  void theServerIsReadOnlyForAWhile() {
    try (MySqlServer server = MySqlServer.start(Version.DEFAULT);
        PlainMigration scenario = PlainMigration.on(server, ROWS);
        TestRunner run = startAndStopInTheCopy(scenario)) {
      server.execute("SET GLOBAL super_read_only = ON");
      gate.open();
      run.await(Reason.ServerReadOnly);
      server.execute("SET GLOBAL read_only = OFF");
      finish(run, scenario);
    }
  }

  @Test
  void theTargetsTablespaceIsFull() {
    try (MySqlServer small =
            MySqlServer.start(
                Version.DEFAULT,
                "--innodb-data-file-path=ibdata1:12M",
                "--innodb-file-per-table=OFF");
        Reshard scenario = Reshard.oneToOne(FaultServers.main(), small, 8000);
        TestRunner run = startAndStopInTheCopy(scenario)) {
      TestDatabase ballast = small.createDatabase();
      fill(ballast);
      gate.open();
      awaitProblem(run, "is full");
      ballast.close();
      finish(run, scenario);
    }
  }

  /** Fills the tablespace. Each new table uses up free pages that the earlier ones could not. */
  private static void fill(TestDatabase database) {
    for (int table = 0; table < 100; table++) {
      try {
        database.execute(
            "CREATE TABLE t%d (id INT AUTO_INCREMENT PRIMARY KEY, data BLOB)".formatted(table));
      } catch (Jdbc.Failure _full) {
        return;
      }
      String insert = "INSERT INTO t%d (data) VALUES (REPEAT('x', 60000));".formatted(table);
      assertThatThrownBy(() -> database.execute(insert.repeat(300)))
          .hasMessageContaining("is full");
    }
  }

  private static void awaitProblem(TestRunner run, String words) {
    JobStatus waiting =
        run.await(
            words, now -> now.problem() != null && now.problem().getMessage().contains(words));
    assertThat(waiting.problem().severity()).isEqualTo(Problem.Severity.WAIT);
  }
}
