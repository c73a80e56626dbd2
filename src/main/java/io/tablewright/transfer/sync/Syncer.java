package io.tablewright.transfer.sync;

import io.tablewright.common.Problem;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/** Makes the targets hold what the sources hold for some keys, or says which row cannot be had. */
public final class Syncer {
  private static final int RETRIES = 20;
  private static final int MAX_WIDENINGS = 1_000;
  private static final int WIDENINGS_BEFORE_EVICTION = 3;
  private static final Duration RETRY_PAUSE = Duration.ofMillis(50);

  /**
   * Two syncs of one row must not overlap, or the older reading could be written last. Chunks and
   * the batches of a round are disjoint, and share this. A sync that reaches further takes it
   * alone.
   */
  private final ReadWriteLock overlap = new ReentrantReadWriteLock();

  private final Duration grace;
  private final Predicate<TableTransfer> mayEvict;
  private final BiConsumer<TableTransfer, Set<Key>> owe;

  /**
   * Creates a syncer.
   *
   * @param grace how long a row that the target refuses may exist before the work fails
   * @param mayEvict whether every change to the table's rows is logged under their keys
   * @param owe asks for keys to be synced again later
   */
  public Syncer(
      Duration grace, Predicate<TableTransfer> mayEvict, BiConsumer<TableTransfer, Set<Key>> owe) {
    this.grace = grace;
    this.mayEvict = mayEvict;
    this.owe = owe;
  }

  /** Syncs a chunk that nothing else writes to. Returns the number of rows. */
  public long copy(TableTransfer table, KeySpan chunk, TransferSessions sessions) {
    return persist(table, chunk, sessions, () -> write(table, chunk, sessions));
  }

  /**
   * The same, with one try at reading from the replicas. What goes wrong there is left to the
   * primaries.
   */
  public long copyFromReplicas(TableTransfer table, KeySpan chunk, TransferSessions sessions) {
    try (TransferSessions reading = TransferSessions.readingReplicas()) {
      return write(table, chunk, reading);
    } catch (SqlError | Problem _left) {
      return copy(table, chunk, sessions);
    }
  }

  /** Syncs one batch of a round. */
  public void sync(TableTransfer table, RowSelection keys, TransferSessions sessions) {
    persist(
        table,
        keys,
        sessions,
        () ->
            Waits.holding(
                overlap.readLock(),
                () ->
                    Transactions.commit(
                        sessions.targets(table.targets()),
                        () -> {
                          table.refresh(sessions, keys);
                          return 0L;
                        })));
  }

  /** Syncs rows that a round may be syncing too. */
  public void repair(TableTransfer table, RowSelection rows, TransferSessions sessions) {
    persist(
        table,
        rows,
        sessions,
        () -> Waits.holding(overlap.writeLock(), () -> write(table, rows, sessions)));
  }

  /**
   * A row that the target refuses may be gone again in a moment, and would not have troubled a
   * plain statement at cutover. So it gets some time, unless the cutover is now.
   */
  private long persist(
      TableTransfer table, RowSelection rows, TransferSessions sessions, LongSupplier attempt) {
    long deadline = 0;
    int errors = 0;
    while (true) {
      try {
        return explained(table, rows, sessions, attempt);
      } catch (Problem e) {
        deadline = deadline == 0 ? System.nanoTime() + grace.toNanos() : deadline;
        if (e.severity() != Problem.Severity.FAIL
            || sessions.areLocked()
            || System.nanoTime() - deadline >= 0) {
          throw e;
        }
      } catch (SqlError e) {
        // What is left is a lost lock, or a refused row that was gone before it could be found.
        if (e.isEnvironmental() && !e.isLockConflict()) {
          throw e;
        }
        if (sessions.areLocked() || ++errors > RETRIES) {
          throw e.isLockConflict() ? e : RejectedRowFinder.unexplained(table, e);
        }
      }
      Waits.sleep(RETRY_PAUSE);
    }
  }

  private long explained(
      TableTransfer table, RowSelection rows, TransferSessions sessions, LongSupplier attempt) {
    Set<Key> extra = new HashSet<>();
    try {
      try {
        return attempt.getAsLong();
      } catch (SqlError e) {
        if (e.code() != SqlError.DUPLICATE_ENTRY) {
          throw e;
        }
        return Waits.holding(
            overlap.writeLock(), () -> resolveDuplicates(table, rows, extra, sessions));
      }
    } catch (SqlError e) {
      if (e.isEnvironmental() || e.code() == SqlError.DUPLICATE_ENTRY) {
        throw e;
      }
      new RejectedRowFinder(table, sessions).throwForBadValue(rows.or(RowSelection.of(extra)));
      throw e;
    }
  }

  /**
   * A unique value may be on its way from one row to another, with the target still holding it in
   * the old place. Syncing both rows together settles it. Only a conflict among rows that were read
   * in one statement is real.
   *
   * @param extra collects the further rows that are synced
   */
  private long resolveDuplicates(
      TableTransfer table, RowSelection rows, Set<Key> extra, TransferSessions sessions) {
    for (int round = 0; ; round++) {
      RowSelection widened = rows.or(RowSelection.of(List.copyOf(extra)));
      Set<Key> blockers =
          Transactions.runAndRollBack(
              sessions.targets(table.targets()),
              () -> {
                table.delete(sessions, widened);
                return table.insertFindingBlockers(sessions, widened);
              });
      Set<Key> strangers = table.strangers(sessions, RowSelection.of(blockers));
      if (!strangers.isEmpty()) {
        new RejectedRowFinder(table, sessions).throwForPreexistingRow(widened, strangers);
      }
      Set<Key> outsiders = new HashSet<>();
      for (Session target : sessions.targets(table.targets())) {
        outsiders.addAll(table.target().keys(target, RowSelection.of(blockers).without(widened)));
      }
      if (outsiders.isEmpty() && !blockers.isEmpty()) {
        new RejectedRowFinder(table, sessions).throwForDuplicate(widened, blockers);
      }
      if (round >= WIDENINGS_BEFORE_EVICTION && mayEvict.test(table) && !sessions.areLocked()) {
        outsiders.removeAll(evictStale(table, outsiders, sessions));
      }
      extra.addAll(outsiders);
      try {
        return write(table, rows.or(RowSelection.of(extra)), sessions);
      } catch (SqlError e) {
        if (e.code() != SqlError.DUPLICATE_ENTRY || blockers.isEmpty() || round == MAX_WIDENINGS) {
          throw e;
        }
      }
    }
  }

  /**
   * Cuts a long chain of values that each moved to the next row. A row that differs from the source
   * is owed a sync whatever happens, even after a crash, so it may as well be missing until then.
   */
  private Set<Key> evictStale(TableTransfer table, Set<Key> blockers, TransferSessions sessions) {
    Set<Key> stale = new HashSet<>(blockers);
    try (TransferSessions reading = TransferSessions.pooled()) {
      stale.retainAll(
          RowComparison.open(table, RowSelection.of(blockers), reading)
              .differingKeys(RowSelection.of(blockers)));
    }
    owe.accept(table, stale);
    Transactions.commit(
        sessions.targets(table.targets()),
        () -> {
          table.delete(sessions, RowSelection.of(stale));
          return stale;
        });
    return stale;
  }

  private static long write(TableTransfer table, RowSelection rows, TransferSessions sessions) {
    return Transactions.commit(
        sessions.targets(table.targets()),
        () -> {
          table.delete(sessions, rows);
          return table.insert(sessions, rows);
        });
  }
}
