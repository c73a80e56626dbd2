package io.tablewright.transfer.apply;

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

/** The copy and the verification of one transfer, and how far each has got. */
public final class CopyAndVerifyScans implements Verifier.Resyncs {
  private final List<TableTransfer> tables;
  private final int maxChunkRows;
  private final Consumer<String> onResync;
  private final ChunkScan copy;
  private @Nullable ChunkScan verification;
  private boolean expectsDifferences;
  private int gaps;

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

  /** The current verification. From the first call on, every round verifies the keys it syncs. */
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
    return gaps;
  }

  @Override
  public synchronized boolean expectsDifferences() {
    return expectsDifferences && !isVerified();
  }

  /** Forgets what has been verified. This comes before the gap's position is settled. */
  void resync(String cause) {
    synchronized (this) {
      expectsDifferences = true;
      gaps++;
      if (verification != null) {
        verification.abandon();
        verification = new ChunkScan(tables, ChunkScan.State.NEW, maxChunkRows);
      }
    }
    onResync.accept(cause);
  }

  /** The positions must have been read before this call, so that they are not the newer part. */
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
