package io.tablewright.cases;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Runs a {@link Case} through the engine, and compares the outcome with a twin: a second database
 * with the same rows and writes, on which MySQL runs the statement directly.
 */
public final class CaseRunner {
  public static final Controls HOLD =
      edited(
          TestRunner.HOLD,
          next -> {
            next.allowUnsafe = true;
            next.maxStall = Duration.ofSeconds(5);
          });

  static final Controls DEFER_INDEXES = edited(HOLD, next -> next.deferIndexes = Deferral.Always);

  public static final Controls REVERT = edited(HOLD, next -> next.revert = true);
  public static final Tuning SHORT_WAITS =
      new Tuning(100, Duration.ofMillis(100), Duration.ofMillis(20), () -> {});

  /**
   * Cases run in parallel under the read lock. A case whose writes force every job on the server to
   * resync takes the write lock.
   */
  private static final ReadWriteLock SERVER_LOCK = new ReentrantReadWriteLock(true);

  /** When a case's writes arrive. */
  enum Timing {
    AT_THE_HOLD,
    IN_THE_COPY
  }

  private CaseRunner() {}

  public static Job migration(TestDatabase database, String sql) {
    return migration(database, sql, Strategy.Copy);
  }

  public static Job migration(TestDatabase database, String sql, Strategy strategy) {
    return MigrationJob.of("test", "change", Topology.single(database.endpoint()), sql, strategy);
  }

  /** Runs a job to its end, which it must reach without a retry. */
  public static JobStatus finish(Job job, Controls controls) {
    try (TestRunner run = TestRunner.start(job, controls, JobStatus.NEW, SHORT_WAITS)) {
      return awaitWithoutRetry(run.release(), _snapshot -> false);
    }
  }

  public static Job move(TestDatabase source, TestDatabase target) {
    return new MoveJob(
        "test",
        "move",
        Topology.single(source.endpoint()),
        Topology.single(target.endpoint()),
        Routing.NONE);
  }

  static JobStatus migrate(MySqlServer server, Case testCase, Timing timing) {
    try (TestDatabase live = server.createDatabase();
        TestDatabase twin = server.createDatabase()) {
      Scripts.run(twin, testCase.setup());
      Scripts.run(twin, testCase.during());
      Scripts.run(live, testCase.setup());
      JobStatus end = run(migration(live, testCase.migrate()), live, testCase, timing);
      compareWithPlainStatement(end, live, twin, testCase);
      return end;
    }
  }

  /**
   * Runs the statement on the twin, which has had the same writes as the live database, and asserts
   * that both databases end up equal.
   */
  static void compareWithPlainStatement(
      JobStatus end, TestDatabase live, TestDatabase twin, Case testCase) {
    Optional<String> refusal = Scripts.attempt(twin, testCase.migrate());
    if (refusal.isPresent()) {
      assertThat(end.phase())
          .as("the plain statement fails with %s", refusal.get())
          .isEqualTo(Phase.Failed);
      assertThat(end.problem().reason())
          .as(end.message())
          .isIn(
              Reason.DuplicateKey,
              Reason.InvalidValue,
              Reason.ForeignKeyViolated,
              Reason.InvalidSql);
      assertThat(live.tables()).noneMatch(table -> table.startsWith("_tw_"));
    } else {
      assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
      assertThat(live.tables())
          .filteredOn(table -> table.matches("_tw_\\w{12}_(?!map_).*"))
          .singleElement()
          .asString()
          .contains("_old_");
      Scripts.run(twin, testCase.after());
      Scripts.run(live, testCase.after());
    }
    assertThat(Dump.of(live)).containsExactlyElementsOf(Dump.of(twin));
  }

  static void move(MySqlServer from, MySqlServer to, Case testCase, Timing timing) {
    try (TestDatabase source = from.createDatabase();
        TestDatabase target = to.createDatabase();
        TestDatabase twin = from.createDatabase()) {
      Scripts.run(twin, testCase.setup());
      Scripts.run(twin, testCase.during());
      Scripts.run(source, testCase.setup());
      JobStatus end = run(move(source, target), source, testCase, timing);
      assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
      Function<TestDatabase, List<String>> dump =
          from.version() == to.version() ? Dump::of : Dump::rows;
      assertThat(dump.apply(target)).containsExactlyElementsOf(dump.apply(twin));
      assertThat(Dump.tables(source)).isEmpty();
    }
  }

  static JobStatus run(Job job, TestDatabase live, Case testCase, Timing timing) {
    long rows = Long.parseLong(live.value("SELECT COUNT(*) FROM " + testCase.table()));
    int chunkRows = timing == Timing.AT_THE_HOLD ? 1_000 : (int) Math.max(2, rows / 50);
    long middle = rows < chunkRows ? 1 : Math.max(2, rows / chunkRows / 2);
    AtomicInteger chunks = new AtomicInteger();
    AtomicBoolean written = new AtomicBoolean();
    Runnable write =
        () -> {
          if (!written.getAndSet(true)) {
            Scripts.run(live, testCase.during());
          }
        };
    Runnable beforeChunk =
        () -> {
          if (timing == Timing.IN_THE_COPY && chunks.incrementAndGet() == middle) {
            write.run();
          }
        };
    // A case with "moment" in its name briefly holds a row that the new definition would reject.
    Duration grace = Duration.ofMillis(testCase.name().contains("moment") ? 5_000 : 100);
    try (TestRunner run =
        TestRunner.start(
            job,
            timing == Timing.IN_THE_COPY ? DEFER_INDEXES : HOLD,
            JobStatus.NEW,
            new Tuning(chunkRows, grace, Duration.ofMillis(20), beforeChunk))) {
      awaitWithoutRetry(run, snapshot -> snapshot.phase() == Phase.AwaitingCutover);
      write.run();
      JobStatus end = awaitWithoutRetry(run.release(), _snapshot -> false);
      // A repair by the verification would hide a bug in the copy or the stream.
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
      assertThat(
              run.events(JobEvent.Kind.Resync).isEmpty()
                  || testCase.name().matches(".*(statement-format|truncated|neighbour|resync).*"))
          .as("resyncs: %s", run.events(JobEvent.Kind.Resync))
          .isTrue();
      return end;
    }
  }

  /** Waits for the condition or the job's end, and fails if the job reports a problem meanwhile. */
  public static JobStatus awaitWithoutRetry(TestRunner run, Predicate<JobStatus> condition) {
    return run.await(
        "the next step",
        snapshot -> {
          Problem problem = snapshot.problem();
          if (problem != null
              && !snapshot.phase().isFinal()
              && !problem.getMessage().contains("is being added to the move")) {
            throw new AssertionError(problem.reason() + ": " + problem.getMessage(), problem);
          }
          return snapshot.phase().isFinal() || condition.test(snapshot);
        });
  }

  /**
   * Runs the test and adds its name to any failure, since Surefire only numbers parameterized
   * tests.
   */
  static void runNamed(String name, Runnable test) {
    Lock lock =
        name.matches("(statement-format|xa-).*") ? SERVER_LOCK.writeLock() : SERVER_LOCK.readLock();
    lock.lock();
    try {
      test.run();
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError(name + ": " + e.getMessage(), e);
    } finally {
      lock.unlock();
    }
  }
}
