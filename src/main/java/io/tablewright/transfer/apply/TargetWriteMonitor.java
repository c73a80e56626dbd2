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
 * Follows the targets' logs for writes to the moved rows that are not ours. It starts with the
 * verification, which finds whatever was written before.
 */
public final class TargetWriteMonitor {
  private final PreparedTransfer prepared;
  private final List<OwnedDatabase> targets;
  private volatile @Nullable BinlogStreams streams;

  public TargetWriteMonitor(PreparedTransfer prepared) {
    this.prepared = prepared;
    targets = prepared.watchedTargets();
  }

  /** Starts at the given positions, or at the heads of the logs if there are none. */
  public void start(TaskScope scope, List<BinlogPosition> from) {
    if (streams == null && !targets.isEmpty()) {
      List<BinlogPosition> positions =
          from.isEmpty()
              ? targets.stream().map(target -> target.read(BinlogPosition::head)).toList()
              : from;
      BinlogStreams started =
          BinlogStreams.of(
              targets,
              target -> requireNonNull(prepared.intrusions().get(target)),
              positions,
              true);
      streams = started;
      started.start(scope::fork);
      started.mark();
    }
  }

  /** For each target, a place from which a new stream would miss nothing. */
  public List<BinlogPosition> positions() {
    BinlogStreams running = streams;
    return running == null ? List.of() : running.changes().settledPositions();
  }

  /** See {@link BinlogStreams#catchUp}. */
  boolean catchUp(Duration patience) {
    BinlogStreams running = streams;
    return running == null || running.catchUp(patience);
  }

  /**
   * Hands over what has been found. If either action throws, it is handed over again next time.
   *
   * @param onStatement is given what statements in the logs leave to do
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
    if (!batch.owed().isEmpty()) {
      running.mark();
      onStatement.accept(batch.owed());
      onStatement.accept(cascades(batch, sessions));
      batch
          .keys()
          .forEach(
              (index, keys) ->
                  prepared
                      .tables()
                      .get(index)
                      .batches(keys)
                      .forEach(some -> onKeys.accept(index, some)));
    }
    running.changes().settle(batch);
  }

  /** A cascade that has reached one moved row may have gone on to any other. */
  private Set<PendingChange> cascades(ChangeBacklog.Batch batch, TransferSessions sessions) {
    Set<PendingChange> owed = new HashSet<>();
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
                      owed.add(resync);
                    }
                  };
              new CascadeTracer(prepared.tables().get(cascade.table()), cascade, sessions, found)
                  .trace(traces);
            });
    return owed;
  }

  public void cut() {
    BinlogStreams running = streams;
    if (running != null) {
      running.cut();
    }
  }
}
