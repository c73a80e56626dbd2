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
 * Holds back the changes of prepared XA transactions, which are logged long before they can be
 * seen, until they are committed.
 */
final class XaTransactions {
  private static final long MAX_BYTES = 16 << 20;

  private static final class Transaction {
    private final BinlogPosition start;
    private final Set<PendingChange> owed = new HashSet<>();
    private long bytes;
    private boolean overflowed;

    Transaction(BinlogPosition start) {
      this.start = start;
    }
  }

  /** In the order of the log. */
  private final Map<String, Transaction> unresolved = new LinkedHashMap<>();

  private final boolean commitsAreOrdered;
  private @Nullable Transaction current;
  private String currentId = "";
  private long bytes;

  /** Before MySQL 8.0.30, XA COMMIT becomes visible outside the order of the log. */
  XaTransactions(int serverVersion) {
    commitsAreOrdered = serverVersion >= 80030;
  }

  void start(String id, BinlogPosition position) {
    current = new Transaction(position);
    currentId = id;
    unresolved.put(id, current);
  }

  /** Keeps the change if an XA transaction is being read. */
  boolean hold(PendingChange owed) {
    if (current == null) {
      return false;
    }
    if (bytes > MAX_BYTES) {
      current.overflowed = true;
    } else if (current.owed.add(owed)) {
      current.bytes += owed.bytes();
      bytes += owed.bytes();
    }
    return true;
  }

  void prepared(boolean committedToo, Consumer<PendingChange> release) {
    current = null;
    if (committedToo) {
      commit(currentId, release);
    }
  }

  void commit(String id, Consumer<PendingChange> release) {
    Transaction transaction = remove(id);
    if (transaction == null) {
      release.accept(
          new PendingChange.Resync("an XA transaction that was prepared earlier has committed"));
      return;
    }
    if (transaction.overflowed) {
      release.accept(new PendingChange.Resync("an XA transaction was too large to follow"));
    }
    for (PendingChange owed : transaction.owed) {
      release.accept(
          !commitsAreOrdered && owed instanceof PendingChange.Sync sync
              ? new PendingChange.AwaitWriter(sync.table(), sync.key())
              : owed);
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

  /** Where a restart must begin in order to see every unresolved transaction again. */
  Optional<BinlogPosition> oldestStart() {
    return unresolved.values().stream().findFirst().map(transaction -> transaction.start);
  }
}
