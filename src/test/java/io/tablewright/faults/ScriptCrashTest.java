package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.tablewright.common.Reason;
import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.migration.Strategy;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.script.folder.TestFolders;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.folder.VersionSource;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A process crashes before or after each write of a history of mixed statements, or of its revert,
 * and another takes over. Running any statement twice or never would change the result.
 */
class ScriptCrashTest {
  private static final Pattern WRITE =
      Pattern.compile(
          "(?s)(^|;)\\s*(CREATE|DROP|ALTER|RENAME|COMMIT|LOCK|REPLACE INTO \\S*_tw_work)\\b");
  private static final Controls FORWARD =
      edited(TestRunner.NO_HOLD, next -> next.maxStall = Duration.ofSeconds(20));
  private static final Controls REVERT = edited(FORWARD, next -> next.revert = true);

  private static final Object[] FILES = {
    "V1__create.sql",
    "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT); INSERT INTO t (n) VALUES (1); ALTER"
        + " TABLE t ADD INDEX (n); CREATE PROCEDURE p() DO 1;",
    "V2__mixed.sql",
    """
    SET time_zone = '+02:00';
    INSERT INTO t (n) VALUES (10);
    SET @id = LAST_INSERT_ID();
    ALTER TABLE t MODIFY id BIGINT AUTO_INCREMENT, ADD INDEX (n);
    CREATE TRIGGER double_it BEFORE UPDATE ON t FOR EACH ROW BEGIN SET NEW.n = 2 * NEW.n; END;
    UPDATE t SET n = n + HOUR(FROM_UNIXTIME(0)) WHERE id = @id;
    DROP PROCEDURE p;
    CREATE TABLE snapshot (PRIMARY KEY (id)) SELECT id, n FROM t;
    CREATE TRIGGER keep BEFORE DELETE ON snapshot FOR EACH ROW BEGIN END;
    UPDATE t SET n = n + 100 WHERE id = 1;
    """
  };

  private static final String STATE =
      """
      SELECT (SELECT GROUP_CONCAT(n ORDER BY id) FROM t),
        (SELECT COUNT(*) FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 't'),
        (SELECT COUNT(*) FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()),
        (SELECT COUNT(*) FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE()),
        (SELECT GROUP_CONCAT(version, ':', success ORDER BY 1) FROM flyway_schema_history)\
      """;

  private static Job job(Endpoint endpoint) {
    return ScriptJob.ofVersions(
        "test",
        "versions",
        Topology.single(endpoint),
        new ScriptSource.Versions(
            VersionSource.of(TestFolders.files(FILES), VersionFormat.Auto, Map.of()),
            "",
            "",
            List.of(),
            Map.of()),
        Strategy.Auto);
  }

  private static void finish(Job job, Controls controls) {
    try (TestRunner run = TestRunner.start(job, controls)) {
      run.await(controls.lifecycle().revert() ? Phase.Reverted : Phase.Completed);
    }
  }

  @TestFactory
  Stream<DynamicTest> mixedStatements() {
    return sweep(FORWARD);
  }

  @TestFactory
  Stream<DynamicTest> revertOfMixedStatements() {
    return sweep(REVERT);
  }

  /**
   * Takes every write with {@code -Dsweep=all}, and otherwise a sample that depends on the seed.
   */
  private static Stream<DynamicTest> sweep(Controls controls) {
    int writes = runWithCrash(controls, Moment.BEFORE, Integer.MAX_VALUE);
    List<Integer> points =
        IntStream.range(0, 2 * writes).boxed().collect(Collectors.toCollection(ArrayList::new));
    Collections.shuffle(points, new Random(Long.getLong("sweep.seed", 1)));
    return points.stream()
        .limit(FaultSweep.ALL_STATEMENTS ? points.size() : Sample.count(2, 30))
        .sorted()
        .map(
            point -> {
              Moment moment = Moment.values()[point % 2];
              // The number of rounds depends on timing, so the last few writes of the listed run
              // may not come.
              return dynamicTest(
                  moment + " write " + (point / 2 + 1),
                  () -> assumeTrue(runWithCrash(controls, moment, point / 2 + 1) > point / 2));
            });
  }

  /**
   * Crashes at the nth write, has another runner finish, and returns how many writes the first has
   * sent.
   */
  private static int runWithCrash(Controls controls, Moment moment, int nth) {
    boolean reverts = controls.lifecycle().revert();
    AtomicInteger writes = new AtomicInteger();
    try (TestDatabase database = FaultServers.main().createDatabase().withProgramGrants();
        FaultProxy network = new FaultProxy()) {
      if (reverts) {
        finish(job(database.endpoint()), FORWARD);
      }
      CompletableFuture<Void> crashed =
          network.at(
              moment,
              statement -> WRITE.matcher(statement).find() && writes.incrementAndGet() == nth,
              network::crash);
      try (TestRunner run = TestRunner.start(job(network.endpoint(database)), controls)) {
        run.await("the crash or the end", status -> crashed.isDone() || status.phase().isFinal());
      }
      finish(job(database.endpoint()), controls);

      assertThat(database.query(STATE))
          .containsExactly(
              reverts
                  ? List.of("202,24", "2", "0", "1", "1:1")
                  : List.of("202,24", "3", "2", "0", "1:1,2:1"));
      if (reverts) {
        assertThat(database.tables()).doesNotContain("snapshot");
      } else {
        assertThat(database.value("SELECT SUM(n) FROM snapshot")).isEqualTo("25");
      }
      assertThat(Leftovers.in(database)).allMatch(name -> name.contains("_old_"));
      return writes.get();
    }
  }

  @ParameterizedTest
  @CsvSource({"CALL bump(), 2, 2", "DO 0, 1, 1"})
  void aCrashInACallStallsUntilAPersonHasDecided(String statement, int attempt, String expected) {
    try (TestDatabase database = FaultServers.main().createDatabase().withProgramGrants();
        FaultProxy network = new FaultProxy()) {
      database.execute(
          "CREATE TABLE t (n INT KEY); INSERT INTO t VALUES (0); CREATE PROCEDURE bump() UPDATE t"
              + " SET n = n + 1");
      BiFunction<Endpoint, String, Job> job =
          (endpoint, sql) ->
              ScriptJob.ofSql("test", "call", Topology.single(endpoint), sql, Strategy.Auto);
      CompletableFuture<Void> crashed =
          network.at(Moment.AFTER, sql -> sql.startsWith("CALL"), network::crash);
      try (TestRunner run =
          TestRunner.start(job.apply(network.endpoint(database), "CALL bump()"), FORWARD)) {
        run.await("the crash", _status -> crashed.isDone());
      }
      try (TestRunner run =
          TestRunner.start(job.apply(database.endpoint(), "CALL bump()"), FORWARD)) {
        assertThat(run.await(Reason.StatementInDoubt).message()).contains("line 1");
      }
      assertThat(database.value("SELECT n FROM t")).isEqualTo("1");

      finish(
          job.apply(database.endpoint(), statement),
          edited(FORWARD, next -> next.attempt = attempt));

      assertThat(database.value("SELECT n FROM t")).isEqualTo(expected);
    }
  }
}
