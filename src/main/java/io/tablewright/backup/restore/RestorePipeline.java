package io.tablewright.backup.restore;

import static java.util.Objects.requireNonNull;

import io.tablewright.backup.format.BackupContents;
import io.tablewright.backup.format.ChangedKeys;
import io.tablewright.backup.format.HashTotal;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.copy.IndexBuilder;
import io.tablewright.transfer.pipeline.FilePipelineSource;
import io.tablewright.transfer.pipeline.Pipeline;
import io.tablewright.transfer.pipeline.PipelineLifecycle;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.PipelineSnapshot;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.TargetTable;
import io.tablewright.transfer.throttle.Throttle;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Loads and verifies the tables of a restore, and then gives them their names.
 *
 * <ol>
 *   <li>Read which keys the increments have ({@link ChangedKeys}).
 *   <li>Load each file that a target has not recorded ({@link FileLoader}).
 *   <li>Have each target hash its rows, and compare the sums with the hashes that the source
 *       computed for them. Meanwhile, build the deferred indexes.
 *   <li>Add the foreign keys, triggers and counters.
 *   <li>Record the decision in every ledger. Up to here, a failure or a cancel drops everything.
 *   <li>Rename the tables, create the views and programs, and complete the ledgers, the first
 *       target's last.
 * </ol>
 */
public final class RestorePipeline implements Pipeline {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(200);

  private final RestorePoint point;
  private final @Nullable RestoreLayout layout;
  private final List<OwnedDatabase> targets;
  private final boolean verifyOnly;
  private final FilePipelineSource.Context context;
  private final ProgressReporter reporter;
  private final PipelineLifecycle lifecycle;
  private final IndexBuilder indexes;
  private final AtomicLong rowsLoaded = new AtomicLong();
  private volatile @Nullable ChunkScan verification;
  private volatile boolean finished;

  /** {@code layout} is null if an earlier attempt has recorded the decision. */
  public RestorePipeline(
      RestorePoint point,
      @Nullable RestoreLayout layout,
      List<OwnedDatabase> targets,
      boolean verifyOnly,
      FilePipelineSource.Context context) {
    this.point = point;
    this.layout = layout;
    this.targets = targets;
    this.verifyOnly = verifyOnly;
    this.context = context;
    reporter = context.reporter();
    lifecycle =
        new PipelineLifecycle(
            "restore-" + targets.get(0).ledger().work().id(),
            targets,
            targets.size(),
            context.controls(),
            reporter);
    List<RestoredTable> tables = allTables(layout);
    indexes =
        new IndexBuilder(
            tables,
            IntStream.range(0, tables.size())
                .mapToObj(
                    i ->
                        new TargetTable(
                            i,
                            tables.get(i).target(),
                            tables.get(i).staging(),
                            tables.get(i).stored().elements(),
                            _index -> false))
                .toList(),
            context.tuning().maxChunkRows());
  }

  private static List<RestoredTable> allTables(@Nullable RestoreLayout layout) {
    return layout == null ? List.of() : layout.copies().stream().flatMap(List::stream).toList();
  }

  @Override
  public boolean run() {
    return lifecycle.run(
        this::reading,
        () -> lifecycle.scope().fork("coordinator", this::coordinate),
        () -> finished,
        () -> {});
  }

  private void coordinate() {
    RestoreJournal journal = point.journal();
    if (layout != null) {
      lifecycle.startThrottle();
      List<Map<String, HashTotal>> loaded =
          targets.stream().map(target -> new LoadedFiles(target).read()).toList();
      load(layout, loaded);
      verify(layout, loaded);
      TaskScope.inParallel(
          targets,
          target -> new RestoreTarget(target).completeTables(layout, targets.indexOf(target)));
      while (context.controls().get().cutover().hold()) {
        reporter.cutoverHeld(
            "Verified. The tables get their final names once every dependency has completed.");
        Waits.sleep(POLL_INTERVAL);
      }
      targets.forEach(target -> new RestoreTarget(target).requireNamesFree(point, verifyOnly));
    }
    reporter.working(
        Phase.CuttingOver,
        verifyOnly ? "Dropping the verified tables." : "Giving the tables their names.");
    List<OwnedDatabase> unfinished =
        targets.stream()
            .filter(target -> target.ledger().entry().stage() != Ledger.Stage.COMPLETED)
            .toList();
    unfinished.forEach(target -> target.ledger().record(Ledger.Stage.DECIDED, journal));
    TaskScope.inParallel(
        unfinished,
        target -> {
          if (!verifyOnly) {
            new RestoreTarget(target).publish(point);
          }
          new RestoreTarget(target).dropOwnTables();
        });
    for (int i = unfinished.size() - 1; i >= 0; i--) {
      unfinished.get(i).ledger().complete(journal, null);
    }
    finished = true;
    lifecycle.scope().finish();
  }

  private void load(RestoreLayout restored, List<Map<String, HashTotal>> loaded) {
    boolean resumed = loaded.stream().anyMatch(files -> !files.isEmpty());
    reporter.transferStarting(resumed);
    if (!resumed) {
      indexes.defer(context.controls().get().copy().deferIndexes());
    }
    indexes.findMissing();
    reporter.working(Phase.Copying, "Loading rows.");
    List<RestoreLayout.FileTask> files = restored.files();
    try (ChangedKeys changedKeys = new ChangedKeys()) {
      lifecycle
          .scope()
          .forEach(
              files, context.threads(), task -> changedKeys.addKeys(point.folder(), task.file()));
      List<FileLoader> loaders =
          restored.copies().stream()
              .map(copies -> new FileLoader(point, copies, changedKeys))
              .toList();
      lifecycle
          .scope()
          .forEach(
              files,
              context.threads(),
              task -> {
                String path = task.file().data().file().path();
                List<Integer> lacking =
                    task.targets().stream()
                        .filter(target -> !loaded.get(target).containsKey(path))
                        .toList();
                if (!lacking.isEmpty()) {
                  loadFile(loaders.get(task.table()), task.file(), lacking, loaded);
                }
                task.targets()
                    .forEach(
                        target ->
                            rowsLoaded.addAndGet(
                                requireNonNull(loaded.get(target).get(path)).rows()));
              });
    }
    reporter.event(JobEvent.Kind.Copied, "Loaded %d rows.".formatted(rowsLoaded.get()));
  }

  private void loadFile(
      FileLoader loader,
      BackupContents.ListedFile file,
      List<Integer> lacking,
      List<Map<String, HashTotal>> loaded) {
    Throttle throttle = lifecycle.throttle();
    IntToLongFunction load =
        _maxRows -> {
          context.tuning().beforeChunk().run();
          long start = System.nanoTime();
          loader
              .load(file, lacking)
              .forEach(
                  (target, totals) -> loaded.get(target).put(file.data().file().path(), totals));
          reporter.timed(JobListener.TimedStep.CHUNK, Duration.ofNanos(System.nanoTime() - start));
          return file.data().rows();
        };
    throttle.pacer().whenAllowed("", () -> throttle.runChunk(true, load));
  }

  private void verify(RestoreLayout restored, List<Map<String, HashTotal>> loaded) {
    reporter.working(
        Phase.Verifying,
        "Comparing every row with the source's hashes"
            + (indexes.remaining() > 0 ? ", and building the deferred indexes." : "."));
    List<RestoredTable> tables = allTables(restored);
    Map<Integer, HashTotal> expected = new HashMap<>();
    for (RestoreLayout.FileTask task : restored.files()) {
      task.targets()
          .forEach(
              target ->
                  expected.merge(
                      task.table() * targets.size() + target,
                      requireNonNull(loaded.get(target).get(task.file().data().file().path())),
                      HashTotal::plus));
    }
    lifecycle
        .scope()
        .fork("index-builder", () -> indexes.run(lifecycle.scope(), lifecycle.throttle()));
    Map<Integer, HashTotal> actual = new ConcurrentHashMap<>();
    ChunkScan scan = new ChunkScan(tables, ChunkScan.State.NEW, context.tuning().maxChunkRows());
    verification = scan;
    scan.run(
        lifecycle.scope(),
        context::threads,
        lifecycle.throttle(),
        (index, span) -> {
          RestoredTable table = tables.get(index);
          RowComparison.Digest digest =
              table
                  .target()
                  .read(session -> RowComparison.digest(table.source(), List.of(session), span));
          actual.merge(
              index, new HashTotal(digest.rows(), digest.sum().longValue()), HashTotal::plus);
          return digest.rows();
        });
    for (int index = 0; index < tables.size(); index++) {
      requireEqual(
          tables.get(index),
          expected.getOrDefault(index, HashTotal.NONE),
          requireNonNull(actual.get(index)));
    }
    while (!indexes.await(POLL_INTERVAL)) {
      reporter.waiting(
          Phase.Verifying, "Every row has been compared. Building the deferred indexes.");
    }
    reporter.event(
        JobEvent.Kind.Verified,
        "Verified %d rows against the source's hashes.".formatted(scan.state().rows()));
  }

  private static void requireEqual(RestoredTable table, HashTotal expected, HashTotal actual) {
    if (!expected.equals(actual)) {
      throw Problem.failure(
              Reason.VerificationFailed,
              "Table %s on %s has %d rows, whose hashes differ from those of the %d rows that the source had."
                  .formatted(table.stored().name(), table.target(), actual.rows(), expected.rows()))
          .nothingChanged()
          .withRemedy(
              "The target's MySQL may store a value differently, or someone else has written to the"
                  + " table. Try the source's version.")
          .withRetryHint();
    }
  }

  private PipelineSnapshot reading() {
    ChunkScan scan = verification;
    return PipelineSnapshot.ofCounts(
        targets,
        rowsLoaded.get(),
        scan == null ? OptionalLong.empty() : OptionalLong.of(scan.state().rows()),
        Duration.ZERO,
        0,
        indexes.deferred(),
        indexes.remaining(),
        lifecycle.throttle().throttling().orElse(null));
  }

  @Override
  public void stop() {
    lifecycle.scope().finish();
  }

  /** The controls are polled. */
  @Override
  public void controlsChanged() {}
}
