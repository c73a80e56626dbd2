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

/**
 * Runs one job on a real {@link Runner}, and lets a test edit its controls and await its status.
 */
public final class TestRunner implements AutoCloseable {
  /** Controls that cut over as soon as possible, with a resource's default throttle limits. */
  public static final Controls NO_HOLD =
      edited(
          Controls.DEFAULT,
          next -> {
            next.threads = 2;
            next.limits = DefaultThrottle.limits();
          });

  /** Controls that hold the job at AwaitingCutover. */
  public static final Controls HOLD = edited(NO_HOLD, next -> next.hold = true);

  /** Small chunks and short pauses, so that even a small table goes through every step. */
  public static final Tuning TUNING = tuning(100, () -> {});

  /** The timeout of every await method. {@code -Dpatience=SECONDS} overrides it. */
  private static final Duration AWAIT_TIMEOUT = Duration.ofSeconds(Long.getLong("patience", 120));

  private final List<JobEvent> events = new CopyOnWriteArrayList<>();
  private final Runner runner;
  private Controls controls;

  private TestRunner(Job job, Controls controls, JobStatus previous, Tuning tuning) {
    this.controls = controls;
    JobListener listener =
        new JobListener() {
          @Override
          public void onStatusChanged() {}

          @Override
          public void onEvent(JobEvent event) {
            events.add(event);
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

  public JobStatus status() {
    return runner.status();
  }

  public TestRunner setControls(Controls next) {
    controls = next;
    runner.updateControls(next);
    return this;
  }

  public TestRunner edit(Consumer<ControlsBuilder> edit) {
    return setControls(edited(controls, edit));
  }

  /** Lets the cutover go ahead. */
  public TestRunner release() {
    return setFlags(false, controls.lifecycle().suspend(), controls.lifecycle().cancel());
  }

  public TestRunner suspend(boolean suspend) {
    return setFlags(controls.cutover().hold(), suspend, controls.lifecycle().cancel());
  }

  public TestRunner cancel() {
    return setFlags(controls.cutover().hold(), controls.lifecycle().suspend(), true);
  }

  private TestRunner setFlags(boolean hold, boolean suspend, boolean cancel) {
    Controls now = controls;
    return setControls(
        edited(
            now,
            next -> {
              next.hold = hold;
              next.suspend = suspend;
              next.cancel = cancel;
            }));
  }

  public JobStatus await(Phase phase) {
    return await(phase.name(), status -> status.phase() == phase);
  }

  public JobStatus await(Reason reason) {
    return await(
        reason.name(), status -> status.problem() != null && status.problem().reason() == reason);
  }

  public JobEvent await(JobEvent.Kind kind) {
    await("an event of " + kind, _status -> !events(kind).isEmpty());
    return events(kind).get(0);
  }

  /** Waits for the condition, and fails at once if the job ends without meeting it. */
  public JobStatus await(String what, Predicate<JobStatus> condition) {
    long deadline = System.nanoTime() + AWAIT_TIMEOUT.toNanos();
    while (true) {
      JobStatus status = status();
      if (condition.test(status)) {
        return status;
      }
      if (status.phase().isFinal() || System.nanoTime() > deadline) {
        throw new AssertionError(
            "Waited for %s, but the work is %s: %s%nIts events: %s"
                .formatted(what, status.phase(), status.message(), recentEvents()),
            status.problem());
      }
      LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
    }
  }

  /** Waits until the work has completed, failed or been cancelled. */
  public JobStatus awaitEnd() {
    return await("the end", status -> status.phase().isFinal());
  }

  private List<JobEvent> recentEvents() {
    List<JobEvent> all = events();
    return all.subList(Math.max(0, all.size() - 12), all.size());
  }

  public List<JobEvent> events() {
    return List.copyOf(events);
  }

  public List<JobEvent> events(JobEvent.Kind kind) {
    return events.stream().filter(event -> event.kind() == kind).toList();
  }

  @Override
  public void close() {
    runner.close();
  }
}
