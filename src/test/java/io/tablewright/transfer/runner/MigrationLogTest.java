package io.tablewright.transfer.runner;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;

/** The log of a real migration tells what happened. */
@Tag("server")
class MigrationLogTest {
  private static final String WORK = "SchemaMigration test/logged";

  private record Line(String message, Map<String, String> fields) {}

  private final List<Line> lines = new CopyOnWriteArrayList<>();
  private final Logger logger =
      org.jboss.logmanager.LogContext.getLogContext().getLogger("io.tablewright.transfer");
  private final Level levelBefore = logger.getLevel();

  /** Other tests run at the same time, so it keeps only the lines that carry this work. */
  private final Handler capture =
      new Handler() {
        @Override
        public void publish(LogRecord entry) {
          if (WORK.equals(MDC.get(LogContext.WORK))
              && entry.getLevel().intValue() == Level.INFO.intValue()) {
            lines.add(new Line(entry.getMessage(), MDC.getCopyOfContextMap()));
          }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
      };

  @BeforeEach
  void startCapturing() {
    logger.setLevel(Level.INFO);
    logger.addHandler(capture);
  }

  @AfterEach
  void stopCapturing() {
    logger.removeHandler(capture);
    logger.setLevel(levelBefore);
  }

  /** Returns the fields of the first line that matches. */
  private Map<String, String> assertLogged(String regex) {
    assertThat(lines).map(Line::message).anyMatch(message -> message.matches(regex), regex);
    return lines.stream()
        .filter(line -> line.message().matches(regex))
        .findFirst()
        .orElseThrow()
        .fields();
  }

  @Test
  void showsThePlanThePhasesThePositionsTheRetriesAndEachCutoverAttempt() throws SQLException {
    AtomicBoolean firstChunk = new AtomicBoolean(true);
    Tuning failingOnce =
        TestRunner.tuning(
            100,
            () -> {
              if (firstChunk.getAndSet(false)) {
                throw Problem.waiting(Reason.ServerBusy, "The first chunk fails.");
              }
            });
    try (TestDatabase database = MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase();
        Connection blocker = database.connect()) {
      database.execute(
          "CREATE TABLE orders (id INT PRIMARY KEY, note VARCHAR(20));"
              + " INSERT INTO orders VALUES (1, 'confidential')");
      Job job =
          MigrationJob.of(
              "test",
              "logged",
              Topology.single(database.endpoint()),
              "ALTER TABLE orders MODIFY id BIGINT NOT NULL",
              Strategy.Copy);
      try (TestRunner runner = TestRunner.start(job, TestRunner.HOLD, JobStatus.NEW, failingOnce)) {
        runner.await(Phase.AwaitingCutover);
        Jdbc.execute(blocker, "START TRANSACTION; SELECT * FROM orders");
        runner.release().await(JobEvent.Kind.CutoverDeferred);
        Jdbc.execute(blocker, "COMMIT");
        runner.await(Phase.Completed);
      }

      String shard = database.endpoint().toString();
      assertThat(assertLogged("Plan for orders: method Copy, .*"))
          .containsEntry(LogContext.TABLE, "orders");
      assertThat(assertLogged("Starting at binlog position \\S+:\\d+ .*"))
          .containsEntry(LogContext.SHARD, shard);
      assertLogged("Retrying in 50 ms after ServerBusy: The first chunk fails.");
      assertThat(assertLogged("Resuming at binlog position \\S+:\\d+ .*"))
          .containsEntry(LogContext.SHARD, shard);
      for (String phase :
          List.of(
              "Copying", "Streaming", "Verifying", "AwaitingCutover", "CuttingOver", "Completed")) {
        assertLogged("Phase \\w+ -> " + phase + ": .*");
      }
      assertLogged("Cutover attempt 1 did not finish: lock asked at \\S+; lock released .*");
      assertLogged("The cutover was postponed, because .*");
      assertThat(
              assertLogged(
                  "Cutover attempt \\d+ succeeded: lock asked at \\S+, lock held .\\d+ ms, drained"
                      + " .\\d+ ms, swapped .\\d+ ms, published .\\d+ ms; .*"))
          .containsEntry(LogContext.SHARD, shard)
          .containsEntry(LogContext.TABLE, "orders");
      assertThat(lines).map(Line::message).noneMatch(message -> message.contains("confidential"));
    }
  }
}
