package io.tablewright.transfer.runner;

import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** Plans work without doing it, beside whatever work is running. */
public final class PlanPreview {
  private PlanPreview() {}

  /** Ends the planning as soon as there is a plan. */
  private static final class Planned extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final transient Plan plan;

    Planned(Plan plan) {
      this.plan = plan;
    }
  }

  /**
   * Throws the {@code Problem} that would stop the work. It removes whatever it creates, and
   * whatever a plan that was killed has left.
   *
   * @param job in the namespace {@link WorkId#PREVIEW}
   * @param leftover makes the job that can discard such a plan's tables
   */
  public static Plan of(Job job, Controls controls, BiFunction<WorkId, Endpoint, Job> leftover) {
    try {
      for (Endpoint endpoint : job.endpoints()) {
        try (LedgerReader archive = LedgerReader.open(endpoint)) {
          archive
              .abandonedPreviews(endpoint)
              .forEach(id -> borrow(leftover.apply(id, endpoint), controls, _work -> {}));
        }
      }
      borrow(
          job.due(controls),
          controls,
          work ->
              work.prepare(
                  plan -> {
                    throw new Planned(plan);
                  }));
      throw new IllegalStateException("The work was prepared without a plan");
    } catch (Planned planned) {
      return planned.plan;
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }

  private static void borrow(Job job, Controls controls, Consumer<JobSteps> use) {
    List<OwnedDatabase> databases = new ArrayList<>();
    try {
      Runner.connect(job, databases);
      databases.forEach(database -> database.ledger().takeOver());
      JobSteps work = job.on(databases, () -> controls);
      try {
        work.recover(StallListener.NONE);
        use.accept(work);
      } finally {
        work.discard();
        databases.forEach(database -> database.ledger().forget());
      }
    } finally {
      databases.forEach(OwnedDatabase::close);
    }
  }

  /** Whether every ledger shows this very work as complete, so that it would not run again. */
  public static boolean hasRun(Job job) {
    try {
      return job.isKnownComplete()
          || job.endpoints().stream()
              .allMatch(
                  endpoint -> {
                    try (LedgerReader archive = LedgerReader.open(endpoint)) {
                      return archive.completed(job.id()).isPresent();
                    }
                  });
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }
}
