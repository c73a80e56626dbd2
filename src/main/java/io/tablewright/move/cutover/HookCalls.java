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
public record HookCalls(MoveShard decider, Hooks hooks) {
  /** Returns the application's refusal, if it refuses. */
  Optional<String> begin() {
    if (!hooks.areSet()) {
      return Optional.empty();
    }
    String attempt =
        decider.database().ledger().work().id() + "-" + decider.database().ledger().mark();
    decider.note(decider.stage(), decider.note().announcing(attempt));
    return hooks
        .call(Hooks.Event.BeforeFence, attempt)
        .map(why -> "the hook before the fence " + why);
  }

  /** The sources must be open again. */
  public void aborted() {
    end(Hooks.Event.AfterAbort, "after the abort");
  }

  /** The routing must be published. */
  public void switched() {
    end(Hooks.Event.AfterSwitch, "after the switch");
  }

  private void end(Hooks.Event event, String name) {
    String attempt = decider.note().announced();
    if (!attempt.isEmpty()) {
      hooks
          .call(event, attempt)
          .ifPresent(
              why -> {
                throw Problem.waiting(
                    Reason.HookFailed,
                    "The hook %s %s. It is called until it succeeds.".formatted(name, why));
              });
      decider.note(decider.stage(), decider.note().announcing(""));
    }
  }
}
