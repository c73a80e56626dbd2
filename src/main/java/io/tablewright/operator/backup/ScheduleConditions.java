package io.tablewright.operator.backup;

import io.tablewright.api.BackupSchedule;
import io.tablewright.api.Condition;
import io.tablewright.api.Restore;
import io.tablewright.api.Work;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.status.Conditions;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Judges a BackupSchedule by its newest backup and its newest test that have an outcome. */
record ScheduleConditions(BackupSchedule schedule, ScheduledBackups backups) {
  /** {@code problem} is one of the schedule itself, which comes before those of its backups. */
  List<Condition> build(@Nullable Problem problem) {
    Conditions conditions =
        new Conditions(schedule.getMetadata().getGeneration(), schedule.getStatus().conditions())
            .without(Condition.Type.Restorable);
    Optional<Problem> failedTest =
        schedule.getSpec().testRestore() == null ? Optional.empty() : setRestorable(conditions);
    Problem shown =
        Optional.ofNullable(problem)
            .or(this::failedBackup)
            .or(() -> failedTest)
            .or(this::waitingWork)
            .orElse(null);
    if (shown != null) {
      conditions.health(
          shown.severity() == Problem.Severity.WAIT
              ? Conditions.Health.RECONCILING
              : Conditions.Health.STALLED,
          shown.reason().name(),
          shown.getMessage());
    } else if (schedule.getSpec().suspend()) {
      conditions.health(
          Conditions.Health.SUSPENDED, "Suspended", "No backup is created or removed.");
    } else {
      conditions.health(Conditions.Health.READY, "Scheduled", "Backups are taken as scheduled.");
    }
    return conditions.build();
  }

  private Optional<Problem> failedBackup() {
    return backups.newestFirst().stream()
        .filter(backup -> backup.hasRestorePoint() || isStalled(backup))
        .findFirst()
        .filter(ScheduleConditions::isStalled)
        .map(backup -> problem(Reason.BackupFailed, backup));
  }

  /**
   * The newest backup or its test waits, as for a Keyspace that is missing or a storage that does
   * not answer.
   */
  private Optional<Problem> waitingWork() {
    return backups.newestFirst().stream()
        .limit(1)
        .<Work>flatMap(
            backup ->
                Stream.concat(
                    Stream.of(backup), backups.testOf(ScheduledBackups.name(backup)).stream()))
        .flatMap(
            work ->
                ScheduledBackups.problemOf(work)
                    .map(reason -> problem(reason, work).withSeverity(Problem.Severity.WAIT))
                    .stream())
        .findFirst();
  }

  private Optional<Problem> setRestorable(Conditions conditions) {
    Restore test =
        backups.newestFirst().stream()
            .flatMap(backup -> backups.testOf(ScheduledBackups.name(backup)).stream())
            .filter(
                each ->
                    isStalled(each) || Condition.Type.Ready.holdsIn(each.getStatus().conditions()))
            .findFirst()
            .orElse(null);
    if (test == null) {
      conditions.set(
          Condition.Type.Restorable, false, "NotTested", "No backup has been tested yet.");
    } else if (isStalled(test)) {
      Problem problem = problem(Reason.TestRestoreFailed, test);
      conditions.set(
          Condition.Type.Restorable, false, problem.reason().name(), problem.getMessage());
      return Optional.of(problem);
    } else {
      conditions.set(
          Condition.Type.Restorable,
          true,
          "Restorable",
          "%s was restored and verified.".formatted(test.getSpec().from().backup()));
    }
    return Optional.empty();
  }

  private static boolean isStalled(Work work) {
    return Condition.Type.Stalled.holdsIn(work.getStatus().conditions());
  }

  private static Problem problem(Reason reason, Work work) {
    return Problem.needsAction(
        reason, "%s: %s".formatted(ChangeSetSummary.name(work), work.getStatus().message()));
  }
}
