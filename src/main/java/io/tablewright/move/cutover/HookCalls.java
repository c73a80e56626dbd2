package io.tablewright.move.cutover;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.request.Hooks;
import java.util.Optional;

/**
 * Keeps the hooks' calls owed across restarts. The ledger learns of an attempt before the
 * application does, and forgets it only when the application has heard how it ended.
 */
public record HookCalls(MoveShard coordinator, Hooks hooks) {
  /** Returns the application's refusal, if it refuses. */
  Optional<String> beforeFence() {
    if (!hooks.areSet()) {
      return Optional.empty();
    }
    String attempt =
        coordinator.database().ledger().work().id() + "-" + coordinator.database().ledger().mark();
    coordinator.cutoverState(
        coordinator.stage(), coordinator.cutoverState().withPendingHookAttempt(attempt));
    return hooks
        .call(Hooks.Event.BeforeFence, attempt)
        .map(why -> "the hook before the fence " + why);
  }

  /** The sources must be open again. */
  public void afterAbort() {
    reportOutcome(Hooks.Event.AfterAbort, "after the abort");
  }

  /** The routing must be published. */
  public void afterSwitch() {
    reportOutcome(Hooks.Event.AfterSwitch, "after the switch");
  }

  private void reportOutcome(Hooks.Event event, String name) {
    String attempt = coordinator.cutoverState().pendingHookAttempt();
    if (!attempt.isEmpty()) {
      hooks
          .call(event, attempt)
          .ifPresent(
              why -> {
                throw Problem.waiting(
                    Reason.HookFailed,
                    "The hook %s %s. It is called until it succeeds.".formatted(name, why));
              });
      coordinator.cutoverState(
          coordinator.stage(), coordinator.cutoverState().withPendingHookAttempt(""));
    }
  }
}
