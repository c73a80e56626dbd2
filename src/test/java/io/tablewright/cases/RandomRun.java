package io.tablewright.cases;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.scripts.ScriptRuns;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.RandomType;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/**
 * Migrates or moves one random table under random writes, which continue through the cutover. The
 * writes that reached the old table are then replayed on a twin, which gives the expected result.
 */
final class RandomRun {
  private static final int MAX_WRITES = 150;

  private final long seed;
  private final Random random;
  private final RandomTable table;
  private final List<String> setup;
  private final String change;
  private final String settings;
  private final List<String> writes = new ArrayList<>();
  private final List<Integer> errors = new ArrayList<>();

  /** What is changed. */
  enum Kind {
    KEYED_TABLE,
    KEYLESS_TABLE,
    BACKFILL
  }

  RandomRun(long seed, Kind kind) {
    this.seed = seed;
    // Neighbouring seeds would otherwise begin with nearly the same numbers.
    random = new Random(new SplittableRandom(seed).nextLong());
    table = new RandomTable(random, kind != Kind.KEYLESS_TABLE);
    setup = table.setup();
    change = kind == Kind.BACKFILL ? table.backfill() : table.change();
    settings =
        "SET binlog_row_image = " + RandomType.pick(random, "FULL", "FULL", "MINIMAL", "NOBLOB");
  }

  /** Migrates the table, checks the result, and returns the job's final phase. */
  Phase migrate(MySqlServer server) {
    try (TestDatabase live = server.createDatabase();
        TestDatabase twin = server.createDatabase()) {
      JobStatus end = run(CaseRunner.migration(withRows(live), change), live);
      replay(twin, writes.size());
      // MySQL 8.0.15 cannot move the foreign keys of a table that has a SET of 64 members.
      if (end.phase() == Phase.Failed && end.problem().reason() == Reason.UnsupportedTable) {
        assertThat(server.version()).isEqualTo(80015);
        assertThat(setup + change).contains("FOREIGN KEY").containsPattern("SET\\([^)]*'l58'");
        assertThat(Dump.of(live)).isEqualTo(Dump.of(twin));
        return end.phase();
      }
      // The job refuses an ALTER TABLE that would crash MySQL 8.0.
      if (end.phase() == Phase.Failed && end.message().startsWith("MySQL 8.0 can crash")) {
        assertThat(server.version()).isLessThan(80100);
        assertThat(change).containsPattern("ADD .*(TEXT|BLOB).*CONVERT TO");
        assertThat(Dump.of(live)).isEqualTo(Dump.of(twin));
        return end.phase();
      }
      // A row that does not fit may fail the migration even if a later write deletes the row.
      if (end.phase() == Phase.Failed
          && Dump.of(live).equals(Dump.of(twin))
          && failsAtSomeTime(server)) {
        assertThat(end.problem().reason())
            .as(end.message())
            .isIn(Reason.DuplicateKey, Reason.InvalidValue, Reason.InvalidSql);
        assertThat(live.tables()).noneMatch(name -> name.startsWith("_tw_"));
      } else {
        CaseRunner.compareWithPlainStatement(end, live, twin, asCase());
      }
      return end.phase();
    }
  }

  /**
   * Runs the data statements and reverts them. Returns {@code Cancelled} if they would not be one
   * copy.
   */
  Phase backfill(MySqlServer server) {
    try (TestDatabase live = server.createDatabase();
        TestDatabase twin = server.createDatabase()) {
      if (!ScriptRuns.isOneCopy(withRows(live), change)) {
        return Phase.Cancelled;
      }
      Job job = ScriptRuns.script(live, change);
      JobStatus end = run(job, live);
      replay(twin, writes.size());
      if (end.phase() == Phase.Failed
          && Dump.of(live).equals(Dump.of(twin))
          && failsAtSomeTime(server)) {
        assertThat(end.problem().reason())
            .as(end.message())
            .isIn(Reason.DuplicateKey, Reason.InvalidValue);
      } else {
        CopiedStatementsTest.compare(end, job, live, twin, change, true);
      }
      return end.phase();
    }
  }

  private boolean failsAtSomeTime(MySqlServer server) {
    return IntStream.iterate(writes.size(), count -> count >= 0, count -> count - 1)
        .anyMatch(
            count -> {
              try (TestDatabase twin = server.createDatabase()) {
                replay(twin, count);
                return Scripts.attempt(twin, change).isPresent();
              }
            });
  }

  Phase move(MySqlServer from, MySqlServer to) {
    try (TestDatabase source = from.createDatabase();
        TestDatabase target = to.createDatabase();
        TestDatabase twin = from.createDatabase()) {
      JobStatus end = run(CaseRunner.move(withRows(source), target), source);
      replay(twin, writes.size());
      assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
      assertThat(Dump.rows(target)).containsExactlyElementsOf(Dump.rows(twin));
      return end.phase();
    }
  }

  private TestDatabase withRows(TestDatabase database) {
    Scripts.run(database, String.join(";\n", setup));
    return database;
  }

  private JobStatus run(Job job, TestDatabase live) {
    Tuning tuning =
        new Tuning(2 + random.nextInt(8), Duration.ofMillis(100), Duration.ofMillis(20), () -> {});
    AtomicBoolean ended = new AtomicBoolean();
    try (TestRunner run =
        TestRunner.start(
                job,
                seed % 2 == 0 ? CaseRunner.DEFER_INDEXES : CaseRunner.HOLD,
                JobStatus.NEW,
                tuning)
            .release()) {
      CaseRunner.awaitWithoutRetry(run, snapshot -> snapshot.phase() != Phase.Pending);
      CompletableFuture<Void> writer =
          CompletableFuture.runAsync(() -> write(live, ended), task -> new Thread(task).start());
      try {
        JobStatus end = CaseRunner.awaitWithoutRetry(run, _snapshot -> false);
        assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
        return end;
      } finally {
        ended.set(true);
        writer.join();
      }
    }
  }

  private void write(TestDatabase live, AtomicBoolean ended) {
    try (Connection connection = live.connect()) {
      Jdbc.execute(connection, settings);
      while (!ended.get() && writes.size() < MAX_WRITES && beginOnOldTable(connection)) {
        String write = table.write();
        int error = finish(connection, write);
        // Like any DDL, a lock on several tables can make a transaction a deadlock's victim.
        if (error != SqlError.DEADLOCK) {
          writes.add(write);
          errors.add(error);
        }
        LockSupport.parkNanos(Duration.ofMillis(2).toNanos());
      }
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
  }

  /**
   * Begins a transaction, and returns whether it sees the old table. Once it has used the table,
   * its metadata lock keeps the cutover out until it ends.
   */
  private static boolean beginOnOldTable(Connection connection) {
    try {
      Jdbc.execute(connection, "BEGIN; DELETE FROM t WHERE FALSE");
    } catch (Jdbc.Failure e) {
      assertThat(e.code())
          .as("the table is fenced, or being locked")
          .isIn(SqlError.NO_SUCH_TABLE, SqlError.DEADLOCK);
      return false;
    }
    return !Jdbc.query(connection, "SHOW CREATE TABLE t").get(0).get(1).contains("'changed'");
  }

  /** Runs the statements and commits. Returns MySQL's error number, or zero on success. */
  private static int finish(Connection connection, String statements) {
    try {
      Jdbc.execute(connection, statements + "; COMMIT");
      return 0;
    } catch (Jdbc.Failure e) {
      Jdbc.execute(connection, "ROLLBACK");
      return e.code();
    }
  }

  private void replay(TestDatabase twin, int count) {
    try (Connection connection = twin.connect()) {
      Scripts.run(connection, String.join(";\n", setup));
      for (int i = 0; i < count; i++) {
        assertThat(errors.get(i))
            .as("the error of %s", writes.get(i))
            .isEqualTo(finish(connection, "BEGIN; " + writes.get(i)));
      }
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
  }

  /** This run as a case, which can be pasted into a case file. */
  Case asCase() {
    String during =
        IntStream.range(0, errors.size())
            .filter(i -> errors.get(i) == 0)
            .mapToObj(i -> "\nBEGIN; " + writes.get(i) + "; COMMIT;")
            .collect(joining());
    return new Case(
        "seed-" + seed, 0, String.join(";\n", setup) + ";", change, settings + ";" + during, "");
  }
}
