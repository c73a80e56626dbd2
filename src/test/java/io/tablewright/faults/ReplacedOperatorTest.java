package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** A frozen operator wakes while the operator that replaced it is still running the job. */
class ReplacedOperatorTest {
  @Test
  void leavesItsSuccessorAloneAndLearnsOfTheEnd() {
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 200);
        FaultProxy old = new FaultProxy();
        FaultProxy fresh = new FaultProxy();
        TestRunner first = TestRunner.start(scenario.job(old), TestRunner.HOLD)) {
      scenario.writer().start();
      first.await(Phase.AwaitingCutover);
      old.freeze();
      try (TestRunner second =
          TestRunner.start(
              scenario.job(fresh), TestRunner.HOLD, first.status(), TestRunner.TUNING)) {
        second.await(JobEvent.Kind.Verified);
        // The frozen runner's binlog connection would otherwise keep its file from being purged.
        assertThat(
                scenario
                    .database()
                    .value(
                        "SELECT COUNT(*) FROM information_schema.PROCESSLIST WHERE USER ="
                            + " DATABASE() AND COMMAND = 'Binlog Dump'"))
            .isEqualTo("1");
        String epoch = scenario.database().value("SELECT epoch FROM _tw_work");

        // The old runner also has stale controls, which tell it to cut over.
        first.release();
        old.thaw();
        first.await(Reason.Deposed);
        scenario.writer().awaitCommits(100);

        assertThat(scenario.database().value("SELECT epoch FROM _tw_work")).isEqualTo(epoch);
        assertThat(second.status().phase()).isEqualTo(Phase.AwaitingCutover);
        assertThat(second.events(JobEvent.Kind.Retrying)).isEmpty();
        second.release().await(Phase.Completed);
      }
      first.await(Phase.Completed);
      scenario.assertDone();
    }
  }

  /**
   * A successor kills the old runner's connections, but only the epoch check can stop the
   * connections that the old runner opens afterwards.
   */
  @Test
  void cannotWriteMarkOrSendDdlOnNewConnections() {
    WorkId work = new WorkId("SchemaMigration", "test", "epochs", "");
    try (TestDatabase database = FaultServers.main().createDatabase();
        OwnedDatabase first = OwnedDatabase.open(database.endpoint(), work);
        OwnedDatabase second = OwnedDatabase.open(database.endpoint(), work)) {
      database.execute("CREATE TABLE shadow (id INT PRIMARY KEY)");
      first.ledger().takeOver();
      second.ledger().takeOver();

      assertDeposed(() -> insert(first, 1));
      assertDeposed(() -> first.ledger().mark());
      assertDeposed(() -> first.ddlSession().close());

      insert(second, 2);
      assertThat(database.query("SELECT id FROM shadow")).containsExactly(List.of("2"));
    }
  }

  private static void insert(OwnedDatabase database, int id) {
    database.read(
        session ->
            session.transaction(() -> session.execute("INSERT INTO shadow VALUES (" + id + ")")));
  }

  private static void assertDeposed(Runnable action) {
    Throwable thrown =
        await()
            .until(
                () -> Optional.ofNullable(catchThrowable(action::run)),
                outcome -> !(outcome.orElse(null) instanceof SqlError))
            .orElse(null);
    assertThat(thrown)
        .isInstanceOfSatisfying(
            Problem.class, problem -> assertThat(problem.reason()).isEqualTo(Reason.Deposed));
  }
}
