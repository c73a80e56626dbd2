package io.tablewright.backup.job;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.tablewright.backup.format.BackupCatalog;
import io.tablewright.backup.restore.DefinitionCheck;
import io.tablewright.backup.restore.RestoreJournal;
import io.tablewright.backup.restore.RestoreLayout;
import io.tablewright.backup.restore.RestorePipeline;
import io.tablewright.backup.restore.RestorePoint;
import io.tablewright.backup.restore.RestoreRequest;
import io.tablewright.backup.restore.RestoreTarget;
import io.tablewright.backup.storage.Storage;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.pipeline.FilePipelineSource;
import io.tablewright.transfer.pipeline.Pipeline;
import io.tablewright.transfer.plan.Plan;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The steps of a restore. It never refuses a write, so recovery only reads how far it has got. */
final class RestoreSteps implements JobSteps, FilePipelineSource {
  private final RestoreRequest request;
  private final List<OwnedDatabase> targets;
  private final Storage storage;
  private Map<OwnedDatabase, Ledger.Entry> entries = Map.of();
  private @Nullable RestorePoint point;
  private @Nullable RestoreLayout layout;

  RestoreSteps(RestoreRequest request, List<OwnedDatabase> targets) {
    this.request = request;
    this.targets = targets;
    storage = request.storage().open();
  }

  @Override
  public boolean recover(StallListener stall) {
    entries = targets.stream().collect(toMap(target -> target, target -> target.ledger().entry()));
    boolean complete = targets.stream().allMatch(target -> stage(target) == Ledger.Stage.COMPLETED);
    if (complete) {
      targets.forEach(target -> target.ledger().release());
    }
    return complete;
  }

  private Ledger.Stage stage(OwnedDatabase target) {
    return requireNonNull(entries.get(target)).stage();
  }

  private Optional<RestoreJournal> journal() {
    return targets.stream()
        .flatMap(target -> RestoreJournal.of(target, requireNonNull(entries.get(target))).stream())
        .findFirst();
  }

  @Override
  public boolean isIrrevocable() {
    return targets.stream()
        .anyMatch(
            target ->
                stage(target) == Ledger.Stage.DECIDED || stage(target) == Ledger.Stage.COMPLETED);
  }

  @Override
  public boolean mayBeLeftUnfinished() {
    return true;
  }

  @Override
  public JobResult jobResult() {
    return journal()
        .map(journal -> JobResult.of(journal.summary(), journal.positions()))
        .orElse(JobResult.NONE);
  }

  /**
   * The plan needs the tables as the target defines them, so the empty tables are created first.
   */
  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> checkPlan) {
    RestorePoint found =
        RestorePoint.find(
            new BackupCatalog(storage, request.storage().describe()), request, journal());
    targets.forEach(target -> new DefinitionCheck(found, target).run());
    point = found;
    if (isIrrevocable()) {
      if (targets.stream().anyMatch(target -> stage(target) == Ledger.Stage.PLANNING)) {
        throw Problem.failure(
                Reason.NameReused,
                "Another restore of this name has finished on some of these databases.")
            .withRemedy("Give this one a new name.");
      }
      return Optional.empty();
    }
    RestoreJournal journal = found.journal();
    for (OwnedDatabase target : targets) {
      target
          .ledger()
          .claim(
              request.verifyOnly()
                  ? List.of()
                  : found.tables().stream()
                      .map(table -> target.server().fold(found.finalName(table.name())))
                      .toList());
      new RestoreTarget(target).requireNamesFree(found, request.verifyOnly());
    }
    TaskScope.inParallel(
        targets.stream().filter(target -> stage(target) == Ledger.Stage.PLANNING).toList(),
        target -> {
          new RestoreTarget(target).createTables(found);
          target.ledger().record(Ledger.Stage.PREPARED, journal);
        });
    RestoreLayout read = RestoreLayout.read(found, targets, request.to());
    checkPlan.accept(read.plan(journal));
    layout = read;
    return Optional.empty();
  }

  @Override
  public Pipeline pipeline(Context context) {
    RestoreJournal journal = requireNonNull(point).journal();
    context.reporter().setResult(JobResult.of(journal.summary(), List.of()));
    return new RestorePipeline(point, layout, targets, request.verifyOnly(), context);
  }

  /** The stage is reset first, so that no attempt trusts tables that may have been dropped. */
  @Override
  public void discard() {
    for (OwnedDatabase target : targets) {
      Ledger.Entry entry = target.ledger().entry();
      if (entry.stage() == Ledger.Stage.PREPARED || entry.stage() == Ledger.Stage.DECIDED) {
        target
            .ledger()
            .record(Ledger.Stage.PLANNING, RestoreJournal.of(target, entry).orElseThrow());
      }
      new RestoreTarget(target).dropOwnTables();
    }
  }

  @Override
  public void close() {
    storage.close();
  }
}
