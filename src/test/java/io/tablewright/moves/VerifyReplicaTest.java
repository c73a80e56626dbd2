package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlGroup;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import io.tablewright.transfer.runner.PlanPreview;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Mode Verify from a primary to its own replica. */
class VerifyReplicaTest {
  private static final int ROWS = 500;

  private static Job verify(TestDatabase primary, Endpoint replica) {
    return new MoveJob(
        "test",
        "verify",
        new MoveJob.KeyspaceShards("primary", Topology.single(primary.endpoint())),
        new MoveJob.KeyspaceShards("replica", Topology.single(replica)),
        MoveSelection.ALL,
        Mode.Verify,
        Routing.NONE);
  }

  /** An account that can only read. */
  private static Endpoint reader(TestDatabase database, MySqlServer replica) {
    database
        .server()
        .execute(
            "CREATE USER reader IDENTIFIED BY '%s'".formatted(MySqlServer.PASSWORD),
            "GRANT SELECT ON %s.* TO reader".formatted(database.name()),
            "GRANT REPLICATION CLIENT ON *.* TO reader");
    await()
        .until(
            () ->
                replica
                        .query(
                            "SELECT 1 FROM mysql.user WHERE user = 'reader' AND repl_client_priv ="
                                + " 'Y'")
                        .size()
                    == 1);
    return new Endpoint(
        MySqlServer.HOST,
        replica.port(),
        database.name(),
        "reader",
        MySqlServer.PASSWORD,
        new Tls(Tls.Mode.REQUIRED));
  }

  static Stream<Boolean> gtids() {
    return Stream.of(true, false).limit(Sample.count(1, 2));
  }

  @ParameterizedTest
  @MethodSource("gtids")
  void waitsForAReadOnlyReplicaAndFindsItsDrift(boolean gtids) {
    try (MySqlServer primary =
            MySqlServer.start(Version.DEFAULT, gtids ? MySqlServer.GTIDS : new String[0]);
        MySqlServer replica = primary.startReplica();
        TestDatabase database = primary.createDatabase();
        Writer writer = Writer.on(database, "orders").createTable().seed(ROWS)) {
      replica.execute("SET GLOBAL super_read_only = ON");
      Job job = verify(database, reader(database, replica));
      writer.start();
      assertThat(PlanPreview.of(job, TestRunner.NO_HOLD, (_work, _endpoint) -> job).tables())
          .isEqualTo(1);

      replica.execute("STOP REPLICA SQL_THREAD");
      writer.awaitCommits(50);
      try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
        run.await("the wait", now -> now.message().contains("Its replication is not running"));
        replica.execute("START REPLICA");
        assertThat(run.await(Phase.Completed).result().differingRows()).isZero();
      }

      writer.stop();
      replica.execute(
          "SET GLOBAL super_read_only = OFF",
          "SET sql_log_bin = 0",
          "INSERT INTO %s.orders VALUES (1000000, 1, 0, 'drift')".formatted(database.name()));
      try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
        assertThat(run.await(Phase.Failed).message()).contains("1 rows differ", "id=1000000");
      }
    }
  }

  @Tag("slow")
  @Test
  void writesNothingToAWritableReplicaThatIsBehindInItsDdl() {
    try (MySqlServer primary = MySqlServer.start(Version.DEFAULT, MySqlServer.GTIDS);
        MySqlServer replica = primary.startReplica();
        TestDatabase database = primary.createDatabase()) {
      database.execute("CREATE TABLE note (id INT PRIMARY KEY); INSERT INTO note VALUES (1)");
      TwoDatabases.finish(
          MigrationJob.of(
              "test",
              "retain",
              Topology.single(database.endpoint()),
              "ALTER TABLE note ADD a INT",
              Strategy.Copy),
          TestRunner.NO_HOLD);
      database.execute("UPDATE _tw_work SET completed_at = completed_at - INTERVAL 3 DAY");
      awaitReplica(primary, replica);
      replica.execute("STOP REPLICA");
      database.execute("ALTER TABLE note ADD b INT");

      try (TestRunner run =
          TestRunner.start(verify(database, database.on(replica).endpoint()), TestRunner.NO_HOLD)) {
        assertThat(run.await(Reason.ServerBusy).message()).contains("Waiting for the replica");
        replica.execute("START REPLICA");
        run.await(Phase.Completed);
      }
      new RetentionCleanup(database.on(replica).endpoint(), _work -> true).run();
      assertThat(database.on(replica).tables()).anyMatch(name -> name.contains("_old_"));
      new RetentionCleanup(database.endpoint(), _work -> true).run();

      awaitReplica(primary, replica);
      assertThat(database.on(replica).tables()).noneMatch(name -> name.contains("_old_"));
      assertThat(gtidsOf(replica)).isEqualTo(gtidsOf(primary));
    }
  }

  @Tag("slow")
  @Test
  void waitsForAGroupMember() throws SQLException {
    try (MySqlGroup group = MySqlGroup.start(2);
        TestDatabase database = group.member(0).createDatabase();
        Writer writer = Writer.on(database, "orders").createTable().seed(ROWS)) {
      Job job = verify(database, reader(database, group.member(1)));
      try (Connection lock = group.member(1).connect();
          Statement statement = lock.createStatement()) {
        // The lock holds up the member's applier.
        statement.execute("LOCK TABLES %s.orders READ".formatted(database.name()));
        writer.write(30);
        try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
          run.await("the wait", now -> now.message().contains("Waiting for the replica"));
          statement.execute("UNLOCK TABLES");
          run.await(Phase.Completed);
        }
      }
    }
  }

  @Tag("slow")
  @Test
  void refusesAReplicaThatTheLedgerWouldStop() {
    try (MySqlServer primary = MySqlServer.start(Version.DEFAULT, MySqlServer.GTIDS);
        MySqlServer replica = primary.startReplica();
        TestDatabase database = primary.createDatabase()) {
      database.execute("CREATE TABLE note (id INT PRIMARY KEY)");
      awaitReplica(primary, replica);
      replica.execute(
          "STOP REPLICA",
          "CHANGE REPLICATION FILTER REPLICATE_REWRITE_DB = ((%s, other))"
              .formatted(database.name()),
          "START REPLICA");
      TwoDatabases.refusal(
          verify(database, database.on(replica).endpoint()),
          TestRunner.NO_HOLD,
          Reason.ReplicaFiltered);
      assertThat(database.tables()).containsExactly("note");
    }
  }

  @Tag("slow")
  @Test
  void doesNotWaitForEverForTheReplicaOfAClone() {
    try (MySqlServer primary = MySqlServer.start(Version.DEFAULT, MySqlServer.GTIDS);
        MySqlServer clone = primary.startReplica();
        MySqlServer replica = clone.startReplica();
        TestDatabase database = primary.createDatabase()) {
      database.execute("CREATE TABLE note (id INT PRIMARY KEY); INSERT INTO note VALUES (1)");
      awaitReplica(primary, replica);
      clone.execute("STOP REPLICA", "RESET REPLICA ALL");
      database.execute("INSERT INTO note VALUES (2)");
      assertThat(
              TwoDatabases.refusal(
                  verify(database, database.on(replica).endpoint()),
                  TestRunner.NO_HOLD,
                  Reason.CopiesDiffer))
          .contains("id=2");
    }
  }

  private static void awaitReplica(MySqlServer primary, MySqlServer replica) {
    assertThat(
            replica.query(
                "SELECT WAIT_FOR_EXECUTED_GTID_SET('%s', 60)".formatted(gtidsOf(primary))))
        .containsExactly(List.of("0"));
  }

  private static String gtidsOf(MySqlServer server) {
    return server.query("SELECT @@gtid_executed").get(0).get(0);
  }
}
