package io.tablewright.transfer.stream.binlog;

import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.watch.PendingChange;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Holds back the changes of each XA transaction until XA COMMIT. The binlog has the rows at XA
 * PREPARE, but a sync at that time would still read the old values. Used only by the stream's
 * thread.
 */
final class XaTransactions {
  private static final long MAX_BYTES = 16 << 20;

  private static final class Transaction {
    private final BinlogPosition start;
    private final Set<PendingChange> changes = new HashSet<>();
    private long bytes;
    private boolean overflowed;

    Transaction(BinlogPosition start) {
      this.start = start;
    }
  }

  /** The transactions that are neither committed nor rolled back, by XID, in binlog order. */
  private final Map<String, Transaction> unresolved = new LinkedHashMap<>();

  private final boolean commitsAreOrdered;
  private @Nullable Transaction current;
  private String currentId = "";
  private long bytes;

  /**
   * Before MySQL 8.0.30, XA COMMIT can become visible out of binlog order, so a marker does not
   * prove that it is visible.
   */
  XaTransactions(int serverVersion) {
    commitsAreOrdered = serverVersion >= 80030;
  }

  void start(String id, BinlogPosition position) {
    current = new Transaction(position);
    currentId = id;
    unresolved.put(id, current);
  }

  /**
   * Holds the change and returns true if an XA transaction is being read. Beyond the memory limit,
   * changes are dropped and the commit causes a resync.
   */
  boolean hold(PendingChange change) {
    if (current == null) {
      return false;
    }
    if (bytes > MAX_BYTES) {
      current.overflowed = true;
    } else if (current.changes.add(change)) {
      current.bytes += change.bytes();
      bytes += change.bytes();
    }
    return true;
  }

  void prepared(boolean onePhase, Consumer<PendingChange> sink) {
    current = null;
    if (onePhase) {
      commit(currentId, sink);
    }
  }

  void commit(String id, Consumer<PendingChange> sink) {
    Transaction transaction = remove(id);
    if (transaction == null) {
      sink.accept(
          new PendingChange.Resync("an XA transaction that was prepared earlier has committed"));
      return;
    }
    if (transaction.overflowed) {
      sink.accept(new PendingChange.Resync("an XA transaction was too large to follow"));
    }
    for (PendingChange change : transaction.changes) {
      sink.accept(
          !commitsAreOrdered && change instanceof PendingChange.Sync sync
              ? new PendingChange.AwaitWriter(sync.table(), sync.key())
              : change);
    }
  }

  void rollBack(String id) {
    remove(id);
  }

  private @Nullable Transaction remove(String id) {
    Transaction transaction = unresolved.remove(id);
    bytes -= transaction == null ? 0 : transaction.bytes;
    return transaction;
  }

  /** The position from which a restarted stream reads every unresolved transaction again. */
  Optional<BinlogPosition> oldestStart() {
    return unresolved.values().stream().findFirst().map(transaction -> transaction.start);
  }
}
