package io.tablewright.transfer.apply;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.verify.Verifier;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Holds one transfer's copy scan and its current verification scan, and replaces the verification
 * scan on a resync.
 *
 * <p>Lock order: this object's monitor, then a {@link ChunkScan}'s. The resync listener is called
 * with neither held.
 */
public final class CopyAndVerifyScans implements Verifier.Resyncs {
  private final List<TableTransfer> tables;
  private final int maxChunkRows;
  private final Consumer<String> onResync;
  private final ChunkScan copy;

  @GuardedBy("this")
  private @Nullable ChunkScan verification;

  @GuardedBy("this")
  private boolean expectsDifferences;

  @GuardedBy("this")
  private int resyncs;

  public CopyAndVerifyScans(
      List<TableTransfer> tables, Checkpoint from, int maxChunkRows, Consumer<String> onResync) {
    this.tables = tables;
    this.maxChunkRows = maxChunkRows;
    this.onResync = onResync;
    copy = new ChunkScan(tables, from.copy(), maxChunkRows);
    ChunkScan.State verified = from.verification();
    verification = verified == null ? null : new ChunkScan(tables, verified, maxChunkRows);
    expectsDifferences = from.hadGap();
  }

  public ChunkScan copy() {
    return copy;
  }

  public boolean isCopied() {
    return copy.isDone();
  }

  /** See {@link ChunkScan#awaitCovered}. */
  Optional<RowSelection> awaitCopied(int table) {
    return copy.awaitCovered(table);
  }

  /**
   * Returns the current verification scan, creating it on the first call. From that call on, every
   * round verifies the keys that it syncs.
   */
  public synchronized ChunkScan verification() {
    if (verification == null) {
      verification = new ChunkScan(tables, ChunkScan.State.NEW, maxChunkRows);
    }
    return verification;
  }

  synchronized boolean isVerified() {
    return verification != null && verification.isDone();
  }

  public synchronized boolean hasBegunVerifying() {
    return verification != null;
  }

  @Override
  public synchronized int count() {
    return resyncs;
  }

  @Override
  public synchronized boolean expectsDifferences() {
    return expectsDifferences && !isVerified();
  }

  /**
   * Restarts the verification. Must be called before the batch that requested the resync is
   * settled, or a checkpoint could pass the binlog event and still count the rows as verified.
   */
  void resync(String cause) {
    synchronized (this) {
      expectsDifferences = true;
      resyncs++;
      if (verification != null) {
        verification.abandon();
        verification = new ChunkScan(tables, ChunkScan.State.NEW, maxChunkRows);
      }
    }
    onResync.accept(cause);
  }

  /**
   * Builds a checkpoint. The caller must read the positions before this call: scan states that are
   * newer than the positions are safe, but older states could miss a resync.
   */
  public synchronized Checkpoint checkpoint(
      Checkpoint base, List<BinlogPosition> positions, List<BinlogPosition> watched) {
    return base.advanced(
        positions,
        copy.state(),
        verification == null ? null : verification.state(),
        expectsDifferences,
        watched);
  }
}
