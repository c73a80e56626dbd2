package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.scripts.ScriptRuns;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Data statements that run in a copy leave what the plain statements leave on a twin, and a revert
 * undoes them.
 */
@Execution(ExecutionMode.CONCURRENT)
class CopiedStatementsTest {
  static Stream<Arguments> cases() {
    return Case.texts("data").stream()
        .map(Case::parse)
        .flatMap(testCase -> Sample.oneOf(testCase.name(), variants(testCase)).stream());
  }

  /** The unusual server has daylight saving time, and the lax one truncates instead of failing. */
  private static List<Arguments> variants(Case testCase) {
    List<Arguments> variants = new ArrayList<>();
    variants.add(Arguments.of(testCase, "unusual", CaseRunner.Timing.IN_THE_COPY));
    if (!Sample.IS_ON) {
      variants.add(Arguments.of(testCase, "lax", CaseRunner.Timing.AT_THE_HOLD));
      variants.add(Arguments.of(testCase, "newest", CaseRunner.Timing.AT_THE_HOLD));
    }
    return variants;
  }

  @ParameterizedTest(name = "{0} on the {1} server")
  @MethodSource("cases")
  void equalsThePlainStatementsAndIsReverted(Case testCase, String kind, CaseRunner.Timing timing) {
    MySqlServer server =
        switch (kind) {
          case "unusual" -> CaseServers.unusual();
          case "lax" -> CaseServers.lax();
          default -> MySqlServer.shared(MySqlServer.Version.V9_7);
        };
    CaseRunner.runNamed(testCase + " on " + kind, () -> run(server, testCase, timing));
  }

  private static void run(MySqlServer server, Case testCase, CaseRunner.Timing timing) {
    try (TestDatabase live = server.createDatabase();
        TestDatabase twin = server.createDatabase()) {
      Scripts.run(live, testCase.setup());
      Scripts.run(twin, testCase.setup());
      Scripts.run(twin, testCase.during());
      Job job = ScriptRuns.script(live, testCase.migrate());
      boolean inCopy = ScriptRuns.isOneCopy(live, testCase.migrate());
      assertThat(inCopy).isEqualTo(!testCase.name().endsWith("-not-in-copy"));
      compare(
          CaseRunner.run(job, live, testCase, timing), job, live, twin, testCase.migrate(), inCopy);
    }
  }

  /** Runs the statements on the twin, compares, and then reverts the job if {@code reverts}. */
  static void compare(
      JobStatus end, Job job, TestDatabase live, TestDatabase twin, String sql, boolean reverts) {
    List<String> before = Dump.of(twin);
    Optional<String> refusal = Scripts.attempt(twin, sql);
    if (refusal.isPresent()) {
      assertThat(end.phase())
          .as("the plain statements fail with %s", refusal.get())
          .isEqualTo(Phase.Failed);
      assertThat(end.problem().reason())
          .as(end.message())
          .isIn(Reason.InvalidValue, Reason.DuplicateKey);
      assertThat(Dump.of(live)).containsExactlyElementsOf(before);
      assertThat(live.tables()).noneMatch(table -> table.startsWith("_tw_"));
      return;
    }
    assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
    assertThat(Dump.of(live)).containsExactlyElementsOf(Dump.of(twin));
    if (reverts) {
      JobStatus reverted = CaseRunner.finish(job, CaseRunner.REVERT);
      assertThat(reverted.phase()).as(reverted.message()).isEqualTo(Phase.Reverted);
      assertThat(reverted.progress().mismatches()).isZero();
      assertThat(Dump.of(live)).containsExactlyElementsOf(before);
    }
  }
}
