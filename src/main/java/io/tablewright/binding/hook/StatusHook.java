package io.tablewright.binding.hook;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.tablewright.api.Condition;
import io.tablewright.api.StatusHookSpec;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells a work's {@code statusHook} of each new phase or problem. Every method only queues a call,
 * so the engine's threads may use them under their locks.
 *
 * <p>A call names the problem's reason and leaves out its message, which may hold a row's key or a
 * part of a statement.
 */
public final class StatusHook {
  private static final Logger LOG = LoggerFactory.getLogger(StatusHook.class);
  private static final String EVENT = "Status";
  private static final String TIMEOUT = "5s";
  private static final int TRIES = 3;
  private static final Duration RETRY_PAUSE = Duration.ofMillis(500);

  /** What one call reports. The reason is empty if there is no problem. */
  private record State(String phase, String reason, boolean needsAction) {}

  private final HookSender sender;
  private final Consumer<String> onFailure;
  private final Map<String, Object> workFields;
  private final String workName;

  /** Whether the last call was given up. Only the first of a series is reported. */
  private final AtomicBoolean failing = new AtomicBoolean();

  @GuardedBy("this")
  private @Nullable StatusHookSpec spec;

  @GuardedBy("this")
  private Phase phase;

  @GuardedBy("this")
  private @Nullable Problem problem;

  @GuardedBy("this")
  private @Nullable Problem obstacle;

  @GuardedBy("this")
  private State reported;

  /**
   * Starts from a phase that is not news.
   *
   * @param onFailure receives a sentence for the user when calls begin to fail
   */
  public StatusHook(Work work, Phase phase, HookSender sender, Consumer<String> onFailure) {
    this.phase = phase;
    this.sender = sender;
    this.onFailure = onFailure;
    spec = work.getSpec().statusHook();
    reported = new State(phase.name(), "", false);
    ObjectMeta metadata = work.getMetadata();
    workFields =
        Map.of(
            "kind",
            work.getKind(),
            "namespace",
            metadata.getNamespace(),
            "name",
            metadata.getName());
    workName = "%s %s/%s".formatted(work.getKind(), metadata.getNamespace(), metadata.getName());
  }

  /**
   * Reports a status that was written without a runner, such as that of work which cannot start.
   */
  public static void reportWithoutRunner(Work work, WorkStatus status, HookSender sender) {
    Phase phase = StatusMapper.phase(status);
    String reason =
        Condition.Type.Ready.in(status.conditions())
            .map(Condition::reason)
            .filter(name -> !name.equals(phase.name()))
            .orElse("");
    new StatusHook(work, phase, sender, _logged -> {})
        .queue(
            new State(
                phase.name(),
                reason,
                !reason.isEmpty() && Condition.Type.Stalled.holdsIn(status.conditions())));
  }

  public synchronized void jobChanged(Phase newPhase, @Nullable Problem newProblem) {
    phase = newPhase;
    problem = newProblem;
    reportIfNew();
  }

  /**
   * Follows the edits of the spec.
   *
   * @param newObstacle a problem found outside the engine, which is reported instead of the job's
   *     own
   */
  public synchronized void polled(Work work, @Nullable Problem newObstacle) {
    spec = work.getSpec().statusHook();
    obstacle = newObstacle;
    reportIfNew();
  }

  @GuardedBy("this")
  private void reportIfNew() {
    Problem shown = obstacle == null || phase.isFinal() ? problem : obstacle;
    State state =
        new State(
            phase.name(),
            shown == null ? "" : shown.reason().name(),
            shown != null && shown.severity() != Problem.Severity.WAIT);
    if (!state.equals(reported)) {
      reported = state;
      queue(state);
    }
  }

  private synchronized void queue(State state) {
    StatusHookSpec target = spec;
    if (target != null) {
      Map<String, Object> fields = new HashMap<>(workFields);
      fields.putAll(
          Map.of(
              "event",
              EVENT,
              "time",
              Instant.now().toString(),
              "phase",
              state.phase(),
              "reason",
              state.reason(),
              "needsAction",
              state.needsAction()));
      StatusHookQueue.INSTANCE.add(workName, () -> deliver(target, fields));
    }
  }

  private void deliver(StatusHookSpec target, Map<String, Object> fields) {
    String id = UUID.randomUUID() + "-" + EVENT;
    Optional<String> failure = post(target, id, fields);
    for (int tries = 1; failure.isPresent() && tries < TRIES; tries++) {
      Waits.sleep(RETRY_PAUSE.multipliedBy(tries));
      failure = post(target, id, fields);
    }
    boolean wasFailing = failing.getAndSet(failure.isPresent());
    if (failure.isPresent()) {
      String message =
          "%s It was not told of phase %s. The work does not wait for it."
              .formatted(failure.get(), fields.get("phase"));
      LOG.warn("{}: {}", workName, message);
      if (!wasFailing) {
        onFailure.accept(message);
      }
    }
  }

  private Optional<String> post(StatusHookSpec target, String id, Map<String, Object> fields) {
    try {
      return sender
          .post(sender.permitted(EVENT, target.url()), target.secretName(), TIMEOUT, id, fields)
          .map(failure -> "The status hook " + failure + ".");
    } catch (Problem unusable) {
      return Optional.of("The status hook cannot be called. " + unusable.getMessage());
    }
  }
}
