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
import io.tablewright.transfer.rows.TransactionSplitter;
import io.tablewright.transfer.rows.TransferSessions;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the sync: makes the targets hold exactly the sources' rows for a key span or a list of keys.
 * The copy, the rounds, the drain and repairs all write through this class.
 *
 * <ol>
 *   <li>Begin a transaction on each target.
 *   <li>Delete the selected rows from the targets, insert the sources' current rows, and commit.
 *   <li>On a duplicate key error, find the conflicting target rows and sync them together with the
 *       selection. A unique value may just have moved from one row to another.
 *   <li>On a lock conflict, retry. If the target rejects a row, retry until the grace period ends,
 *       and then fail with a {@link Problem} that names the row.
 *   <li>If a server limits the size of transactions, take these steps for one part of the rows at a
 *       time ({@link TransactionSplitter}).
 * </ol>
 *
 * <p>A sync reads the current rows and never replays old values, so it can be repeated at any time,
 * including after a crash between two targets' commits. A source row that changes after it was read
 * appears in the binlog, and is synced again. The remaining danger is two concurrent syncs of one
 * row, where the older read could be written last. The {@code overlap} lock prevents that.
 *
 * <p>Lock order: {@code overlap}, then the backlog's monitor (to requeue keys). The read lock is
 * released before the write lock is taken.
 */
public final class Syncer {
  private static final Logger LOG = LoggerFactory.getLogger(Syncer.class);
  private static final int MAX_RETRIES = 20;
  private static final int MAX_WIDENINGS = 1_000;
  private static final int WIDENINGS_BEFORE_EVICTION = 3;
  private static final Duration RETRY_PAUSE = Duration.ofMillis(50);

  /**
   * Keeps two syncs of one row apart. Chunks and the batches of a round never share rows, so they
   * take the read lock. A repair, or a sync that is widened to conflicting rows, takes the write
   * lock.
   */
  private final ReadWriteLock overlap = new ReentrantReadWriteLock();

  private final Map<TableTransfer, TransactionSplitter> splitters = new ConcurrentHashMap<>();
  private final Duration grace;
  private final Predicate<TableTransfer> mayEvict;
  private final BiConsumer<TableTransfer, Set<Key>> requeue;
  private volatile Consumer<Duration> syncObserver = _duration -> {};

  /**
   * Creates a syncer.
   *
   * @param grace how long a row that the target rejects may exist before the work fails
   * @param mayEvict whether a table's outdated target rows may be deleted until a later sync, which
   *     requires that the binlog shows every change to them under their keys
   * @param requeue puts keys in the backlog, to be synced later
   */
  public Syncer(
      Duration grace,
      Predicate<TableTransfer> mayEvict,
      BiConsumer<TableTransfer, Set<Key>> requeue) {
    this.grace = grace;
    this.mayEvict = mayEvict;
    this.requeue = requeue;
  }

  /**
   * Sets the observer that is told how long each successful {@link #sync} of a batch of changed
   * keys took, retries included. Chunks and repairs are not reported. The observer is called on
   * several threads, also during the drain, so it must be thread-safe and must not block.
   */
  public void onSync(Consumer<Duration> observer) {
    syncObserver = observer;
  }

  /** Syncs a chunk that no round is writing to, and returns its number of rows. */
  public long copy(TableTransfer table, KeySpan chunk, TransferSessions sessions) {
    return inParts(table, chunk, sessions, part -> write(table, part, sessions));
  }

  /**
   * Like {@link #copy}, but first tries once to read from the replicas. After any error, the chunk
   * is copied from the primaries, which also diagnoses rejected rows.
   */
  public long copyFromReplicas(TableTransfer table, KeySpan chunk, TransferSessions sessions) {
    try (TransferSessions readSessions = TransferSessions.readingReplicas()) {
      return split(table, chunk, readSessions, part -> write(table, part, readSessions));
    } catch (SqlError | Problem e) {
      LOG.debug("Copying from the primary, because the copy from a replica failed: {}", causeOf(e));
      return copy(table, chunk, sessions);
    }
  }

  /**
   * Writes a chunk and rolls back. Throws like {@link #copy} for a rejected row, but ignores
   * duplicates.
   */
  public void tryOut(TableTransfer table, KeySpan chunk, TransferSessions sessions) {
    inParts(
        table,
        chunk,
        sessions,
        part ->
            Transactions.runAndRollBack(
                sessions.targets(table.targets()),
                () -> table.insertFindingConflicts(sessions, part).size()));
  }

  /** Syncs one batch of changed keys, for a round or the drain. */
  public void sync(TableTransfer table, RowSelection keys, TransferSessions sessions) {
    long start = System.nanoTime();
    inParts(
        table,
        keys,
        sessions,
        part ->
            Waits.holding(
                overlap.readLock(),
                () ->
                    Transactions.commit(
                        sessions.targets(table.targets()),
                        () -> {
                          table.refresh(sessions, part);
                          return 0L;
                        })));
    syncObserver.accept(Duration.ofNanos(System.nanoTime() - start));
  }

  /**
   * Syncs rows that failed verification. Runs alone, because a round may be syncing the same rows.
   */
  public void repair(TableTransfer table, RowSelection rows, TransferSessions sessions) {
    inParts(
        table,
        rows,
        sessions,
        part -> Waits.holding(overlap.writeLock(), () -> write(table, part, sessions)));
  }

  private long inParts(
      TableTransfer table,
      RowSelection rows,
      TransferSessions sessions,
      ToLongFunction<RowSelection> attempt) {
    return split(
        table,
        rows,
        sessions,
        part -> withRetries(table, part, sessions, () -> attempt.applyAsLong(part)));
  }

  private long split(
      TableTransfer table,
      RowSelection rows,
      TransferSessions sessions,
      ToLongFunction<RowSelection> transaction) {
    return splitters
        .computeIfAbsent(
            table, _table -> new TransactionSplitter(table.table().name(), table.targets()))
        .write(rows, () -> places(table, sessions), transaction);
  }

  private static List<TransactionSplitter.Place> places(
      TableTransfer table, TransferSessions sessions) {
    // A migration reads its source through the target's session, which saves a connection.
    List<Session> targets = sessions.targets(table.targets());
    List<Session> sources =
        table.sources().equals(table.targets()) ? targets : sessions.sources(table.sources());
    return Stream.concat(
            Stream.concat(Stream.of(table.source()), table.otherSourceTables().stream())
                .flatMap(
                    side ->
                        sources.stream()
                            .map(source -> new TransactionSplitter.Place(side, source))),
            targets.stream().map(target -> new TransactionSplitter.Place(table.target(), target)))
        .toList();
  }

  /**
   * Runs the attempt until it succeeds. A rejected row gets the grace period, because the
   * application may soon correct it, and a plain ALTER at cutover would then have succeeded.
   * Nothing is retried while the sources are locked.
   */
  private long withRetries(
      TableTransfer table, RowSelection rows, TransferSessions sessions, LongSupplier attempt) {
    long deadline = 0;
    int errors = 0;
    for (int tries = 1; ; tries++) {
      try {
        return attemptOnce(table, rows, sessions, attempt);
      } catch (Problem e) {
        deadline = deadline == 0 ? System.nanoTime() + grace.toNanos() : deadline;
        if (e.severity() != Problem.Severity.FAIL
            || sessions.areLocked()
            || System.nanoTime() - deadline >= 0) {
          throw e;
        }
        logRetry(tries, e);
      } catch (SqlError e) {
        // Retry a lock conflict, or a rejected row that was gone before it could be
        // identified.
        if (e.isEnvironmental() && !e.isLockConflict()) {
          throw e;
        }
        if (sessions.areLocked() || ++errors > MAX_RETRIES) {
          throw e.isLockConflict() ? e : RejectedRowFinder.unexplained(table, e);
        }
        logRetry(tries, e);
      }
      Waits.sleep(RETRY_PAUSE);
    }
  }

  /** Retries follow each other closely, so only the first of each sync is logged at INFO. */
  private static void logRetry(int tries, RuntimeException error) {
    if (tries == 1) {
      LOG.info("Retrying a sync: {}", causeOf(error));
    } else {
      LOG.debug("Retrying a sync after {} tries: {}", tries, causeOf(error));
    }
  }

  /** Leaves out MySQL's message, which may quote a row's values. */
  private static String causeOf(RuntimeException error) {
    if (error instanceof SqlError sql) {
      return "MySQL error " + sql.code();
    }
    return error instanceof Problem problem ? problem.cause() : error.getClass().getName();
  }

  /** Makes one attempt, resolves duplicates, and turns a rejected row into a {@link Problem}. */
  private long attemptOnce(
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
   * Widens the sync until no unique key conflicts. A unique value may have moved from one source
   * row to another while the target still holds it in the old row, and syncing both rows together
   * resolves that. A duplicate is real only if both rows were read in one statement.
   *
   * @param extra collects the keys that are added to the sync
   */
  private long resolveDuplicates(
      TableTransfer table, RowSelection rows, Set<Key> extra, TransferSessions sessions) {
    for (int widenings = 0; ; widenings++) {
      RowSelection widened = rows.or(RowSelection.of(List.copyOf(extra)));
      Set<Key> conflicts =
          Transactions.runAndRollBack(
              sessions.targets(table.targets()),
              () -> {
                table.delete(sessions, widened);
                return table.insertFindingConflicts(sessions, widened);
              });
      Set<Key> preexisting = table.preexistingRows(sessions, RowSelection.of(conflicts));
      if (!preexisting.isEmpty()) {
        new RejectedRowFinder(table, sessions).throwForPreexistingRow(widened, preexisting);
      }
      Set<Key> unselected = new HashSet<>();
      for (Session target : sessions.targets(table.targets())) {
        unselected.addAll(table.target().keys(target, RowSelection.of(conflicts).without(widened)));
      }
      if (unselected.isEmpty() && !conflicts.isEmpty()) {
        new RejectedRowFinder(table, sessions).throwForDuplicate(widened, conflicts);
      }
      if (widenings >= WIDENINGS_BEFORE_EVICTION && mayEvict.test(table) && !sessions.areLocked()) {
        unselected.removeAll(evictStale(table, unselected, sessions));
      }
      extra.addAll(unselected);
      try {
        return write(table, rows.or(RowSelection.of(extra)), sessions);
      } catch (SqlError e) {
        if (e.code() != SqlError.DUPLICATE_ENTRY
            || conflicts.isEmpty()
            || widenings == MAX_WIDENINGS) {
          throw e;
        }
      }
    }
  }

  /**
   * Deletes the conflicting target rows that are out of date, and returns their keys. This ends a
   * long chain of unique values that each moved to the next row. An outdated row has a change after
   * the checkpoint's binlog position, so it is synced again even after a crash, and can be missing
   * until then.
   */
  private Set<Key> evictStale(TableTransfer table, Set<Key> conflicts, TransferSessions sessions) {
    Set<Key> stale = new HashSet<>(conflicts);
    try (TransferSessions readSessions = TransferSessions.pooled()) {
      stale.retainAll(
          RowComparison.open(table, RowSelection.of(conflicts), readSessions)
              .differingKeys(RowSelection.of(conflicts)));
    }
    requeue.accept(table, stale);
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
