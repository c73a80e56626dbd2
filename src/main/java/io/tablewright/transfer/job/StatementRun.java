package io.tablewright.transfer.job;

import io.tablewright.transfer.plan.Plan;

/** Statements that a job runs on the live database itself, with no copy and no cutover. */
public interface StatementRun {
  /** What the runner offers to the statements. */
  interface Host {
    /** Whether a hold or the window keeps the live database from being changed now. */
    boolean isPostponed();

    /** Waits until {@link #isPostponed} is false, or the run is stopped. */
    void awaitRelease();

    /** Whether the run should return before its next statement. */
    boolean isStopped();

    /** Runs the batches under the throttle, until they are done, stopped or postponed. */
    void runBatches(Batches batches);

    void showPlan(Plan plan);

    void showProgress(String message, JobResult result);

    void warn(String message);
  }

  /** Returns whether the run reached its end. If not, the job is attempted again. */
  boolean run(Host host);
}
