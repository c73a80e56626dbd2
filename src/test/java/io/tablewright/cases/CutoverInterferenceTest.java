package io.tablewright.cases;

import static io.tablewright.testing.ControlsBuilder.edited;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Related tables, server settings and other connections that could break a cutover. */
class CutoverInterferenceTest {
  @AutoClose private final TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();

  @Test
  void aChangeToTheParentOfANewForeignKeyStallsTheWork() {
    live.execute(
        "CREATE TABLE owner (id INT PRIMARY KEY); CREATE TABLE pet (id INT PRIMARY KEY, owner"
            + " INT)");
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(
                live, "ALTER TABLE pet ADD FOREIGN KEY (owner) REFERENCES owner (id)"),
            TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      live.execute("ALTER TABLE owner MODIFY id BIGINT");
      JobStatus stalled =
          run.release()
              .await(
                  "a stall",
                  snapshot ->
                      snapshot.problem() != null
                          && snapshot.problem().severity() == Problem.Severity.NEEDS_ACTION);
      assertThat(stalled.message()).contains("owner", "bigint");
      live.execute("INSERT INTO pet VALUES (1, NULL)");
      run.cancel().await(Phase.Cancelled);
    }
  }

  @Test
  void aReaderOfAChildsOtherParentBlocksTheLockAndNotTheSwap() throws SQLException {
    live.execute(
        """
        CREATE TABLE basket (id INT PRIMARY KEY); CREATE TABLE product (id INT PRIMARY KEY);
        CREATE TABLE line (id INT PRIMARY KEY, basket INT, product INT,
          FOREIGN KEY (basket) REFERENCES basket (id), FOREIGN KEY (product) REFERENCES product (id))\
        """);
    try (Connection report = live.connect();
        TestRunner run =
            TestRunner.start(
                CaseRunner.migration(live, "ALTER TABLE basket ADD note INT"), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      Jdbc.execute(report, "BEGIN; SELECT * FROM product");
      assertThat(run.release().await(JobEvent.Kind.CutoverDeferred).message())
          .contains(live.name() + ".product");
      live.execute("INSERT INTO basket (id) VALUES (1)");
      Jdbc.execute(report, "COMMIT");
      run.await(Phase.Completed);
    }
  }

  @Test
  void aGeneratedKeyThatTheServerHidesIsStillTheKey() {
    live.execute(
        "SET sql_generate_invisible_primary_key = ON; CREATE TABLE note (id BIGINT NOT NULL, v"
            + " INT); ALTER TABLE note ADD UNIQUE KEY (id); INSERT INTO note VALUES (50, 1)");
    live.server().execute("SET GLOBAL show_gipk_in_create_table_and_information_schema = OFF");
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(live, "ALTER TABLE note MODIFY v BIGINT"), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      live.execute("UPDATE note SET v = 2");
      run.release().await(Phase.Completed);
    } finally {
      live.server().execute("SET GLOBAL show_gipk_in_create_table_and_information_schema = ON");
    }
    assertThat(live.query("SELECT my_row_id, id, v FROM note"))
        .containsExactly(List.of("1", "50", "2"));
  }

  @Test
  void aTruncatedShadowIsFilledAgain() {
    live.execute("CREATE TABLE note (id INT PRIMARY KEY); INSERT INTO note VALUES (1), (2)");
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(live, "ALTER TABLE note ADD v INT"), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      live.execute("TRUNCATE " + shadow());
      run.release().await(Phase.Completed);
    }
    assertThat(live.value("SELECT COUNT(*) FROM note")).isEqualTo("2");
  }

  @Test
  void aShadowThatIsGoneIsNotMadeAgain() {
    live.execute("CREATE TABLE note (id INT PRIMARY KEY)");
    Job job = CaseRunner.migration(live, "ALTER TABLE note ADD v INT");
    try (TestRunner run = TestRunner.start(job, TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
    }
    live.execute("DROP TABLE " + shadow());
    try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
      assertThat(run.await(Reason.DefinitionChanged).message()).contains("it is gone");
    }
  }

  @Test
  void aTableThatAppearsJustBeforeTheLockIsMovedToo() {
    live.execute("CREATE TABLE note (id INT PRIMARY KEY)");
    AtomicInteger checks = new AtomicInteger();
    Routing creating =
        new Routing() {
          @Override
          public void check() {
            // The first check is made while planning. The second comes after the move has listed
            // the tables for the last time before the lock.
            if (checks.incrementAndGet() == 2) {
              live.execute("CREATE TABLE late (id INT PRIMARY KEY); INSERT INTO late VALUES (7)");
            }
          }

          @Override
          public void publish(Map<String, String> tables) {}
        };
    try (TestDatabase target = live.server().createDatabase();
        TestRunner run =
            TestRunner.start(
                new MoveJob(
                    "test",
                    "move",
                    Topology.single(live.endpoint()),
                    Topology.single(target.endpoint()),
                    creating),
                TestRunner.NO_HOLD)) {
      run.await(Phase.Completed);
      assertThat(target.value("SELECT id FROM late")).isEqualTo("7");
    }
  }

  @Test
  void aSwapThatWouldNeedARebuildIsRefusedBeforehand() {
    String members = IntStream.range(0, 64).mapToObj(i -> "'m" + i + "'").collect(joining(","));
    try (TestDatabase old = MySqlServer.shared(Version.V8_0_15).createDatabase()) {
      old.execute(
          "CREATE TABLE owner (id INT PRIMARY KEY); CREATE TABLE pet (id INT PRIMARY KEY, owner"
              + " INT, FOREIGN KEY (owner) REFERENCES owner (id))");
      try (TestRunner run =
          TestRunner.start(
              CaseRunner.migration(old, "ALTER TABLE pet ADD traits SET(" + members + ")"),
              TestRunner.NO_HOLD)) {
        assertThat(run.await(Reason.UnsupportedTable).message()).contains("without a rebuild");
      }
      old.execute("INSERT INTO pet VALUES (1, NULL)");
    }
  }

  @Test
  void aLockThatTheServerDroppedOnlyDefersTheCutover() throws SQLException {
    live.execute("CREATE TABLE note (id INT PRIMARY KEY, v INT); INSERT INTO note VALUES (1, 1)");
    Controls longMaxStall =
        edited(
            TestRunner.HOLD,
            next -> {
              next.threads = 1;
              next.maxStall = Duration.ofSeconds(7);
            });
    String countTableLocks =
        "SELECT COUNT(*) FROM performance_schema.metadata_locks WHERE OBJECT_SCHEMA = DATABASE()"
            + " AND LOCK_TYPE = 'SHARED_NO_READ_WRITE'";
    try (TestDatabase target = live.server().createDatabase();
        Connection writer = live.connect();
        Connection targetBlocker = target.connect();
        TestRunner run = TestRunner.start(CaseRunner.move(live, target), longMaxStall)) {
      run.await(Phase.AwaitingCutover);
      Jdbc.execute(writer, "BEGIN; UPDATE note SET v = 2");
      Jdbc.execute(targetBlocker, "BEGIN; SELECT * FROM note FOR UPDATE");
      run.release()
          .await("the lock to be asked for", _snapshot -> !live.value(countTableLocks).equals("0"));
      // The source's locking connection now idles while the drain is blocked on the target.
      Jdbc.execute(writer, "COMMIT");
      run.await("the lock to be dropped", _snapshot -> live.value(countTableLocks).equals("0"));
      Jdbc.execute(targetBlocker, "COMMIT");
      run.await(Phase.Completed);
      assertThat(run.events(JobEvent.Kind.CutoverDeferred)).isNotEmpty();
      assertThat(run.events(JobEvent.Kind.Retrying)).isEmpty();
      assertThat(target.value("SELECT v FROM note")).isEqualTo("2");
    }
  }

  private String shadow() {
    return live.tables().stream().filter(name -> name.contains("_new_")).findFirst().orElseThrow();
  }
}
