package io.tablewright.transfer.hook;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Calls the hooks around a cutover attempt, and makes sure that the application learns the outcome
 * even after a crash. The attempt is recorded in a ledger before the first hook is called, and
 * cleared only once the hook for its outcome has succeeded.
 */
public record HookCalls(AttemptStore store, Hooks hooks) {
  private static final Logger LOG = LoggerFactory.getLogger(HookCalls.class);

  /** Keeps the attempt whose outcome the hooks have yet to be told. */
  public interface AttemptStore {
    /** The ledger that holds the attempt, and whose markers number the attempts. */
    Ledger ledger();

    /** The attempt's id, or empty if there is none. */
    String pendingHookAttempt();

    void recordPendingHookAttempt(String attempt);
  }

  /** Calls the beforeFence hook. Returns why the attempt must not go on, if the hook fails. */
  public Optional<String> beforeFence() {
    if (!hooks.areSet()) {
      return Optional.empty();
    }
    String attempt = store.ledger().work().id() + "-" + store.ledger().mark();
    store.recordPendingHookAttempt(attempt);
    return call(Hooks.Event.BeforeFence, attempt)
        .map(failure -> "the hook before the fence " + failure);
  }

  /** Calls the afterAbort hook if an attempt is pending. Writes must be accepted again. */
  public void afterAbort() {
    reportOutcome(Hooks.Event.AfterAbort, "after the abort");
  }

  /** Calls the afterSwitch hook if an attempt is pending. The cutover must be in effect. */
  public void afterSwitch() {
    reportOutcome(Hooks.Event.AfterSwitch, "after the switch");
  }

  private void reportOutcome(Hooks.Event event, String description) {
    String attempt = store.pendingHookAttempt();
    if (!attempt.isEmpty()) {
      call(event, attempt)
          .ifPresent(
              failure -> {
                throw Problem.waiting(
                        Reason.HookFailed, "The hook %s %s.".formatted(description, failure))
                    .withRemedy("It is called until it succeeds.");
              });
      store.recordPendingHookAttempt("");
    }
  }

  private Optional<String> call(Hooks.Event event, String attempt) {
    LOG.info("Calling the {} hook for attempt {}", event, attempt);
    Optional<String> failure = hooks.call(event, attempt);
    LOG.info("The {} hook for attempt {} {}", event, attempt, failure.orElse("succeeded"));
    return failure;
  }
}
