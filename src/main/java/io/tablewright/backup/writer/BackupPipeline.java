package io.tablewright.backup.writer;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.format.RowFileWriter;
import io.tablewright.backup.source.Snapshot;
import io.tablewright.backup.source.SourceSchema;
import io.tablewright.backup.source.SourceShard;
import io.tablewright.backup.source.SourceTable;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.pipeline.FilePipelineSource;
import io.tablewright.transfer.pipeline.Pipeline;
import io.tablewright.transfer.pipeline.PipelineLifecycle;
import io.tablewright.transfer.progress.JobListener;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.PipelineSnapshot;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.stream.BinlogStreams;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Writes a backup, or goes on with the one that the storage holds.
 *
 * <ol>
 *   <li>Stream each shard's binlog from the last manifest's position. After a gap, start at the end
 *       of the binlog, with a new base for the shard's tables.
 *   <li>Write a first increment, after which everything before the stream's start is visible.
 *   <li>Copy the base in chunks, each in a short snapshot of its own, and verify it ({@link
 *       BaseVerifier}).
 *   <li>Meanwhile, write an increment every few seconds ({@link IncrementWriter}). Its manifest
 *       also lists the chunks that are finished, so a crash loses only the work since then.
 *   <li>The first increment after the verification is the first restore point. Stop there, or
 *       follow the source.
 * </ol>
 */
public final class BackupPipeline implements Pipeline {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(50);

  /**
   * A snapshot for cascades is opened by one increment and used by the next, and must not expire in
   * between.
   */
  private static final Duration MAX_INTERVAL_WITH_CASCADES = Duration.ofSeconds(15);

  private final PreparedBackup prepared;
  private final FilePipelineSource.Context context;
  private final ProgressReporter reporter;
  private final PipelineLifecycle lifecycle;
  private final List<SourceTable> tables;
  private final List<ShardIncrements> shards = new ArrayList<>();
  private final BaseProgress progress;
  private final BinlogStreams streams;
  private volatile boolean finished;

  public BackupPipeline(PreparedBackup prepared, FilePipelineSource.Context context) {
    this.prepared = prepared;
    this.context = context;
    reporter = context.reporter();
    tables = prepared.tables();
    List<OwnedDatabase> databases = prepared.databases();
    lifecycle =
        new PipelineLifecycle(
            "backup-" + prepared.identity().work(),
            databases,
            databases.size(),
            context.controls(),
            reporter);
    Map<String, BackupSchema> resumed = new HashMap<>();
    List<BinlogPosition> start = new ArrayList<>();
    int firstTableNumber = 0;
    int firstCascadeNumber = tables.size();
    for (SourceSchema schema : prepared.schemas()) {
      start.add(startOf(schema.from(), resumed));
      ShardIncrements shard = new ShardIncrements(schema, firstTableNumber, firstCascadeNumber);
      shards.add(shard);
      firstTableNumber += schema.tables().size();
      firstCascadeNumber = shard.cascades().nextNumber();
    }
    progress = new BaseProgress(tables, resumed, prepared.contents());
    streams =
        BinlogStreams.of(
            databases, database -> shards.get(databases.indexOf(database)).watches(), start, false);
  }

  /**
   * Where the shard's stream starts. Unless there is a gap, the shard's stored schema is added to
   * {@code resumed}.
   */
  private BinlogPosition startOf(SourceShard source, Map<String, BackupSchema> resumed) {
    String name = source.shard().name();
    OwnedDatabase database = source.database();
    Manifest.ShardStep last =
        prepared.contents().last().stream()
            .flatMap(manifest -> manifest.shards().stream())
            .filter(step -> step.name().equals(name))
            .findFirst()
            .orElse(null);
    if (last != null) {
      String gap =
          !last.server().equals(database.server().boot())
              ? "its server was restarted or replaced, and may have lost transactions"
              : !database.read(last.resumeAt()::isAvailable)
                  ? "its binlog was purged"
                  : context.binlogLoss();
      if (gap == null) {
        resumed.put(name, requireNonNull(prepared.stored().get(name)));
        return last.resumeAt();
      }
      reporter.count(0, 1, IncrementWriter.newBaseEvent(database.toString(), gap));
    }
    return requireNonNull(prepared.heads().get(name));
  }

  @Override
  public boolean run() {
    try (ManifestWriter manifests =
        new ManifestWriter(prepared.folder(), prepared.identity(), prepared.contents())) {
      IncrementWriter increments =
          new IncrementWriter(
              shards, streams, progress, manifests, prepared.schemaReader(), reporter);
      reporter.transferStarting(prepared.contents().sequence() > 0);
      return lifecycle.run(
          this::reading,
          () -> {
            streams.start(lifecycle.scope().executor("binlog"));
            fork("increments", () -> coordinate(increments, manifests));
          },
          () -> finished,
          streams::disconnect);
    } catch (SqlError e) {
      throw e.isOfChangedTable()
          ? Problem.waiting(
              Reason.DefinitionChanged,
              "A table was changed while the backup read it, and is read again: %s."
                  .formatted(e.getMessage()))
          : e;
    } finally {
      shards.forEach(ShardIncrements::close);
    }
  }

  private void fork(String name, Runnable task) {
    lifecycle
        .scope()
        .fork(
            name,
            () -> {
              task.run();
              lifecycle.scope().finish();
            });
  }

  private void coordinate(IncrementWriter increments, ManifestWriter manifests) {
    lifecycle.startThrottle();
    manifests.loadChangedKeys(
        IntStream.range(0, tables.size()).mapToObj(number -> progress.ref(number).id()).toList());
    boolean copying = false;
    long nextRestorePoint = System.nanoTime();
    while (!finished) {
      long started = System.nanoTime();
      boolean wantsRestorePoint = started - nextRestorePoint >= 0;
      IncrementWriter.Outcome outcome = increments.write(wantsRestorePoint);
      manifests
          .last()
          .ifPresent(
              last ->
                  reporter.setResult(
                      JobResult.of(
                          last.summary(prepared.folder().name(), prepared.folder().location()),
                          List.of())));
      switch (outcome) {
        case TABLES_CHANGED -> {
          return;
        }
        case RESTORE_POINT -> {
          finished = prepared.follow() == null;
          nextRestorePoint =
              started + requireNonNullElse(prepared.follow(), Duration.ZERO).toNanos();
          reporter.waiting(Phase.Streaming, messageOf(Phase.Streaming));
        }
        case BLOCKED ->
            reporter.delayedBy(
                Problem.waiting(
                    Reason.TableBusy,
                    "An open transaction keeps the backup from taking its snapshot."));
        case REPLICA_STOPPED ->
            reporter.delayedBy(
                Problem.waiting(
                    Reason.ServerError,
                    "A replica has stopped replicating, or is more than five minutes behind, so the"
                        + " backup adds no restore point."));
        case WRITTEN -> reporter.delayEnded(BackupPipeline::messageOf);
      }
      if (outcome == IncrementWriter.Outcome.BLOCKED) {
        pauseForWriters();
      } else if (!copying) {
        copying = true;
        fork("base", () -> copyAndVerify(manifests));
      }
      if (!finished) {
        awaitNextIncrement(
            started,
            outcome == IncrementWriter.Outcome.RESTORE_POINT || !wantsRestorePoint,
            nextRestorePoint);
      }
    }
  }

  private static String messageOf(Phase phase) {
    return switch (phase) {
      case Streaming -> "Following the source, and adding restore points.";
      case Verifying -> "Comparing the files with the source.";
      default -> "Copying rows.";
    };
  }

  /**
   * Writers have queued behind the lock request of a blocked attempt, so nothing shortens this
   * pause. It loses no change: a full backlog only holds up the stream, and if the snapshot for
   * cascades expires, their child tables get a new base.
   */
  private void pauseForWriters() {
    Waits.sleep(context.tuning().gracePeriod());
  }

  /**
   * The throttle postpones an increment, unless that would block the stream or lose the snapshot
   * for cascades.
   */
  private void awaitNextIncrement(long lastStarted, boolean following, long nextRestorePoint) {
    long due =
        following ? nextRestorePoint : lastStarted + context.tuning().gracePeriod().toNanos();
    boolean cascades = shards.stream().anyMatch(shard -> shard.cascades().arePossible());
    while (true) {
      long now = System.nanoTime();
      if (streams.changes().isFull()
          || (cascades && now - lastStarted > MAX_INTERVAL_WITH_CASCADES.toNanos())
          || ((now - due >= 0
                  || progress.hasUnrecordedVerification()
                  || progress.hasManyDifferingKeys())
              && lifecycle.throttle().pause().isEmpty())) {
        return;
      }
      Waits.sleep(POLL_INTERVAL);
    }
  }

  private void copyAndVerify(ManifestWriter manifests) {
    int maxChunkRows = context.tuning().maxChunkRows();
    while (true) {
      BaseProgress.Scan scan = progress.awaitScan(maxChunkRows);
      reporter.working(Phase.Copying, messageOf(Phase.Copying));
      scan.chunks()
          .run(
              lifecycle.scope(),
              context::threads,
              lifecycle.throttle(),
              (table, span) -> copy(scan.tables().get(table), span, manifests));
      Map<BaseProgress.BaseRef, List<Manifest.DataFile>> copied = progress.endScan();
      reporter.working(Phase.Verifying, messageOf(Phase.Verifying));
      new BaseVerifier(tables, progress, manifests, maxChunkRows)
          .run(copied, lifecycle.scope(), context.threads() * shards.size(), lifecycle.throttle());
    }
  }

  private long copy(BaseProgress.BaseRef ref, KeySpan span, ManifestWriter manifests) {
    context.tuning().beforeChunk().run();
    long start = System.nanoTime();
    SourceTable table = tables.get(ref.tableNumber());
    try (RowFileWriter file = new RowFileWriter()) {
      try (Snapshot snapshot = new Snapshot(table.from().database())) {
        table.write(snapshot, span, _key -> true, file);
      }
      progress.chunkStored(ref, manifests.store(ref.id(), file, span, null));
      reporter.timed(JobListener.TimedStep.CHUNK, Duration.ofNanos(System.nanoTime() - start));
      return file.rows();
    }
  }

  private PipelineSnapshot reading() {
    return PipelineSnapshot.ofCounts(
        prepared.databases(),
        progress.rowsCopied(),
        progress.rowsVerified(),
        lag(),
        streams.changes().size(),
        0,
        0,
        lifecycle.throttle().throttling().orElse(null));
  }

  /** Changes are meant to wait for the next restore point, so only the time beyond that is lag. */
  private Duration lag() {
    Duration overdue =
        streams.changes().age().minus(requireNonNullElse(prepared.follow(), Duration.ZERO));
    return overdue.isNegative() ? Duration.ZERO : overdue;
  }

  @Override
  public void stop() {
    lifecycle.scope().finish();
  }

  /** Nothing waits for the controls, which are read again for each chunk. */
  @Override
  public void controlsChanged() {}
}
