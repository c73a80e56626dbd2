package io.tablewright.cli.standalone;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.tablewright.api.Backup;
import io.tablewright.api.BackupStatus;
import io.tablewright.api.Condition;
import io.tablewright.api.Names;
import io.tablewright.api.ShardMove;
import io.tablewright.api.StorageWorkSpec;
import io.tablewright.api.VersionsStatus;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.hook.HookSender;
import io.tablewright.binding.runner.DependencyCheck;
import io.tablewright.binding.runner.LocalRunner;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.CleanupRule;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.binding.status.NextAction;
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
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import io.tablewright.transfer.retention.RetentionState;
import io.tablewright.transfer.runner.PlanPreview;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Runs one piece of work to its end on the command line. It polls the same {@link LocalRunner} as
 * the operator, with a {@link StateFile} in place of the API server and the terminal in place of
 * Events.
 */
public final class StandaloneRunner {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(250);

  /**
   * Holds a digest of what the command asked for, to tell a repeated command from a different one.
   * The digest is of the spec's JSON and is stored, so a new field must be left out while it is
   * unset.
   */
  private static final String REQUEST_ANNOTATION = Names.GROUP + "/given";

  /** Holds the file in which a move publishes its routing, if there is one. */
  private static final String ROUTING_FILE_ANNOTATION = Names.GROUP + "/routing-file";

  /** The events that are printed. The others are visible in the status line. */
  private static final Set<JobEvent.Kind> PRINTED_EVENTS =
      Set.of(
          JobEvent.Kind.StatementsSkipped,
          JobEvent.Kind.HistoryWarning,
          JobEvent.Kind.Resumed,
          JobEvent.Kind.Verified,
          JobEvent.Kind.MismatchRepaired,
          JobEvent.Kind.Resync,
          JobEvent.Kind.BlockerKilled,
          JobEvent.Kind.StatusHookFailed);

  private final Work requested;
  private final JobInputs inputs;
  private final HookSender hookSender;
  private final Job job;
  private final String change;
  private final StateFile file;
  private final ProgressDisplay display;
  private final ShutdownHook shutdown;

  /** The requested work with the edits from other terminals, and its latest status. */
  private Work work;

  public StandaloneRunner(
      Work requested,
      JobInputs inputs,
      HookSender hookSender,
      @Nullable Path routingFile,
      ProgressDisplay display,
      ShutdownHook shutdown) {
    this.hookSender = hookSender;
    this.requested = requested;
    this.inputs = inputs;
    this.display = display;
    this.shutdown = shutdown;
    job = inputs.job();
    change = inputs.change();

    work = requested;
    Map<String, String> annotations =
        new TreeMap<>(
            Map.of(
                REQUEST_ANNOTATION,
                Digests.of(List.of(Json.write(requested.getSpec()), change)),
                StateFile.DATABASES,
                Digests.listText(job.endpoints().stream().map(Endpoint::identity).toList())));
    if (routingFile != null) {
      annotations.put(ROUTING_FILE_ANNOTATION, routingFile.toAbsolutePath().toString());
    }
    requested.getMetadata().setAnnotations(annotations);
    requested.getMetadata().setGeneration(1L);
    file = StateFile.of(requested);
  }

  public ExitCode run() throws IOException, InterruptedException {
    // Checked first, because the runner would retry a wrong password for ever.
    job.writtenEndpoints().forEach(ServerCheck::check);
    job.readOnlyEndpoints().forEach(ServerCheck::requireReadable);
    try (FileChannel _claim = file.claim()) {
      JobStatus previous = startingStatus();
      readEdits();
      if (!work.getSpec().repeats()
          && !work.getSpec().reverts()
          && !work.getSpec().cancel()
          && PlanPreview.hasRun(job)) {
        display.printLine(
            "%s has run before, and does not run twice. To make the same change again, give it another name."
                .formatted(WorkSource.name(work)));
      }
      LocalRunner runner =
          new LocalRunner(
              work,
              change,
              inputs,
              previous,
              _work -> inputs,
              DependencyCheck.NONE,
              (event, _shard, _table) -> print(event),
              hookSender);
      try (runner) {
        pollUntilStopped(runner);
      }
      saveStatus(runner.status(work));
      return reportOutcome(runner.jobStatus());
    }
  }

  /**
   * Returns the status that the runner starts from: the stored one if the last run was interrupted.
   * After any other run it starts anew, because repeating the command is a request to try again.
   * The runner then learns from the ledger whether the work has completed or is to be reverted.
   */
  private JobStatus startingStatus() throws IOException {
    Work last = file.read().orElse(null);
    NextAction action = last == null ? NextAction.START : NextAction.next(last, change);
    if (action == NextAction.LEAVE_ALONE) {
      throw CommandException.usageError("A newer tablewright began this work. Use that one.");
    }
    WorkStatus interrupted = last != null && action == NextAction.RESUME ? last.getStatus() : null;
    if (interrupted != null
        && !change.equals(interrupted.change())
        && !requested.getSpec().declares()) {
      throw CommandException.usageError(
          "%s is unfinished, and made another change. Repeat that command with --cancel first."
              .formatted(WorkSource.name(requested)));
    }
    if (last != null) {
      requireRoutingFileOf(last);
    }
    if (last == null || !keepsEditsOf(last)) {
      file.deleteEdits();
    }
    return interrupted == null ? JobStatus.NEW : StatusMapper.jobStatus(interrupted);
  }

  /**
   * Without the file, a repeated or reverted move would fence the application's rows and not tell
   * it where they are.
   */
  private void requireRoutingFileOf(Work last) {
    String published = last.getMetadata().getAnnotations().get(ROUTING_FILE_ANNOTATION);
    String given = requested.getMetadata().getAnnotations().get(ROUTING_FILE_ANNOTATION);
    // Another path is accepted if it has a file, since the application's may have been moved.
    if (published != null
        && StatusMapper.phase(last.getStatus()) != Phase.Cancelled
        && !published.equals(given)
        && (given == null || !Files.exists(Path.of(given)))) {
      throw CommandException.usageError(
          "%s has run with a routing file. Give --routing-file %s, or another that exists."
              .formatted(WorkSource.name(requested), published));
    }
  }

  /**
   * Edits, such as a released hold, carry over only if the same command is repeated and its last
   * run neither failed nor was cancelled.
   */
  private boolean keepsEditsOf(Work last) {
    return Objects.equals(
            last.getMetadata().getAnnotations().get(REQUEST_ANNOTATION),
            requested.getMetadata().getAnnotations().get(REQUEST_ANNOTATION))
        && !Set.of(Phase.Failed, Phase.Cancelled).contains(StatusMapper.phase(last.getStatus()));
  }

  /** Returns when the job has ended, or the process is told to stop. */
  private void pollUntilStopped(LocalRunner runner) throws InterruptedException {
    if (work.getSpec().cutover().hold() && !work.getSpec().cancel()) {
      display.printLine(
          "The cutover is held. To release it: tablewright cutover --local "
              + requested.getMetadata().getName());
    }
    while (runner.poll(work, change, this::saveStatus)) {
      display.show(List.of(StatusLine.of(work)));
      if (needsOtherInput(runner.jobStatus()) || shutdown.awaitSignal(POLL_INTERVAL)) {
        return;
      }
      readEdits();
    }
  }

  /**
   * The files are read once, so waiting would not end a stall that only other files or flags can.
   */
  private static boolean needsOtherInput(JobStatus status) {
    return status.problem() != null
        && !status.phase().isFinal()
        && switch (status.problem().reason()) {
          case InvalidVersions, HistoryConflict, StatementInDoubt, BackupDamaged, NewerFormat ->
              true;
          case StorageUnavailable -> status.problem().severity() == Problem.Severity.NEEDS_ACTION;
          default -> false;
        };
  }

  private void readEdits() {
    Work edited = file.edited(requested);
    edited.replaceStatus(work.getStatus());
    work = edited;
  }

  private void saveStatus(WorkStatus status) {
    if (!status.equals(work.getStatus())) {
      work.replaceStatus(status);
      file.write(work);
    }
  }

  private ExitCode reportOutcome(JobStatus end) {
    if (needsOtherInput(end)) {
      display.finish(StatusLine.of(work));
      return ExitCode.FAILED;
    }
    if (!StatusMapper.hasEnded(end) && work instanceof Backup backup && backup.hasRestorePoint()) {
      printBackup();
      display.printLine("Stopped. The restore points stay. Repeat the command to add more.");
      return ExitCode.INTERRUPTED;
    }
    if (!StatusMapper.hasEnded(end)) {
      display.printLine(
          "Stopped. Repeat the command to go on, or with --cancel to remove what it has created.");
      return ExitCode.INTERRUPTED;
    }
    if (end.awaitsApproval()) {
      PlanText.text(
              PlanText.Outcome.of(WorkSource.name(work), requireNonNull(work.getStatus().plan())))
          .forEach(display::printLine);
      String version =
          Optional.ofNullable(work.getStatus().versions()).map(VersionsStatus::next).orElse("");
      display.printLine(
          (version.isEmpty()
                  ? "Nothing was changed. "
                  : "Version %s waits, and the versions before it stay. ".formatted(version))
              + (requireNonNull(end.problem()).reason() != Reason.UnsafeChange
                  ? "Run tablewright approve --local %s, then repeat the command."
                      .formatted(requested.getMetadata().getName())
                  : "Add %s to go on."
                      .formatted(
                          version.isEmpty()
                              ? "--allow-unsafe"
                              : "--allow-unsafe-version " + version)));
      return ExitCode.NEEDS_APPROVAL;
    }
    display.finish(StatusLine.of(work));
    boolean ready = Condition.Type.Ready.holdsIn(work.getStatus().conditions());
    if (work.getSpec() instanceof StorageWorkSpec) {
      printBackup();
    } else if (ready) {
      cleanUpRetainedTables();
    }
    return ready || (requested.getSpec().cancel() && end.phase() == Phase.Cancelled)
        ? ExitCode.DONE
        : ExitCode.FAILED;
  }

  /**
   * Lists the tables that this work retains, and drops the expired ones of earlier runs on this
   * machine, since no operator is there to do so.
   */
  private void cleanUpRetainedTables() {
    try {
      Instant now = Instant.now();
      RetentionState.of(job, ControlsMapper.controls(work)).retained().stream()
          .filter(table -> table.until().isAfter(now.plusSeconds(1)))
          .forEach(table -> display.printLine(retentionText(table)));
      Set<List<String>> droppable =
          StateFile.all().stream()
              .flatMap(each -> each.readEdited().stream())
              .filter(CleanupRule::allowsStandalone)
              .map(
                  stored ->
                      List.of(
                          stored.getKind(),
                          stored.getMetadata().getNamespace(),
                          stored.getMetadata().getName()))
              .collect(toSet());
      job.writtenEndpoints()
          .forEach(
              endpoint ->
                  new RetentionCleanup(
                          endpoint,
                          id -> droppable.contains(List.of(id.kind(), id.namespace(), id.name())))
                      .run());
    } catch (Problem | SqlError e) {
      display.printLine(
          "The retained tables could not be listed or dropped: "
              + requireNonNull(CommandException.of(e)).getMessage());
    }
  }

  private String retentionText(RetentionState.Table table) {
    String text =
        work instanceof ShardMove move && move.getSpec().tenant() != null
            ? "The moved tenant's old rows in %s are kept%s until %s. A later run on this machine"
                + " deletes them."
            : "%s is kept%s until %s. A later run on this machine drops it.";
    return text.formatted(
        table.name(), work.getSpec().reverts() ? "" : " for --revert", table.until());
  }

  private void printBackup() {
    BackupStatus backup = work.getStatus().backup();
    if (backup != null && backup.newest() != null) {
      display.printLine("Restore point %s of %s.".formatted(backup.newest(), backup.location()));
      Optional.ofNullable(backup.disabledEvents())
          .ifPresent(
              events ->
                  display.printLine(
                      "These events are disabled: %s.".formatted(String.join(", ", events))));
    }
    Optional.ofNullable(work.getStatus().positions())
        .orElse(List.of())
        .forEach(
            position ->
                display.printLine(
                    "Shard %s was at %s:%d%s."
                        .formatted(
                            position.shard(),
                            position.file(),
                            position.offset(),
                            position.gtids() == null
                                ? ""
                                : ", with the GTIDs " + position.gtids())));
  }

  private void print(JobEvent event) {
    if (PRINTED_EVENTS.contains(event.kind())) {
      display.printLine(event.message());
    }
  }
}
