package io.tablewright.transfer.runner;

import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.plan.ServerNotes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * Plans a job without running it, for {@code tablewright plan} and other previews. It claims no
 * table, so it can run beside other work.
 */
public final class PlanPreview {
  private PlanPreview() {}

  /** Carries the plan out of {@link JobSteps#prepare}, which thereby creates no targets. */
  private static final class Planned extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final transient Plan plan;

    Planned(Plan plan) {
      this.plan = plan;
    }
  }

  /**
   * Returns the job's plan, or throws the {@code Problem} that would stop the job. It removes
   * whatever it creates, and whatever a preview that was killed has left.
   *
   * @param job a job in the namespace {@link WorkId#PREVIEW}
   * @param leftover makes the job that can discard the tables of a killed preview
   */
  public static Plan of(Job job, Controls controls, BiFunction<WorkId, Endpoint, Job> leftover) {
    try {
      inspect(
          job.jobToRun(controls),
          controls,
          leftover,
          (steps, databases) ->
              steps.prepare(
                  plan -> {
                    throw new Planned(ServerNotes.addTo(plan, databases, controls));
                  }));
      throw new IllegalStateException("The work was prepared without a plan");
    } catch (Planned planned) {
      return planned.plan;
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }

  /** Like {@link #of}, for a job whose steps make their plans in a way of their own. */
  public static void inspect(
      Job job,
      Controls controls,
      BiFunction<WorkId, Endpoint, Job> leftover,
      BiConsumer<JobSteps, List<OwnedDatabase>> action) {
    try {
      for (Endpoint endpoint :
          Stream.concat(job.writtenEndpoints().stream(), job.findFurtherEndpoints().stream())
              .toList()) {
        try (LedgerReader ledger = LedgerReader.open(endpoint)) {
          ledger
              .abandonedPreviews(endpoint)
              .forEach(
                  id ->
                      withTemporaryOwnership(
                          leftover.apply(id, endpoint), controls, (_steps, _databases) -> {}));
        }
      }
      withTemporaryOwnership(job, controls, action);
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }

  /** Runs the action on the recovered job, then removes its tables and its ledger rows. */
  private static void withTemporaryOwnership(
      Job job, Controls controls, BiConsumer<JobSteps, List<OwnedDatabase>> action) {
    List<OwnedDatabase> databases = new ArrayList<>();
    try {
      JobAttempt.openDatabases(job, databases);
      OwnedDatabase.writable(databases).forEach(database -> database.ledger().takeOver());
      JobSteps steps = job.stepsOn(databases, () -> controls);
      try {
        steps.recover(StallListener.NONE);
        action.accept(steps, databases);
      } finally {
        steps.discard();
        OwnedDatabase.writable(databases).forEach(database -> database.ledger().deleteUnfinished());
        steps.close();
      }
    } finally {
      databases.forEach(OwnedDatabase::close);
    }
  }

  /** Whether every ledger shows the job as complete, so that it would not run again. */
  public static boolean hasRun(Job job) {
    try {
      return job.isKnownComplete()
          || job.endpoints().stream()
              .allMatch(
                  endpoint -> {
                    try (LedgerReader ledger = LedgerReader.open(endpoint)) {
                      return ledger.completed(job.id()).isPresent();
                    }
                  });
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }
}
