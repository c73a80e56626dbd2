package io.tablewright.move.cutover;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.request.Hooks;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Calls the hooks around a cutover attempt, and makes sure that the application learns the outcome
 * even after a crash. The attempt is recorded in the coordinator's ledger before the first hook is
 * called, and cleared only once the hook for its outcome has succeeded.
 */
public record HookCalls(MoveShard coordinator, Hooks hooks) {
  private static final Logger LOG = LoggerFactory.getLogger(HookCalls.class);

  /** Calls the beforeFence hook. Returns why the attempt must not go on, if the hook fails. */
  Optional<String> beforeFence() {
    if (!hooks.areSet()) {
      return Optional.empty();
    }
    String attempt =
        coordinator.database().ledger().work().id() + "-" + coordinator.database().ledger().mark();
    coordinator.recordCutoverState(
        coordinator.stage(), coordinator.cutoverState().withPendingHookAttempt(attempt));
    return call(Hooks.Event.BeforeFence, attempt)
        .map(failure -> "the hook before the fence " + failure);
  }

  /** Calls the afterAbort hook if an attempt is pending. The fences must be down. */
  public void afterAbort() {
    reportOutcome(Hooks.Event.AfterAbort, "after the abort");
  }

  /** Calls the afterSwitch hook if an attempt is pending. The routing must have been published. */
  public void afterSwitch() {
    reportOutcome(Hooks.Event.AfterSwitch, "after the switch");
  }

  private void reportOutcome(Hooks.Event event, String description) {
    String attempt = coordinator.cutoverState().pendingHookAttempt();
    if (!attempt.isEmpty()) {
      call(event, attempt)
          .ifPresent(
              failure -> {
                throw Problem.waiting(
                        Reason.HookFailed, "The hook %s %s.".formatted(description, failure))
                    .withRemedy("It is called until it succeeds.");
              });
      coordinator.recordCutoverState(
          coordinator.stage(), coordinator.cutoverState().withPendingHookAttempt(""));
    }
  }

  private Optional<String> call(Hooks.Event event, String attempt) {
    LOG.info("Calling the {} hook for attempt {}", event, attempt);
    Optional<String> failure = hooks.call(event, attempt);
    LOG.info("The {} hook for attempt {} {}", event, attempt, failure.orElse("succeeded"));
    return failure;
  }
}
