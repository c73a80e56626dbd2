package io.tablewright.binding.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.api.Condition;
import io.tablewright.api.PlanStatus;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.WorkSpec;
import io.tablewright.api.WorkStatus;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The conversion between a job's status and a resource's, and its size limits. */
class StatusMapperTest {
  private static final Plan.Step STEP =
      new Plan.Step(
          "t",
          "ALTER",
          "Copy",
          1,
          List.of("low"),
          2,
          3,
          List.of("finding"),
          new Plan.Effects(
              "s",
              "k",
              List.of("a"),
              List.of("b"),
              List.of("c"),
              List.of("d"),
              List.of("e"),
              List.of("f"),
              List.of("g"),
              List.of("h"),
              List.of("i")),
          "r");
  private static final Plan PLAN = Plan.of(List.of(STEP), List.of("unsafe"), List.of("note"));

  private final SchemaMigration work = new SchemaMigration();

  StatusMapperTest() {
    work.getMetadata().setGeneration(3L);
    work.setSpec(
        new SchemaMigrationSpec(
            "shop",
            "sql",
            null,
            null,
            false,
            null,
            Strategy.Copy,
            false,
            false,
            false,
            false,
            1,
            "24h",
            null,
            new WorkSpec.Approval(false, null),
            new WorkSpec.Copy(4, Deferral.Auto),
            new WorkSpec.Throttle("10s", 50, 0, null),
            new WorkSpec.Cutover(false, "2s", null, null)));
  }

  private static JobStatus snapshot(Phase phase, Problem problem, boolean suspended) {
    return new JobStatus(
        phase,
        "Resuming.",
        problem,
        suspended,
        true,
        false,
        true,
        PLAN,
        new JobStatus.Progress(10, 9, 95, 0, null, null, 0, 3, 2, 1),
        new JobStatus.CutoverRecord(2, Duration.ofMillis(1234), 1, List.of("connection 7")),
        "{\"position\":1}",
        null,
        List.of(new JobStatus.ShardProgress("low", Phase.Verifying, 5, 4, null)),
        List.of(),
        new JobResult(2, List.of(new JobResult.Row("orders", "id=1", "is missing")), 1, List.of()));
  }

  @Test
  void aRunnerStartsFromAllThatTheLastOneReported() {
    JobStatus last = snapshot(Phase.AwaitingCutover, null, false);

    assertThat(StatusMapper.jobStatus(StatusMapper.started(work, "change", last, null)))
        .isEqualTo(last);
  }

  @ParameterizedTest
  @CsvSource({
    "Copying, , false, Reconciling, Copying, true",
    "Copying, WAIT, false, Reconciling, ServerError, true",
    "Copying, NEEDS_ACTION, false, Stalled, ServerError, true",
    "Copying, , true, , Suspended, true",
    "Completed, , false, Ready, Completed, true",
    "Cancelled, , false, Stalled, Cancelled, false",
    "Failed, FAIL, false, Stalled, ServerError, false"
  })
  void atMostOneConditionTellsTheHealth(
      Phase phase,
      Problem.Severity severity,
      boolean suspended,
      String holding,
      String reason,
      boolean frozen) {
    Problem problem =
        severity == null
            ? null
            : switch (severity) {
              case WAIT -> Problem.waiting(Reason.ServerError, "Wait.");
              case NEEDS_ACTION -> Problem.needsAction(Reason.ServerError, "Act.");
              case FAIL -> Problem.failure(Reason.ServerError, "Start again.");
            };

    WorkStatus status =
        StatusMapper.started(work, "change", snapshot(phase, problem, suspended), null);

    List<Condition> health = status.conditions().subList(0, 3);
    assertThat(health.stream().filter(Condition::holds).map(Condition::type))
        .isEqualTo(Stream.ofNullable(holding).toList());
    assertThat(health)
        .allMatch(
            condition -> condition.reason().equals(reason) && condition.observedGeneration() == 3);
    assertThat(status.frozen()).isEqualTo(frozen);
  }

  @Test
  void aConditionKeepsItsTransitionTimeUntilItFlips() {
    List<Condition> before =
        List.of(new Condition("Ready", "False", "Copying", "", 1, "2020-01-01T00:00:00Z"));

    assertThat(
            new Conditions(2, before)
                .set(Condition.Type.Ready, false, "Verifying", "")
                .build()
                .get(0)
                .lastTransitionTime())
        .startsWith("2020");
    assertThat(
            new Conditions(2, before)
                .set(Condition.Type.Ready, true, "Completed", "")
                .build()
                .get(0)
                .lastTransitionTime())
        .doesNotStartWith("2020");
  }

  @Test
  void aLongMessageKeepsItsRemedy() {
    assertThat(Conditions.shorten("Cause " + "😀".repeat(50_000) + " cure."))
        .startsWith("Cause")
        .endsWith("cure.")
        .hasSizeLessThan(10_000);
  }

  @Test
  void aLongPlanLosesDetailAndThenSteps() {
    Plan.Step wordy =
        new Plan.Step(
            "t",
            "CREATE TABLE " + "x".repeat(3_000),
            "Create",
            1,
            List.of(),
            0,
            0,
            List.of("Utf8mb3: " + "y".repeat(200)),
            null,
            "");
    PlanStatus thousand =
        PlanMapper.status(Plan.of(Collections.nCopies(1_000, wordy), List.of(), List.of()));
    PlanStatus more =
        PlanMapper.status(
            Plan.of(
                Collections.nCopies(5_000, wordy),
                Collections.nCopies(5_000, "unsafe"),
                List.of()));

    assertThat(thousand.steps())
        .hasSize(1_000)
        .allMatch(step -> step.findings().equals(List.of("Utf8mb3")));
    assertThat(more.steps().size() + more.omittedSteps()).isEqualTo(5_000);
    assertThat(Json.writeWithoutNulls(more).getBytes(UTF_8)).hasSizeLessThan(170 * 1024);
    assertThat(PlanMapper.status(PlanMapper.plan(more))).isEqualTo(more);
  }
}
