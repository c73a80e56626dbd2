package io.tablewright.transfer.apply;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.stream.BinlogStreams;
import io.tablewright.transfer.stream.ChangeBacklog;
import io.tablewright.transfer.watch.PendingChange;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Detects other connections' writes to moved rows on the targets, which could spoil a row after it
 * was verified.
 *
 * <ol>
 *   <li>Before verification begins, start a binlog stream on each target that skips this job's own
 *       writes.
 *   <li>In each round, pass the written keys to the caller to be verified again. A statement or
 *       cascade that may have changed moved rows requests a resync instead.
 *   <li>In the drain, wait for a marker on each target and check the remaining keys.
 * </ol>
 *
 * <p>A write before step 1 is found by the verification scan, and a later write is in the stream.
 * The streams' positions are in the checkpoint, and advance only after the keys were handled, so a
 * restart misses no write.
 *
 * <p>One thread starts the monitor, and changes are processed only under {@link ChangeApplier}'s
 * round lock.
 */
public final class TargetWriteMonitor {
  private final PreparedTransfer prepared;
  private final List<OwnedDatabase> targets;
  private volatile @Nullable BinlogStreams streams;

  public TargetWriteMonitor(PreparedTransfer prepared) {
    this.prepared = prepared;
    targets = prepared.watchedTargets();
  }

  /**
   * Starts the streams at the given positions, or at the current end of each binlog if the list is
   * empty. Does nothing if they are already running.
   */
  public void start(TaskScope scope, List<BinlogPosition> from) {
    if (streams == null && !targets.isEmpty()) {
      List<BinlogPosition> positions =
          from.isEmpty()
              ? targets.stream().map(target -> target.read(BinlogPosition::head)).toList()
              : from;
      BinlogStreams started =
          BinlogStreams.of(
              targets,
              target -> requireNonNull(prepared.targetWatches().get(target)),
              positions,
              true);
      streams = started;
      started.start(scope.executor("target-binlog"));
      started.mark();
    }
  }

  /**
   * For each target, the binlog position from which a new stream would miss no unprocessed write.
   */
  public List<BinlogPosition> positions() {
    BinlogStreams running = streams;
    return running == null ? List.of() : running.changes().settledPositions();
  }

  /** See {@link BinlogStreams#catchUp}. */
  boolean catchUp(Duration timeout) {
    BinlogStreams running = streams;
    return running == null || running.catchUp(timeout);
  }

  /**
   * Passes the writes read so far to the callbacks. If a callback throws, the next call passes the
   * same writes again.
   *
   * @param onStatement receives changes that may include a resync or a check of the definitions
   * @param onKeys receives a table's index and a batch of its written keys
   */
  void processChanges(
      TransferSessions sessions,
      Consumer<Set<PendingChange>> onStatement,
      BiConsumer<Integer, List<Key>> onKeys) {
    BinlogStreams running = streams;
    if (running == null) {
      return;
    }
    ChangeBacklog.Batch batch = running.changes().seal();
    if (!batch.changes().isEmpty()) {
      running.mark();
      onStatement.accept(batch.changes());
      onStatement.accept(resyncsForCascades(batch, sessions));
      batch
          .keys()
          .forEach(
              (index, keys) ->
                  prepared
                      .tables()
                      .get(index)
                      .batches(keys)
                      .forEach(keyBatch -> onKeys.accept(index, keyBatch)));
    }
    running.changes().settle(batch);
  }

  /**
   * Requests a resync if a cascade reached any moved row, because it may have continued to other
   * moved rows.
   */
  private Set<PendingChange> resyncsForCascades(
      ChangeBacklog.Batch batch, TransferSessions sessions) {
    Set<PendingChange> resyncs = new HashSet<>();
    batch
        .traces()
        .forEach(
            (cascade, traces) -> {
              PendingChange resync =
                  new PendingChange.Resync(
                      "someone else's write to "
                          + cascade.parent().name()
                          + " has cascaded to moved rows");
              Consumer<List<Key>> found =
                  keys -> {
                    if (!keys.isEmpty()) {
                      resyncs.add(resync);
                    }
                  };
              new CascadeTracer(prepared.tables().get(cascade.table()), cascade, sessions, found)
                  .trace(traces);
            });
    return resyncs;
  }

  public void disconnect() {
    BinlogStreams running = streams;
    if (running != null) {
      running.disconnect();
    }
  }
}
