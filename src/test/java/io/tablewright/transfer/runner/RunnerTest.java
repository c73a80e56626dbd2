package io.tablewright.transfer.runner;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** Drives a real runner through its states, with a scripted job that has no database. */
class RunnerTest {
  private static final Problem DUPLICATE =
      Problem.failure(Reason.DuplicateKey, "Rows 1 and 2 collide.")
          .nothingChanged()
          .withRemedy("Delete one.")
          .withRetryHint();

  /** Completes on its first {@code prepare}, unless an error is queued for that. */
  private static class ScriptedJob implements Job, JobSteps {
    final Queue<RuntimeException> errors = new ConcurrentLinkedQueue<>();
    final AtomicInteger discards = new AtomicInteger();
    volatile boolean complete;
    boolean irrevocable;
    boolean superseded;
    Job revert;
    Plan plan = Plan.NONE;

    @Override
    public WorkId id() {
      return new WorkId("SchemaMigration", "test", "scripted", "change");
    }

    @Override
    public List<Endpoint> endpoints() {
      return List.of();
    }

    @Override
    public boolean isKnownComplete() {
      return false;
    }

    @Override
    public JobSteps stepsOn(List<OwnedDatabase> databases, Supplier<Controls> controls) {
      return this;
    }

    @Override
    public boolean isSuperseded() {
      return superseded;
    }

    @Override
    public Optional<Job> revertJob() {
      return Optional.ofNullable(revert);
    }

    @Override
    public boolean mayReplaceCheckpointOf(String work) {
      return true;
    }

    @Override
    public String completionMessage() {
      return "Done.";
    }

    @Override
    public boolean recover(StallListener stall) {
      return complete;
    }

    @Override
    public boolean isIrrevocable() {
      return irrevocable;
    }

    @Override
    public boolean mayBeLeftUnfinished() {
      return true;
    }

    @Override
    public Optional<PreparedTransfer> prepare(Consumer<Plan> checkPlan) {
      checkPlan.accept(plan);
      if (!errors.isEmpty()) {
        throw errors.remove();
      }
      complete = true;
      return Optional.empty();
    }

    @Override
    public void discard() {
      discards.incrementAndGet();
    }
  }

  private final ScriptedJob job = new ScriptedJob();

  private static JobStatus runToEnd(Job job, Controls controls) {
    try (TestRunner runner = TestRunner.start(job, controls)) {
      return runner.awaitEnd();
    }
  }

  @Test
  void retriesAfterAnErrorAndCompletes() {
    job.errors.add(Problem.waiting(Reason.ServerBusy, "The server is busy."));
    try (TestRunner runner = TestRunner.start(job, Controls.DEFAULT)) {
      runner.await(Phase.Completed);
      assertThat(runner.await(JobEvent.Kind.Retrying).message()).isEqualTo("The server is busy.");
    }
    assertThat(job.discards).hasValue(0);
  }

  @Test
  void discardsBeforeReportingAFailure() {
    job.errors.add(DUPLICATE);
    JobStatus end = runToEnd(job, Controls.DEFAULT);
    assertThat(end.phase()).isEqualTo(Phase.Failed);
    assertThat(end.message()).isEqualTo(DUPLICATE.getMessage());
    assertThat(job.discards).hasValue(1);
  }

  @Test
  void aSuspendedJobCanBeCancelled() {
    try (TestRunner runner =
        TestRunner.start(job, edited(Controls.DEFAULT, next -> next.suspend = true))) {
      runner.await("the suspension", JobStatus::suspended);
      runner.cancel().await(Phase.Cancelled);
    }
    assertThat(job.complete).isFalse();
    assertThat(job.discards).hasValue(1);
  }

  @Test
  void anIrrevocableFailureStallsUntilAttemptIsRaised() {
    job.irrevocable = true;
    job.errors.add(DUPLICATE);
    try (TestRunner runner = TestRunner.start(job, Controls.DEFAULT)) {
      assertThat(runner.await(Reason.DuplicateKey).message())
          .isEqualTo(
              "Part of the change is in effect, and the rest has failed. Rows 1 and 2 collide."
                  + " Delete one. Raise attempt to try the rest again, or cancel to leave it"
                  + " undone.");
      runner.edit(next -> next.attempt++).await(Phase.Completed);
    }
  }

  @Test
  void anIrrevocableFailureCanBeLeftUnfinished() {
    job.irrevocable = true;
    job.errors.add(DUPLICATE);
    try (TestRunner runner = TestRunner.start(job, Controls.DEFAULT)) {
      runner.await(Reason.DuplicateKey);
      assertThat(runner.cancel().await(Phase.Cancelled).message()).contains("stay in effect");
    }
  }

  @Test
  void anUnsafePlanEndsTheRunnerWithNothingCreated() {
    job.plan = Plan.of(List.of(), List.of("Column a is dropped."), List.of());
    try (TestRunner runner = TestRunner.start(job, Controls.DEFAULT)) {
      assertThat(runner.await(Reason.UnsafeChange).awaitsApproval()).isTrue();
    }
    assertThat(job.discards).hasValue(1);
  }

  @Test
  void theRevertFollowsACompleteJob() {
    ScriptedJob revert = new ScriptedJob();
    job.complete = true;
    job.revert = revert;
    Controls reverting = edited(Controls.DEFAULT, next -> next.revert = true);
    revert.errors.add(DUPLICATE);
    JobStatus failed = runToEnd(job, reverting);
    assertThat(failed.phase()).isEqualTo(Phase.Completed);
    assertThat(failed.message()).startsWith("The revert has stopped. Rows 1 and 2");
    assertThat(runToEnd(job, reverting).phase()).isEqualTo(Phase.Reverted);
  }

  @Test
  void aSupersededJobIsDiscardedFirst() {
    job.superseded = true;
    ScriptedJob edit =
        new ScriptedJob() {
          @Override
          public Job jobToRun(Controls controls) {
            return job.discards.get() == 0 ? job : this;
          }
        };
    assertThat(runToEnd(edit, Controls.DEFAULT).phase()).isEqualTo(Phase.Completed);
    assertThat(job.complete).isFalse();
    assertThat(job.discards).hasValue(1);
  }

  @Test
  void anInvalidJobEndsWithoutDiscarding() {
    ScriptedJob invalid =
        new ScriptedJob() {
          @Override
          public void validate() {
            throw Problem.failure(Reason.InvalidSql, "The SQL is empty.");
          }
        };
    assertThat(runToEnd(invalid, Controls.DEFAULT).phase()).isEqualTo(Phase.Failed);
    assertThat(runToEnd(invalid, Controls.DEFAULT.cancelled()).phase()).isEqualTo(Phase.Cancelled);
    assertThat(invalid.discards).hasValue(0);
  }
}
