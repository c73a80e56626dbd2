package io.tablewright.backup.writer;

import static java.util.Objects.requireNonNull;

import io.tablewright.backup.format.ChangedKeys;
import io.tablewright.backup.source.SourceSchema;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.plan.NoteText;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.ProgressReporter;
import io.tablewright.transfer.stream.BinlogStreams;
import io.tablewright.transfer.stream.ChangeBacklog;
import io.tablewright.transfer.watch.PendingChange;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Writes one increment at a time, on all shards together.
 *
 * <ol>
 *   <li>Take the backlog's changes. They and the changes that the last increment has left over make
 *       the first set.
 *   <li>Open a snapshot on each shard that has all of them, and note the end of the binlog.
 *   <li>Wait until the streams have read that far, and take the backlog again. This second set may
 *       or may not be in the snapshot, so it is left over for the next increment as well.
 *   <li>Start a new base for each table whose changed rows are unknown.
 *   <li>In the snapshot, read the rows with the keys of both sets, of cascades, and of the
 *       verification.
 *   <li>Store the files, and then the manifest.
 * </ol>
 *
 * <p>Every key that changed before the snapshot is thus in this increment or an earlier one, with
 * its rows as of the snapshot. So it is a restore point if the bases are verified and step 3 has
 * not timed out.
 */
final class IncrementWriter {
  /** What became of an increment. */
  enum Outcome {
    RESTORE_POINT,
    WRITTEN,
    /** Nothing was written, because an open transaction kept the snapshot from being taken. */
    BLOCKED,
    /** It is no restore point, because a replica has stopped or is far behind. */
    REPLICA_STOPPED,
    /** Nothing was written, because a table's definition has changed. The job must start again. */
    TABLES_CHANGED
  }

  /**
   * The changes of blocked attempts add up. Beyond this many, the job reads them from the binlog
   * again.
   */
  private static final int MAX_BLOCKED_CHANGES = 300_000;

  private static final Duration STREAM_TIMEOUT = Duration.ofSeconds(15);
  private static final Duration POLL_INTERVAL = Duration.ofMillis(5);

  private final List<ShardIncrements> shards;
  private final BinlogStreams streams;
  private final BaseProgress progress;
  private final ManifestWriter manifests;
  private final UnaryOperator<SourceSchema> schemaReader;
  private final ProgressReporter reporter;
  private Set<PendingChange> changesToReadAgain = new HashSet<>();
  private boolean hasTooManyBlockedChanges;

  IncrementWriter(
      List<ShardIncrements> shards,
      BinlogStreams streams,
      BaseProgress progress,
      ManifestWriter manifests,
      UnaryOperator<SourceSchema> schemaReader,
      ProgressReporter reporter) {
    this.shards = shards;
    this.streams = streams;
    this.progress = progress;
    this.manifests = manifests;
    this.schemaReader = schemaReader;
    this.reporter = reporter;
  }

  Outcome write(boolean wantsRestorePoint) {
    // Not thrown by the blocked attempt itself, or the restarted job would lock without a pause.
    if (hasTooManyBlockedChanges) {
      throw Problem.waiting(
          Reason.TableBusy,
          "An open transaction has kept the backup from taking a snapshot for too long.");
    }
    BaseProgress.Findings findings = progress.takeFindings();
    ChangeBacklog.Batch first = streams.changes().seal();
    Set<PendingChange> visible = new HashSet<>(changesToReadAgain);
    visible.addAll(first.changes());
    Map<Integer, List<Key>> awaited = new ChangeBacklog.Batch(visible, List.of(), 0).awaitedKeys();
    onEachShard(
        shard -> {
          shard.awaitWriters(awaited);
          shard.open();
        });
    if (shards.stream().anyMatch(shard -> shard.opened().isEmpty())) {
      shards.forEach(shard -> shard.endSnapshot(false));
      progress.returnFindings(findings);
      hasTooManyBlockedChanges = visible.size() > MAX_BLOCKED_CHANGES;
      return Outcome.BLOCKED;
    }
    streams.changes().settle(first);
    changesToReadAgain = new HashSet<>();
    boolean streamsCaughtUp = takeChangesUpTo(shard -> shard.opened().orElseThrow().end());
    Set<PendingChange> changes = new HashSet<>(visible);
    changes.addAll(changesToReadAgain);
    if (haveTablesChanged(changes) || !shards.stream().allMatch(ShardIncrements::hasSameFences)) {
      return Outcome.TABLES_CHANGED;
    }
    Map<Integer, Set<Key>> keys = changedKeys(changes, visible);
    addDifferingKeys(findings, keys, streamsCaughtUp);
    boolean current = shards.stream().allMatch(shard -> shard.opened().orElseThrow().isCurrent());
    boolean candidate = wantsRestorePoint && streamsCaughtUp && current && isVerified(findings);
    onEachShard(shard -> shard.read(keys, progress, candidate));
    // If a table was replaced or truncated after the snapshot began, the reads above did not see it
    // as it was in the snapshot. So a restore point needs a binlog without such a statement so far.
    boolean restorePoint =
        candidate
            && takeChangesUpTo(shard -> shard.database().read(BinlogPosition::head))
            && changesToReadAgain.stream().noneMatch(PendingChange.Resync.class::isInstance);
    shards.forEach(shard -> shard.endSnapshot(streamsCaughtUp));
    store(first.positions(), findings, restorePoint);
    return restorePoint
        ? Outcome.RESTORE_POINT
        : current ? Outcome.WRITTEN : Outcome.REPLICA_STOPPED;
  }

  private void onEachShard(Consumer<ShardIncrements> action) {
    TaskScope.inParallel(
        shards,
        shard -> LogContext.run(shard.database().toString(), "", () -> action.accept(shard)));
  }

  /**
   * Adds all changes up to these positions to {@link #changesToReadAgain}. Returns false if the
   * streams are too far behind.
   */
  private boolean takeChangesUpTo(Function<ShardIncrements, BinlogPosition> position) {
    List<BinlogPosition> ends = shards.stream().map(position).toList();
    long deadline = System.nanoTime() + STREAM_TIMEOUT.toNanos();
    while (!IntStream.range(0, ends.size())
        .allMatch(i -> streams.sources().get(i).hasRead(ends.get(i)))) {
      if (streams.changes().isFull() || System.nanoTime() - deadline > 0) {
        return false;
      }
      Waits.sleep(POLL_INTERVAL);
    }
    ChangeBacklog.Batch batch = streams.changes().seal();
    changesToReadAgain.addAll(batch.changes());
    streams.changes().settle(batch);
    return true;
  }

  private boolean haveTablesChanged(Set<PendingChange> changes) {
    return changes.contains(new PendingChange.CheckDefinitions())
        && !shards.stream().allMatch(shard -> shard.refresh(schemaReader));
  }

  /**
   * Returns the keys by table number, after starting the new bases. A statement counts only once it
   * is visible, because a new base must not read the rows as they were before it.
   */
  private Map<Integer, Set<Key>> changedKeys(
      Set<PendingChange> changes, Set<PendingChange> visible) {
    Map<Integer, Set<Key>> keys = new HashMap<>();
    new ChangeBacklog.Batch(changes, List.of(), 0)
        .keys()
        .forEach((number, own) -> keys.put(number, new HashSet<>(own)));
    Map<Integer, String> causes = new HashMap<>();
    for (ShardIncrements shard : shards) {
      if (!shard.addCascades(keys)) {
        shard
            .tableNumbers(shard.cascades().children()::contains)
            .forEach(
                number ->
                    causes.put(number, "a cascade that is not in the binlog could not be traced"));
      }
      shard
          .withTooManyChanges(keys)
          .forEach(number -> causes.put(number, "more than 1 GiB of rows changed at once"));
      for (PendingChange change : visible) {
        if (change instanceof PendingChange.Resync resync) {
          shard.affectedBy(resync).forEach(number -> causes.put(number, resync.cause()));
        }
      }
    }
    keys.keySet().removeAll(causes.keySet());
    startNewBases(causes);
    return keys;
  }

  /** Reports one event for each cause, with the tables that lose files because of it. */
  private void startNewBases(Map<Integer, String> causes) {
    Map<String, Set<String>> tablesByCause = new TreeMap<>();
    for (ShardIncrements shard : shards) {
      for (int number : shard.tableNumbers(_name -> true)) {
        String cause = causes.get(number);
        if (cause != null && progress.startNewBase(number)) {
          tablesByCause
              .computeIfAbsent(cause, _cause -> new TreeSet<>())
              .add(shard.tableName(number).toString());
        }
      }
    }
    tablesByCause.forEach(
        (cause, tables) ->
            reporter.count(0, 1, newBaseEvent(NoteText.list(List.copyOf(tables)), cause)));
  }

  static JobEvent newBaseEvent(String subject, String cause) {
    return new JobEvent(
        JobEvent.Kind.Resync,
        "The backup of %s starts again, because %s. Its restore points so far stay."
            .formatted(subject, cause),
        "",
        "");
  }

  /**
   * Adds the keys whose rows differed in the verification. If the stream has reported such a key
   * since, the application was just writing the row. Any other row changed without a row event.
   */
  private void addDifferingKeys(
      BaseProgress.Findings findings, Map<Integer, Set<Key>> keys, boolean streamsCaughtUp) {
    long unloggedRows = 0;
    for (BaseProgress.DifferingKey differing : findings.differing()) {
      if (progress.isCurrent(differing.table())
          && keys.computeIfAbsent(differing.table().tableNumber(), _number -> new HashSet<>())
              .add(differing.key())) {
        ChangedKeys.Latest latest =
            manifests.changedKeys().latest(differing.table().id(), differing.key());
        unloggedRows +=
            streamsCaughtUp && (latest == null || latest.sequence() <= differing.sequence())
                ? 1
                : 0;
      }
    }
    if (unloggedRows > 0) {
      reporter.count(
          unloggedRows,
          0,
          new JobEvent(
              JobEvent.Kind.MismatchRepaired,
              "%d rows had changed without a row event in the binlog, and are backed up again."
                  .formatted(unloggedRows),
              "",
              ""));
    }
  }

  private boolean isVerified(BaseProgress.Findings findings) {
    return shards.stream()
        .flatMap(shard -> shard.tableNumbers(_name -> true).stream())
        .allMatch(number -> findings.verifiedIds().contains(progress.ref(number).id()));
  }

  private void store(
      List<BinlogPosition> resumeAt, BaseProgress.Findings findings, boolean restorePoint) {
    Map<ShardIncrements, ManifestWriter.ShardIncrement> stored = new ConcurrentHashMap<>();
    onEachShard(
        shard -> stored.put(shard, shard.store(manifests, resumeAt.get(shards.indexOf(shard)))));
    Instant time =
        shards.stream()
            .map(shard -> shard.opened().orElseThrow().time())
            .max(Comparator.naturalOrder())
            .orElseThrow();
    manifests.write(
        shards.stream().map(shard -> requireNonNull(stored.get(shard))).toList(),
        progress,
        findings,
        time,
        restorePoint);
  }
}
