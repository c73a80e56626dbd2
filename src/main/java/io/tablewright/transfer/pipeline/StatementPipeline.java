package io.tablewright.transfer.pipeline;

import io.tablewright.common.concurrent.Waits;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Batches;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.StatementRun;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.ProgressReporter;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Runs a {@link StatementRun} on the runner's thread, under the controls that hold a cutover. */
public final class StatementPipeline implements Pipeline, StatementRun.Host {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(200);

  private final StatementRun statements;
  private final Supplier<Controls> controls;
  private final Tuning tuning;
  private final Consumer<Plan> planned;
  private final ProgressReporter reporter;
  private volatile boolean stopped;

  public StatementPipeline(
      StatementRun statements,
      Supplier<Controls> controls,
      Tuning tuning,
      Consumer<Plan> planned,
      ProgressReporter reporter) {
    this.tuning = tuning;
    this.statements = statements;
    this.controls = controls;
    this.planned = planned;
    this.reporter = reporter;
  }

  @Override
  public boolean run() {
    return statements.run(this);
  }

  @Override
  public synchronized void stop() {
    stopped = true;
    notifyAll();
  }

  @Override
  public synchronized void controlsChanged() {
    notifyAll();
  }

  @Override
  public boolean isPostponed() {
    return TransferPipeline.postponement(controls.get()).isPresent();
  }

  @Override
  public void awaitRelease() {
    while (!stopped) {
      Optional<String> postponement = TransferPipeline.postponement(controls.get());
      if (postponement.isEmpty()) {
        reporter.working(Phase.Pending, "Going on with the next statement.");
        return;
      }
      reporter.cutoverHeld("The next statement changes the live database. " + postponement.get());
      synchronized (this) {
        Waits.until(this, () -> stopped || !isPostponed(), POLL_INTERVAL);
      }
    }
  }

  @Override
  public boolean isStopped() {
    return stopped;
  }

  @Override
  public void runBatches(Batches batches) {
    new BatchLoop(batches, controls, tuning, reporter).run(() -> stopped || isPostponed());
  }

  @Override
  public void showPlan(Plan plan) {
    planned.accept(plan);
  }

  @Override
  public void showProgress(String message, JobResult result) {
    reporter.setResult(result);
    reporter.waiting(Phase.Pending, message);
  }

  @Override
  public void warn(String message) {
    reporter.event(JobEvent.Kind.HistoryWarning, message);
  }
}
