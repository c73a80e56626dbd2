package io.tablewright.testing;

import static io.tablewright.testing.ControlsBuilder.edited;

import io.tablewright.common.Reason;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.runner.Runner;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** One runner of the engine, as a test drives it. */
public final class TestRunner implements AutoCloseable {
  /** Cuts over as soon as it can. Its throttle is that of a resource with default settings. */
  public static final Controls GO =
      edited(
          Controls.DEFAULT,
          next -> {
            next.threads = 2;
            next.limits = DefaultThrottle.limits();
          });

  /** Stops at AwaitingCutover. */
  public static final Controls HOLD = edited(GO, next -> next.hold = true);

  /** Small chunks and short pauses, so that a small table meets every step. */
  public static final Tuning TUNING = tuning(100, () -> {});

  /** The longest wait for anything. {@code -Dpatience=SECONDS} changes it. */
  private static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("patience", 120));

  private final List<JobEvent> notices = new CopyOnWriteArrayList<>();
  private final Runner runner;
  private Controls controls;

  private TestRunner(Job job, Controls controls, JobStatus previous, Tuning tuning) {
    this.controls = controls;
    JobListener listener =
        new JobListener() {
          @Override
          public void changed() {}

          @Override
          public void happened(JobEvent notice) {
            notices.add(notice);
          }
        };
    runner = Runner.start(job, controls, previous, tuning, listener);
  }

  public static Tuning tuning(int chunkRows, Runnable beforeChunk) {
    return new Tuning(chunkRows, Duration.ofSeconds(1), Duration.ofMillis(50), beforeChunk);
  }

  public static TestRunner start(Job job, Controls controls) {
    return start(job, controls, JobStatus.NEW, TUNING);
  }

  public static TestRunner start(Job job, Controls controls, JobStatus previous, Tuning tuning) {
    return new TestRunner(job, controls, previous, tuning);
  }

  public JobStatus snapshot() {
    return runner.snapshot();
  }

  public TestRunner control(Controls next) {
    controls = next;
    runner.control(next);
    return this;
  }

  public TestRunner edit(Consumer<ControlsBuilder> edit) {
    return control(edited(controls, edit));
  }

  /** Lets the cutover go ahead. */
  public TestRunner release() {
    return switches(false, controls.lifecycle().suspend(), controls.lifecycle().cancel());
  }

  public TestRunner suspend(boolean suspend) {
    return switches(controls.cutover().hold(), suspend, controls.lifecycle().cancel());
  }

  public TestRunner cancel() {
    return switches(controls.cutover().hold(), controls.lifecycle().suspend(), true);
  }

  private TestRunner switches(boolean hold, boolean suspend, boolean cancel) {
    Controls now = controls;
    return control(
        edited(
            now,
            next -> {
              next.hold = hold;
              next.suspend = suspend;
              next.cancel = cancel;
            }));
  }

  public JobStatus await(Phase phase) {
    return await(phase.name(), snapshot -> snapshot.phase() == phase);
  }

  public JobStatus await(Reason reason) {
    return await(
        reason.name(),
        snapshot -> snapshot.problem() != null && snapshot.problem().reason() == reason);
  }

  public JobEvent await(JobEvent.Kind kind) {
    await("a notice of " + kind, _snapshot -> !notices(kind).isEmpty());
    return notices(kind).get(0);
  }

  /** Waits for the condition, and fails at once if the work ends without it. */
  public JobStatus await(String what, Predicate<JobStatus> condition) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      JobStatus snapshot = snapshot();
      if (condition.test(snapshot)) {
        return snapshot;
      }
      if (snapshot.phase().isFinal() || System.nanoTime() > deadline) {
        throw new AssertionError(
            "Waited for %s, but the work is %s: %s%nIts notices: %s"
                .formatted(what, snapshot.phase(), snapshot.message(), lastNotices()),
            snapshot.problem());
      }
      LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
    }
  }

  /** Waits until the work has completed, failed or been cancelled. */
  public JobStatus awaitEnd() {
    return await("the end", snapshot -> snapshot.phase().isFinal());
  }

  private List<JobEvent> lastNotices() {
    List<JobEvent> all = notices();
    return all.subList(Math.max(0, all.size() - 12), all.size());
  }

  public List<JobEvent> notices() {
    return List.copyOf(notices);
  }

  public List<JobEvent> notices(JobEvent.Kind kind) {
    return notices.stream().filter(notice -> notice.kind() == kind).toList();
  }

  @Override
  public void close() {
    runner.close();
  }
}
