package io.tablewright.transfer.pipeline;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.progress.PipelineSnapshot;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.throttle.Pacer;
import io.tablewright.transfer.throttle.Throttle;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** The threads and the throttle of a pipeline, and the order in which all kinds start and stop. */
public final class PipelineLifecycle {
  private final List<OwnedDatabase> databases;
  private final ProgressReporter reporter;
  private final TaskScope scope;
  private final Throttle throttle;

  /** {@code name} begins the name of each thread. */
  PipelineLifecycle(
      String name,
      PreparedTransfer prepared,
      Supplier<Controls> controls,
      ProgressReporter reporter) {
    this(name, prepared.databases(), prepared.sources().size(), controls, reporter);
  }

  /** The first {@code sources} of the databases are those on which {@code throttle.query} runs. */
  public PipelineLifecycle(
      String name,
      List<OwnedDatabase> databases,
      int sources,
      Supplier<Controls> controls,
      ProgressReporter reporter) {
    this.databases = databases;
    this.reporter = reporter;
    scope = new TaskScope(name);
    throttle =
        new Throttle(
            databases,
            sources,
            () -> controls.get().limits(),
            new Pacer(() -> controls.get().copy(), databases),
            reporter::throttleChanged);
  }

  public TaskScope scope() {
    return scope;
  }

  public Throttle throttle() {
    return throttle;
  }

  /** Takes the first reading before it returns, so that no chunk runs unthrottled. */
  public void startThrottle() {
    throttle.measure();
    scope.fork("throttle", throttle::poll);
    scope.fork("pace", throttle.pacer()::probe);
  }

  /**
   * Runs the pipeline until its scope is finished or a task fails, and returns whether it
   * succeeded.
   *
   * @param start forks the pipeline's tasks
   * @param awaitOutcome waits for any step that must not be interrupted, and returns whether the
   *     pipeline succeeded
   * @param closeStreams closes the pipeline's binlog connections
   */
  public boolean run(
      Supplier<PipelineSnapshot> readings,
      Runnable start,
      BooleanSupplier awaitOutcome,
      Runnable closeStreams) {
    reporter.attach(readings);
    boolean succeeded;
    try {
      start.run();
      scope.await();
    } finally {
      // 1. Let a cutover attempt end first. It needs the streams and the connections, and an
      // interrupted commit may leave writes refused. Only then is the outcome known.
      succeeded = awaitOutcome.getAsBoolean();
      // 2. Interrupt before closing anything, so that no task can fork another.
      scope.interrupt();
      // 3. An interrupt does not end a read from a socket, so close the connections. After a
      // success the databases stay open, because the runner completes the job on them.
      closeStreams.run();
      throttle.close();
      if (!succeeded) {
        databases.forEach(OwnedDatabase::close);
      }
      // 4. Wait for the threads, so that none overlaps with the next attempt.
      scope.awaitTermination();
      // 5. A throttle reading that was under way may have connected again.
      throttle.close();
      // 6. Save the checkpoint last, when nothing can advance it any more.
      reporter.detach();
    }
    return succeeded;
  }
}
