package io.tablewright.faults;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.ControlsBuilder;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.ServerActivity;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Runs a job to its end, at a random pace and through a few random faults, each injected at a
 * random statement.
 */
final class RandomFaults implements AutoCloseable {
  private enum Fault {
    CRASH,
    CRASH_AND_LOST_STATUS,
    FREEZE,
    CUT_CONNECTIONS,
    KILLED_CONNECTIONS,
    SERVER_RESTART
  }

  private static final Tuning TUNING = TestRunner.tuning(500, () -> {});

  private final List<MySqlServer> servers;

  /** Reused from job to job, so that a leaked connection stays open and is counted. */
  private FaultProxy network = new FaultProxy();

  private TestRunner run;
  private int faults;
  private Controls controls = TestRunner.NO_HOLD;

  RandomFaults(List<MySqlServer> servers) {
    this.servers = servers;
  }

  void complete(FaultScenario scenario, Random random) {
    List<Fault> kinds =
        Stream.of(Fault.values())
            .filter(fault -> fault != Fault.SERVER_RESTART || scenario.survivesServerRestart())
            .toList();
    complete(scenario::job, scenario.controls(), scenario.databases(), kinds, random);
    scenario.assertDone();
  }

  private Phase end() {
    return controls.lifecycle().revert() ? Phase.Reverted : Phase.Completed;
  }

  void complete(Function<FaultProxy, Job> job, List<TestDatabase> databases, Random random) {
    complete(job, TestRunner.NO_HOLD, databases, List.of(Fault.values()), random);
  }

  private void complete(
      Function<FaultProxy, Job> job,
      Controls wanted,
      List<TestDatabase> databases,
      List<Fault> kinds,
      Random random) {
    Pace pace = Pace.values()[random.nextInt(Pace.values().length)];
    controls = ControlsBuilder.edited(wanted, next -> next.pace = pace);
    run = TestRunner.start(job.apply(network), controls, JobStatus.NEW, TUNING);
    for (int left = random.nextInt(4); left > 0; left--) {
      Fault fault = kinds.get(random.nextInt(kinds.size()));
      MySqlServer serverToRestart = servers.get(random.nextInt(servers.size()));
      if (awaitStatement(fault, random)) {
        System.out.print(fault + "; ");
        faults++;
        finishFault(fault, job, databases, serverToRestart);
      }
    }
    run.await(end());
    run.close();
  }

  /**
   * Begins the fault at a random statement, half of the time within the cutover. Returns false if
   * the job ended before that statement.
   */
  private boolean awaitStatement(Fault fault, Random random) {
    boolean inCutover = random.nextBoolean();
    AtomicBoolean counting = new AtomicBoolean(!inCutover);
    AtomicInteger left = new AtomicInteger(random.nextInt(1, inCutover ? 25 : 300));
    AtomicBoolean finished = new AtomicBoolean();
    FaultProxy current = network;
    CompletableFuture<Void> reached =
        current.at(
            Moment.values()[random.nextInt(2)],
            statement -> {
              counting.compareAndSet(
                  false,
                  statement.contains("LOCK TABLES") || statement.contains("_tw_fences` SET up"));
              return finished.get() || (counting.get() && left.decrementAndGet() == 0);
            },
            () -> {
              if (!finished.get()) {
                beginFault(fault, current);
              }
            });
    // A statement that is sent as the connections are cut never gets its reply.
    run.await("a statement", now -> reached.isDone() || left.get() <= 0 || now.phase() == end());
    reached.copy().completeOnTimeout(null, left.get() <= 0 ? 5 : 0, TimeUnit.SECONDS).join();
    finished.set(true);
    return reached.isDone();
  }

  private static void beginFault(Fault fault, FaultProxy network) {
    switch (fault) {
      case CRASH, CRASH_AND_LOST_STATUS -> network.crash();
      case FREEZE, KILLED_CONNECTIONS, SERVER_RESTART -> network.freeze();
      case CUT_CONNECTIONS -> network.cut();
    }
  }

  private void finishFault(
      Fault fault,
      Function<FaultProxy, Job> job,
      List<TestDatabase> databases,
      MySqlServer serverToRestart) {
    switch (fault) {
      case CRASH, CRASH_AND_LOST_STATUS -> {
        JobStatus stored = fault == Fault.CRASH ? run.status() : JobStatus.NEW;
        run.close();
        network.restore();
        run = TestRunner.start(job.apply(network), controls, stored, TUNING);
      }
      case FREEZE -> {
        try (TestRunner frozen = run;
            FaultProxy held = network) {
          network = new FaultProxy();
          run = TestRunner.start(job.apply(network), controls, frozen.status(), TUNING);
          run.await(end());
          held.thaw();
          frozen.await(end());
        }
      }
      case KILLED_CONNECTIONS -> databases.forEach(ServerActivity::killOperatorConnections);
      case SERVER_RESTART -> serverToRestart.restart();
      case CUT_CONNECTIONS -> {}
    }
    network.thaw();
  }

  int faults() {
    return faults;
  }

  @Override
  public void close() {
    network.close();
    if (run != null) {
      run.close();
    }
  }
}
