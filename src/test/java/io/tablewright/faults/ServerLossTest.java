package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Reason;
import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.CopyGate;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.ServerActivity;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A server crashes, loses commits or fails over. The job must recover by verifying, and never copy
 * a second time.
 */
class ServerLossTest {
  private static final int ROWS = 1000;

  @AutoClose private final MySqlServer server = MySqlServer.start(Version.DEFAULT);
  @AutoClose private final FaultProxy network = new FaultProxy();
  private final CopyGate gate = CopyGate.alwaysOpen();
  private int chunksAtHold;

  private TestRunner startAndHold(FaultScenario scenario) {
    scenario.writer().start();
    TestRunner run = gate.start(scenario.job(network), TestRunner.HOLD);
    run.await(Phase.AwaitingCutover);
    chunksAtHold = gate.chunks();
    return run;
  }

  private void finishByVerifying(TestRunner run, FaultScenario scenario) {
    run.await(JobEvent.Kind.Resync);
    run.release().await(Phase.Completed);
    scenario.assertDone();
    assertThat(gate.chunks()).as("chunks copied").isEqualTo(chunksAtHold);
  }

  @Test
  void aStatementThatCrashesTheServerIsNotTriedForEver() {
    TestDatabase database = server.createDatabase();
    database.execute("CREATE TABLE note (id INT PRIMARY KEY)");
    Job job =
        MigrationJob.of(
            "test",
            "fatal",
            Topology.single(network.endpoint(database)),
            "ALTER TABLE note ADD fatal INT",
            Strategy.Copy);
    for (int crash = 0; crash < 2; crash++) {
      CompletableFuture<Void> crashed =
          network.at(Moment.BEFORE, statement -> statement.contains("ADD fatal"), server::kill);
      try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
        run.await("the crash", _now -> crashed.isDone());
      }
      server.restart();
    }
    try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
      assertThat(run.await(Phase.Failed).message()).contains("went down twice");
    }
    assertThat(database.tables()).containsExactly("note");
  }

  @Test
  void theServerIsKilledInTheMiddleOfTheCopy() {
    CopyGate middle = new CopyGate(4);
    try (PlainMigration scenario = PlainMigration.on(server, ROWS);
        TestRunner run = middle.start(scenario.job(network), TestRunner.NO_HOLD)) {
      scenario.writer().start();
      middle.awaitBlocked(run);
      server.kill();
      middle.open();
      run.await(Reason.ServerUnreachable);
      server.restart();
      run.await(Phase.Completed);
      scenario.assertDone();
    }
  }

  @Test
  void theSourceRestartsWithoutItsLastCommits() {
    try (Reshard scenario = Reshard.oneToOne(server, FaultServers.other(), ROWS);
        TestRunner run = startAndHold(scenario)) {
      scenario.writer().stop();
      restartWithOtherRows(scenario.source());
      scenario.writer().resetExpectedRows();
      scenario.writer().start();
      finishByVerifying(run, scenario);
    }
  }

  @Test
  void theTargetRestartsWithoutItsLastCommits() {
    try (Reshard scenario = Reshard.oneToOne(FaultServers.main(), server, ROWS);
        TestRunner run = startAndHold(scenario)) {
      restartWithOtherRows(scenario.target());
      finishByVerifying(run, scenario);
    }
  }

  /** Restarts the server and simulates lost inserts, updates and deletes, without binlog events. */
  private void restartWithOtherRows(TestDatabase database) {
    network.crash();
    server.restart();
    database.execute(
        """
        SET sql_log_bin = 0;
        DELETE FROM orders WHERE id % 50 = 1;
        UPDATE orders SET note = 'older' WHERE id % 50 = 2;
        INSERT INTO orders VALUES (1000000, 1, 0, 'deleted')\
        """);
    network.restore();
  }

  @Test
  void binaryLogsArePurgedPastTheCheckpoint() {
    try (PlainMigration scenario = PlainMigration.on(server, ROWS);
        TestRunner run = startAndHold(scenario)) {
      run.suspend(true).await("suspension", JobStatus::suspended);
      scenario.writer().awaitCommits(50);
      ServerActivity.killOperatorConnections(scenario.database());
      server.execute("FLUSH BINARY LOGS");
      await()
          .until(
              () -> {
                server.execute("PURGE BINARY LOGS TO '" + binlogHead().get(0) + "'");
                return server.query("SHOW BINARY LOGS").size() == 1;
              });
      run.suspend(false);
      finishByVerifying(run, scenario);
    }
  }

  @Test
  void aLaggingReplicaIsPromotedUnderAMigration() {
    try (MySqlServer replica = replica()) {
      PlainMigration before = PlainMigration.on(server, ROWS);
      try (PlainMigration after =
              new PlainMigration(before.database().on(replica), before.writer());
          TestRunner run = startAndHold(before)) {
        stopReplicating(replica);
        before.writer().awaitCommits(50);
        before.writer().stop();
        promote(replica);
        after.writer().reroute(_customer -> after.database());
        after.writer().resetExpectedRows();
        after.writer().start();
        finishByVerifying(run, after);
      }
    }
  }

  @Test
  void aLaggingReplicaIsPromotedAsTheSourceOfAMove() {
    try (MySqlServer replica = replica();
        Reshard scenario = Reshard.oneToOne(server, FaultServers.other(), ROWS);
        TestRunner run = startAndHold(scenario)) {
      stopReplicating(replica);
      scenario.writer().awaitCommits(50);
      scenario.writer().stop();
      run.await(
          "the target to be ahead of the replica",
          _now ->
              scenario
                  .writer()
                  .read(scenario.source())
                  .equals(scenario.writer().read(scenario.target())));
      promote(replica);
      scenario.sourceMovedTo(replica);
      scenario.writer().resetExpectedRows();
      scenario.writer().start();
      finishByVerifying(run, scenario);
    }
  }

  @Test
  void aFailoverLosesTheFenceOfADecidedMove() {
    try (MySqlServer replica = replica();
        Reshard scenario = Reshard.oneToOne(server, FaultServers.other(), ROWS);
        TestRunner run = startAndHold(scenario)) {
      scenario.writer().stop();
      stopReplicating(replica);
      CompletableFuture<Void> crashed =
          network.at(Moment.AFTER, statement -> statement.contains("'DECIDED'"), network::crash);
      run.release().await("the decision", _now -> crashed.isDone());
      promote(replica);
      scenario.sourceMovedTo(replica);
      assertThat(scenario.source().tables()).contains("orders");
      network.restore();
      run.await(Phase.Completed);
      scenario.assertDone();
    }
  }

  /**
   * The move must finish. Rolling it back would put the source in service again, and lose what was
   * written to the target.
   */
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aFailoverLosesTheDecisionOfAPublishedMove(int ledgerNotCompleted) {
    try (MySqlServer replica = replica();
        Reshard scenario = Reshard.oneToOne(FaultServers.other(), server, ROWS);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      stopReplicating(replica);
      AtomicInteger completions = new AtomicInteger();
      CompletableFuture<Void> crashed =
          network.at(
              Moment.BEFORE,
              statement ->
                  statement.contains("'COMPLETED'")
                      && completions.incrementAndGet() == ledgerNotCompleted,
              network::crash);
      run.release().await("the routing", _now -> crashed.isDone());
      assertThat(scenario.isPublished()).isTrue();
      promote(replica);
      scenario.targetMovedTo(replica);
      assertThat(scenario.writer().write(30)).isEqualTo(30);
      network.restore();
      run.await(Phase.Completed);
      scenario.assertDone();
    }
  }

  private List<String> binlogHead() {
    return server.query("SHOW BINARY LOG STATUS").get(0);
  }

  private MySqlServer replica() {
    return server.startReplica();
  }

  /** Lets the replica catch up, then stops replication for good. */
  private void stopReplicating(MySqlServer replica) {
    List<String> end = binlogHead();
    ServerActivity.awaitTrue(
        replica, "SELECT SOURCE_POS_WAIT('%s', %s, 30) >= 0".formatted(end.get(0), end.get(1)));
    replica.execute("STOP REPLICA", "RESET REPLICA ALL");
  }

  private void promote(MySqlServer replica) {
    server.kill();
    network.replace(server, replica);
  }
}
