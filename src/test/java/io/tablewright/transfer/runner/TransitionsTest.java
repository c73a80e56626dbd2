package io.tablewright.transfer.runner;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.runner.Transitions.Fact;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every state and transition of the runner. Facts and controls are given as words. */
class TransitionsTest {
  private static final BooleanSupplier NOT_ASKED =
      () -> {
        throw new AssertionError("A server was queried for a fact that decides nothing");
      };

  private static Set<Fact> facts(String words) {
    return words == null
        ? Set.of()
        : Stream.of(words.split(" ")).map(Fact::valueOf).collect(toSet());
  }

  private static Controls.Lifecycle controls(String words) {
    List<String> set = words == null ? List.of() : List.of(words.split(" "));
    return new Controls.Lifecycle(
        set.contains("suspend"), set.contains("cancel"), set.contains("revert"), 1);
  }

  private static BooleanSupplier answer(Boolean value) {
    return value == null ? NOT_ASKED : () -> value;
  }

  @ParameterizedTest
  @CsvSource({
    ",,FAIL_UNSTARTED",
    ",revert,FAIL_UNSTARTED",
    ",cancel,CANCEL_UNSTARTED",
    "SUPERSEDED,,NEXT_JOB",
    "BEGUN,,AWAIT_KEYSPACE",
    "BEGUN SUPERSEDED,cancel,AWAIT_KEYSPACE"
  })
  void afterAnInvalidJob(String facts, String controls, Decision expected) {
    assertThat(Transitions.afterInvalidJob(facts(facts), controls(controls))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    ",,true,COMPLETE",
    ",,false,",
    ",revert,,",
    "REVERTING,revert,true,COMPLETE",
    "REVERTING,,false,"
  })
  void afterAConnectError(String facts, String controls, Boolean complete, Decision expected) {
    assertThat(Transitions.afterConnectError(facts(facts), controls(controls), answer(complete)))
        .isEqualTo(Optional.ofNullable(expected));
  }

  @ParameterizedTest
  @CsvSource({
    ",,RUN",
    ",suspend,SUSPEND",
    ",cancel,CANCEL",
    ",cancel suspend,CANCEL",
    ",revert,CANCEL",
    "REVERTING,revert,RUN",
    "REVERTING,,CANCEL",
    "REVERTING,revert cancel,CANCEL",
    "FAILED,,FAIL",
    "FAILED,cancel suspend,FAIL",
    "FAILED ATTEMPT_RAISED,,FAIL",
    "SUPERSEDED,,DISCARD_SUPERSEDED",
    "SUPERSEDED FAILED,,DISCARD_SUPERSEDED",
    "IRREVOCABLE,cancel,RUN",
    "IRREVOCABLE,suspend,SUSPEND",
    "IRREVOCABLE SUPERSEDED,,RUN",
    "IRREVOCABLE MAY_BE_LEFT_UNFINISHED,cancel,RUN",
    "IRREVOCABLE FAILED,,AWAIT_NEW_ATTEMPT",
    "IRREVOCABLE FAILED,cancel,AWAIT_NEW_ATTEMPT",
    "IRREVOCABLE FAILED,suspend,AWAIT_NEW_ATTEMPT",
    "IRREVOCABLE FAILED ATTEMPT_RAISED,,RUN",
    "IRREVOCABLE FAILED ATTEMPT_RAISED,suspend,SUSPEND",
    "IRREVOCABLE FAILED MAY_BE_LEFT_UNFINISHED,,AWAIT_NEW_ATTEMPT",
    "IRREVOCABLE FAILED MAY_BE_LEFT_UNFINISHED,cancel,LEAVE_UNFINISHED",
    "IRREVOCABLE FAILED MAY_BE_LEFT_UNFINISHED ATTEMPT_RAISED,cancel,LEAVE_UNFINISHED",
    "IRREVOCABLE FAILED MAY_BE_LEFT_UNFINISHED SUPERSEDED,,DISCARD_SUPERSEDED"
  })
  void afterRecovery(String facts, String controls, Decision expected) {
    assertThat(Transitions.afterRecovery(facts(facts), controls(controls))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    ",,true,false,COMPLETE",
    ",,true,true,START_REVERT",
    ",revert,true,,START_REVERT",
    ",revert cancel,true,false,COMPLETE",
    ",revert cancel,true,true,START_REVERT",
    ",revert,false,,COMPLETE",
    "REVERTING,revert,false,,COMPLETE",
    "SUPERSEDED,revert,true,,NEXT_JOB"
  })
  void afterCompletion(
      String facts, String controls, boolean revertible, Boolean revertStarted, Decision expected) {
    assertThat(
            Transitions.afterCompletion(
                facts(facts), controls(controls), revertible, answer(revertStarted)))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    ",UnsafeChange,AWAIT_APPROVAL",
    ",ApprovalRequired,AWAIT_APPROVAL",
    "BEGUN,ApprovalRequired,",
    ",DuplicateKey,"
  })
  void afterAProblemWhileRunning(String facts, Reason reason, Decision expected) {
    assertThat(Transitions.afterProblemWhileRunning(facts(facts), reason))
        .isEqualTo(Optional.ofNullable(expected));
  }

  @ParameterizedTest
  @CsvSource({",WAIT,RETRY", ",NEEDS_ACTION,RETRY", ",FAIL,RECORD_FAILURE", "FAILED,FAIL,RETRY"})
  void afterAnError(String facts, Problem.Severity severity, Decision expected) {
    assertThat(Transitions.afterError(facts(facts), severity)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "CONNECTING,RESTART RECORD_FAILURE START_REVERT NEXT_JOB DISCARD_SUPERSEDED",
    "RECOVERING,RECOVER",
    "RUNNING,RUN",
    "SUSPENDED,SUSPEND",
    "BACKING_OFF,RETRY AWAIT_KEYSPACE AWAIT_NEW_ATTEMPT",
    "ENDED,COMPLETE CANCEL LEAVE_UNFINISHED FAIL CANCEL_UNSTARTED FAIL_UNSTARTED AWAIT_APPROVAL"
        + " STOP"
  })
  void eachStateIsEnteredByTheseDecisions(RunnerState state, String decisions) {
    assertThat(Stream.of(Decision.values()).filter(decision -> decision.next() == state))
        .map(Decision::name)
        .containsExactlyInAnyOrder(decisions.split(" "));
  }
}
