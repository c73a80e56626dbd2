package io.tablewright.cli.standalone;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.tablewright.api.Condition;
import io.tablewright.api.Names;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.store.StateFile;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.cli.terminal.PlanText;
import io.tablewright.cli.terminal.ProgressDisplay;
import io.tablewright.cli.terminal.StatusLine;
import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.ServerCheck;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import io.tablewright.transfer.retention.RetentionState;
import io.tablewright.transfer.runner.PlanPreview;
import io.tablewright.transfer.runner.Runner;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Takes one piece of work to its end in this process, with a {@link StateFile} for its status. */
public final class StandaloneRunner implements JobListener {
  private static final Duration GLANCE = Duration.ofMillis(250);
  private static final String GIVEN = Names.GROUP + "/given";

  private final Work given;
  private final Job job;
  private final String change;
  private final StateFile file;
  private final ProgressDisplay screen;
  private final ShutdownHook interruption;
  private Work work;

  public StandaloneRunner(
      Work given, JobInputs assignment, ProgressDisplay screen, ShutdownHook interruption) {
    this.given = given;
    this.screen = screen;
    this.interruption = interruption;
    job = assignment.job();
    change = job.id().change();

    work = given;
    given
        .getMetadata()
        .setAnnotations(
            Map.of(
                GIVEN,
                Digests.of(List.of(Json.write(given.getSpec()), change)),
                StateFile.DATABASES,
                Digests.listText(job.endpoints().stream().map(Endpoint::identity).toList())));
    given.getMetadata().setGeneration(1L);
    file = StateFile.of(given);
  }

  public ExitCode run() throws IOException, InterruptedException {
    // The runner would wait for ever for a password to become right.
    job.endpoints().forEach(ServerCheck::check);
    try (FileChannel _claim = file.claim()) {
      JobStatus previous = resume();
      obeyEdits();
      if (!work.getSpec().repeats() && !work.getSpec().reverts() && PlanPreview.hasRun(job)) {
        screen.say(
            "%s has run before, and does not run twice. To make the same change again, give it another name."
                .formatted(WorkSource.name(work)));
      }
      Runner runner =
          Runner.start(job, ControlsMapper.controls(work), previous, Tuning.DEFAULT, this);
      try (runner) {
        follow(runner);
      }
      store(runner.snapshot());
      return conclude(runner.snapshot());
    }
  }

  /** The ledger, and not this file, knows whether the work has completed. */
  private JobStatus resume() throws IOException {
    Work last = file.read().orElse(null);
    if (last != null && StatusMapper.isFromNewerVersion(last.getStatus())) {
      throw CommandException.mistake("A newer tablewright began this work. Use that one.");
    }
    boolean unfinished = last != null && !StatusMapper.hasEnded(last.getStatus());
    if (last != null
        && unfinished
        && !change.equals(last.getStatus().change())
        && !given.getSpec().declares()) {
      throw CommandException.mistake(
          "%s is unfinished, and made another change. Repeat that command with --cancel first."
              .formatted(WorkSource.name(given)));
    }
    if (last == null
        || !Objects.equals(
            last.getMetadata().getAnnotations().get(GIVEN),
            given.getMetadata().getAnnotations().get(GIVEN))
        || Set.of(Phase.Failed, Phase.Cancelled).contains(StatusMapper.phase(last.getStatus()))) {
      file.forgetEdits();
    }
    return last != null && unfinished ? StatusMapper.jobStatus(last.getStatus()) : JobStatus.NEW;
  }

  private void follow(Runner runner) throws InterruptedException {
    if (work.getSpec().cutover().hold()) {
      screen.say(
          "The cutover is held. To release it: tablewright cutover --local "
              + given.getMetadata().getName());
    }
    for (JobStatus now = runner.snapshot(); !StatusMapper.hasEnded(now); now = runner.snapshot()) {
      store(now);
      screen.show(List.of(StatusLine.of(work)));
      if (interruption.comesWithin(GLANCE)) {
        return;
      }
      obeyEdits();
      runner.control(ControlsMapper.controls(work));
    }
  }

  private void obeyEdits() {
    Work edited = file.edited(given);
    edited.replaceStatus(work.getStatus());
    work = edited;
  }

  private void store(JobStatus snapshot) {
    WorkStatus status = StatusMapper.started(work, change, snapshot, null);
    if (!status.equals(work.getStatus())) {
      work.replaceStatus(status);
      file.write(work);
    }
  }

  private ExitCode conclude(JobStatus end) {
    if (!StatusMapper.hasEnded(end)) {
      screen.say(
          "Stopped. Repeat the command to go on, or with --cancel to remove what it has created.");
      return ExitCode.INTERRUPTED;
    }
    if (end.awaitsConsent()) {
      PlanText.text(
              PlanText.Outcome.of(WorkSource.name(work), requireNonNull(work.getStatus().plan())))
          .forEach(screen::say);
      screen.say(
          requireNonNull(end.problem()).reason() == Reason.UnsafeChange
              ? "Nothing was changed. Add --allow-unsafe to go on."
              : "Nothing was changed. Run tablewright approve --local %s, then repeat the command."
                  .formatted(given.getMetadata().getName()));
      return ExitCode.CONSENT;
    }
    screen.finish(StatusLine.of(work));
    boolean ready = Condition.Type.Ready.holdsIn(work.getStatus().conditions());
    if (ready) {
      tidy();
    }
    return ready || (given.getSpec().cancel() && end.phase() == Phase.Cancelled)
        ? ExitCode.DONE
        : ExitCode.FAILED;
  }

  /** No operator is there to drop what this machine's runs have retained. */
  private void tidy() {
    try {
      Instant now = Instant.now();
      RetentionState.of(job, ControlsMapper.controls(work)).retained().stream()
          .filter(table -> table.until().isAfter(now.plusSeconds(1)))
          .forEach(
              table ->
                  screen.say(
                      "%s is kept for --revert until %s. A later run on this machine drops it."
                          .formatted(table.name(), table.until())));
      Set<List<String>> ours =
          StateFile.all().stream()
              .flatMap(each -> each.readEdited().stream())
              .filter(
                  stored ->
                      StatusMapper.hasEnded(stored.getStatus()) && StatusMapper.isCurrent(stored))
              .map(
                  stored ->
                      List.of(
                          stored.getKind(),
                          stored.getMetadata().getNamespace(),
                          stored.getMetadata().getName()))
              .collect(toSet());
      job.endpoints()
          .forEach(
              endpoint ->
                  new RetentionCleanup(
                          endpoint,
                          id -> ours.contains(List.of(id.kind(), id.namespace(), id.name())))
                      .run());
    } catch (Problem | SqlError e) {
      screen.say(
          "The retained tables could not be looked after: "
              + requireNonNull(CommandException.of(e)).getMessage());
    }
  }

  @Override
  public void changed() {}

  /** The others show in the status. */
  @Override
  public void happened(JobEvent notice) {
    if (Set.of(
            JobEvent.Kind.StatementsSkipped,
            JobEvent.Kind.Resumed,
            JobEvent.Kind.Verified,
            JobEvent.Kind.MismatchRepaired,
            JobEvent.Kind.Resync,
            JobEvent.Kind.BlockerKilled)
        .contains(notice.kind())) {
      screen.say(notice.message());
    }
  }
}
