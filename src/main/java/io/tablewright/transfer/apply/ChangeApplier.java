package io.tablewright.transfer.apply;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.copy.IndexBuilder;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.stream.BinlogStreams;
import io.tablewright.transfer.stream.ChangeBacklog;
import io.tablewright.transfer.sync.Syncer;
import io.tablewright.transfer.throttle.Throttle;
import io.tablewright.transfer.verify.Verifier;
import io.tablewright.transfer.watch.PendingChange;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Applies the backlog to the targets. A <em>round</em> has these steps:
 *
 * <ol>
 *   <li>Seal the backlog's changes into a batch.
 *   <li>Commit a <em>marker</em> on each source. A transaction reaches the binlog before other
 *       sessions can see it. But commits become visible in binlog order, so once the marker has
 *       committed, every sealed change is visible.
 *   <li>Check the definitions or start a resync, if a statement in the batch requires that.
 *   <li>Sync the keys that the copy has passed. The copy will read the other rows later.
 *   <li>Verify those keys, once verification has begun.
 *   <li>Handle cascades, and other connections' writes to the targets.
 *   <li>Settle the batch, which lets the checkpoint advance. A crash before this step repeats the
 *       batch, which is safe because syncs can be repeated.
 * </ol>
 *
 * <p>The <em>drain</em> is the last round, run while the cutover blocks writes to the sources:
 *
 * <ol>
 *   <li>Commit a marker, and wait until the streams have read it. No write can follow, so the
 *       backlog now holds every remaining change.
 *   <li>Seal the batch, then sync and verify its keys. Every other row was verified after its last
 *       write, so the targets now equal the sources.
 *   <li>Verify the rows that other connections wrote on the targets, and settle the batch.
 * </ol>
 *
 * <p>The drain neither repairs nor resyncs. It throws instead, and the next round takes over its
 * batch.
 *
 * <p>Lock order: {@code roundLock} is held for a whole round or cutover, and is taken before the
 * locks of the scans, the index builder, the syncer and the backlog.
 */
public final class ChangeApplier {
  private static final Logger LOG = LoggerFactory.getLogger(ChangeApplier.class);
  private static final Duration HEARTBEAT_INTERVAL = Duration.ofSeconds(1);
  private static final Duration LINGER = Duration.ofMillis(100);

  private final PreparedTransfer prepared;
  private final BinlogStreams streams;
  private final CopyAndVerifyScans scans;
  private final Syncer syncer;
  private final Verifier verifier;
  private final IndexBuilder indexes;
  private final TargetWriteMonitor targetWrites;
  private final TaskScope scope;
  private final IntSupplier threads;
  private final ReentrantLock roundLock = new ReentrantLock(true);

  /** Guarded by {@link #roundLock}, which is taken through a lambda and so cannot be checked. */
  private boolean stopped;

  private final AtomicLong keysApplied = new AtomicLong();

  /** How long a catch-up took, and how many changed keys were synced meanwhile. */
  public record CatchUp(Duration duration, long keys) {}

  public ChangeApplier(
      PreparedTransfer prepared,
      BinlogStreams streams,
      CopyAndVerifyScans scans,
      Syncer syncer,
      Verifier verifier,
      IndexBuilder indexes,
      TargetWriteMonitor targetWrites,
      TaskScope scope,
      IntSupplier threads) {
    this.prepared = prepared;
    this.streams = streams;
    this.scans = scans;
    this.syncer = syncer;
    this.verifier = verifier;
    this.indexes = indexes;
    this.targetWrites = targetWrites;
    this.scope = scope;
    this.threads = threads;
  }

  /**
   * Runs rounds until they are stopped for the cutover. While the job is throttled, a round runs
   * only if the backlog is full, and otherwise just a marker is committed.
   */
  public void runRounds(Throttle throttle) {
    boolean running = true;
    while (running) {
      // Until a cutover is near, larger rounds cost less.
      streams
          .changes()
          .awaitChanges(
              HEARTBEAT_INTERVAL,
              scans.isVerified() && indexes.remaining() == 0 ? LINGER : HEARTBEAT_INTERVAL);
      boolean due = streams.changes().isFull() || throttle.awaitClear(HEARTBEAT_INTERVAL);
      running = exclusively(() -> !stopped && (due ? round() : heartbeat()));
    }
  }

  private boolean heartbeat() {
    streams.mark();
    return true;
  }

  /** Runs the body while holding the round lock, so that no other thread runs a round. */
  public <T> T exclusively(Supplier<T> body) {
    return Waits.holding(roundLock, body);
  }

  /**
   * Ends the rounds, because the cutover may have renamed the source's tables. Must be called
   * within {@link #exclusively}.
   */
  public void stopRounds() {
    stopped = true;
  }

  /** Applies everything that was committed before this call. */
  public CatchUp catchUp() {
    long keysBefore = keysApplied.get();
    long start = System.nanoTime();
    List<Long> markers = streams.mark();
    boolean seen = false;
    while (!seen) {
      seen =
          streams.changes().awaitMarkers(markers, HEARTBEAT_INTERVAL)
              && targetWrites.catchUp(HEARTBEAT_INTERVAL);
      exclusively(this::round);
    }
    return new CatchUp(Duration.ofNanos(System.nanoTime() - start), keysApplied.get() - keysBefore);
  }

  private boolean round() {
    long start = System.nanoTime();
    ChangeBacklog.Batch batch = streams.changes().seal();
    // The marker makes every sealed change visible to the syncs below.
    streams.mark();
    handleStatements(batch.changes());
    boolean verifying = scans.hasBegunVerifying();
    awaitWriters(batch);
    BiConsumer<Integer, Collection<Key>> apply = (table, keys) -> apply(table, keys, verifying);
    Map<Integer, List<Key>> overwritten = locateShadowWrites(batch);
    batch.keys().forEach(apply);
    try (TransferSessions sessions = TransferSessions.pooled()) {
      traceCascades(batch, sessions, apply);
      targetWrites.processChanges(sessions, this::handleStatements, this::verify);
    }
    overwritten.forEach((table, keys) -> repairShadowWrites(table, keys, verifying));
    streams.changes().settle(batch);
    logBatch("Round", batch, start);
    return true;
  }

  private static void logBatch(String step, ChangeBacklog.Batch batch, long startNanos) {
    if (!batch.changes().isEmpty()) {
      LOG.debug(
          "{} handled {} changes up to {} in {} ms",
          step,
          batch.changes().size(),
          batch.positions(),
          Duration.ofNanos(System.nanoTime() - startNanos).toMillis());
    }
  }

  /**
   * Returns the source keys of the shadow rows that other connections wrote. Shadow rows with no
   * source row are deleted first, because their unique values could make a sync fail.
   */
  private Map<Integer, List<Key>> locateShadowWrites(ChangeBacklog.Batch batch) {
    Map<Integer, List<Key>> keys = new TreeMap<>();
    batch
        .shadowWrites()
        .forEach(
            (index, shadowKeys) -> {
              TableTransfer table = prepared.tables().get(index);
              verifier.reportStrays(table, table.removeStrays(shadowKeys));
              keys.put(index, table.sourceKeys(shadowKeys));
            });
    return keys;
  }

  /**
   * Verifies the rows in order to report differences, and then syncs them regardless, because
   * verification does not compare the columns that the migration adds.
   */
  private void repairShadowWrites(int index, List<Key> keys, boolean verifying) {
    TableTransfer table = prepared.tables().get(index);
    scans
        .awaitCopied(index)
        .ifPresent(
            copied ->
                table
                    .batches(keys)
                    .forEach(keyBatch -> verify(index, keysAmong(table, keyBatch, copied))));
    apply(index, keys, verifying);
  }

  /**
   * Those of the keys that the copy has passed. Rows that it has not reached differ for no fault.
   */
  private static List<Key> keysAmong(TableTransfer table, List<Key> keys, RowSelection copied) {
    RowSelection rows = RowSelection.of(keys).and(copied);
    Set<Key> found = new LinkedHashSet<>();
    try (TransferSessions sessions = TransferSessions.pooled()) {
      sessions
          .sources(table.sources())
          .forEach(source -> found.addAll(table.source().keys(source, rows)));
      sessions
          .targets(table.targets())
          .forEach(target -> found.addAll(table.target().keys(target, rows)));
    }
    return List.copyOf(found);
  }

  private void handleStatements(Set<PendingChange> changes) {
    if (changes.contains(new PendingChange.CheckDefinitions())) {
      prepared.checkDefinitions().run();
    }
    changes.stream()
        .filter(PendingChange.Resync.class::isInstance)
        .findFirst()
        .ifPresent(resync -> scans.resync(((PendingChange.Resync) resync).cause()));
  }

  private static void requireNoStatement(Set<PendingChange> changes) {
    if (changes.stream()
        .anyMatch(
            change ->
                change instanceof PendingChange.Resync
                    || change instanceof PendingChange.CheckDefinitions)) {
      throw new DrainFailedException(
          "a statement in the binlog may have changed a table, which must be checked first");
    }
  }

  private void apply(int index, Collection<Key> keys, boolean verifying) {
    keysApplied.addAndGet(keys.size());
    TableTransfer table = prepared.tables().get(index);
    // Keys such as 'a' and 'A' may select the same rows, which only a unique key keeps two threads
    // from inserting twice.
    int parallelism = table.table().hasKey() ? threads.getAsInt() : 1;
    scans
        .awaitCopied(index)
        .ifPresent(
            copied ->
                scope.forEach(
                    table.batches(keys),
                    parallelism,
                    keyBatch ->
                        table.runWithLogFields(
                            () -> applyBatch(index, keyBatch, copied, verifying))));
  }

  private void applyBatch(int index, List<Key> keys, RowSelection copied, boolean verifying) {
    indexes.awaitCapacity(index, keys.size());
    try (TransferSessions sessions = TransferSessions.pooled()) {
      syncer.sync(prepared.tables().get(index), RowSelection.of(keys).and(copied), sessions);
    }
    if (verifying) {
      verify(index, keys);
    }
  }

  /** Verifies the keys, and requeues any that cannot be decided until the stream has caught up. */
  private void verify(int table, List<Key> keys) {
    Set<Key> undecided =
        prepared.tables().get(table).callWithLogFields(() -> verifier.verifyKeys(table, keys));
    streams.changes().requeueKeys(table, undecided);
  }

  /**
   * Runs the drain, with the sources locked. On return, the targets equal the sources. {@code
   * timeout} limits each wait for a binlog stream.
   */
  public void drain(TransferSessions locked, Duration timeout) {
    long start = System.nanoTime();
    if (!streams.catchUp(timeout)) {
      throw new DrainFailedException("the stream did not catch up in time");
    }
    ChangeBacklog.Batch batch = streams.changes().seal();

    requireNoStatement(batch.changes());
    if (!batch.shadowWrites().isEmpty()) {
      throw new DrainFailedException(
          "another connection wrote to a shadow table, whose rows must be verified first");
    }
    BiConsumer<Integer, Collection<Key>> apply =
        (index, keys) -> {
          TableTransfer table = prepared.tables().get(index);
          for (List<Key> keyBatch : table.batches(keys)) {
            table.runWithLogFields(() -> syncer.sync(table, RowSelection.of(keyBatch), locked));
            if (!verifier.differing(index, keyBatch, locked).isEmpty()) {
              streams.changes().requeueKeys(index, keyBatch);
              throw new DrainFailedException(
                  "the last changes to " + table.table().name() + " did not pass verification");
            }
          }
        };
    batch.keys().forEach(apply);
    traceCascades(batch, locked, apply);
    if (!targetWrites.catchUp(timeout)) {
      throw new DrainFailedException("a target's binlog was not read in time");
    }
    targetWrites.processChanges(
        locked,
        ChangeApplier::requireNoStatement,
        (table, keys) -> {
          if (!verifier.differing(table, keys, locked).isEmpty()) {
            throw new DrainFailedException(
                "someone else wrote to the target's rows of "
                    + prepared.tables().get(table).table().name().table()
                    + ", and they did not pass verification");
          }
        });
    streams.changes().settle(batch);
    logBatch("Drain", batch, start);
  }

  /**
   * Waits for XA commits that a marker does not make visible. A locking read returns only after the
   * transactions that wrote the rows have ended.
   */
  private void awaitWriters(ChangeBacklog.Batch batch) {
    batch
        .awaitedKeys()
        .forEach(
            (index, keys) -> {
              TableTransfer table = prepared.tables().get(index);
              try (TransferSessions sessions = TransferSessions.pooled()) {
                for (Session source : sessions.sources(table.sources())) {
                  table
                      .batches(keys)
                      .forEach(
                          keyBatch ->
                              source.execute(
                                  table.source().select("COUNT(*)", RowSelection.of(keyBatch))
                                      + " FOR SHARE"));
                }
              }
            });
  }

  private void traceCascades(
      ChangeBacklog.Batch batch,
      TransferSessions sessions,
      BiConsumer<Integer, Collection<Key>> apply) {
    batch
        .traces()
        .forEach(
            (cascade, traces) -> {
              // A running chunk may have read its rows before the cascade. It must reach the target
              // first, or the search there would miss those rows.
              if (scans.awaitCopied(cascade.table()).isPresent()) {
                new CascadeTracer(
                        prepared.tables().get(cascade.table()),
                        cascade,
                        sessions,
                        keys -> apply.accept(cascade.table(), keys))
                    .trace(traces);
              }
            });
  }
}
