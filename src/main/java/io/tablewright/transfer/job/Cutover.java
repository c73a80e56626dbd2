package io.tablewright.transfer.job;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.transfer.rows.TransferSessions;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * The part of a cutover that differs between migrations and moves. {@code CutoverAttempts} calls
 * it.
 */
public interface Cutover {
  /** Prepares one attempt by doing all that needs no lock. */
  PreparedCutover prepareAttempt();

  /** The locks and the statements of one prepared attempt. */
  interface PreparedCutover extends AutoCloseable {
    /** The tables to lock for writing on a source, or none if a row is locked instead. */
    List<TableName> tables(OwnedDatabase source);

    /** Keeps the source's rows from changing until {@link #commit} has run or the session ends. */
    default void lock(OwnedDatabase source, LockingSession session) {
      session.lock(tables(source));
    }

    /**
     * Runs just before the lock, for instance to call hooks. Returns why the lock must not be
     * taken, if there is a reason.
     */
    default Optional<String> announce() {
      return Optional.empty();
    }

    /** Runs when an attempt ends without a commit, whether or not {@link #announce} ran. */
    default void aborted() {}

    /**
     * Estimates how long writers wait from {@link #commit} until they can write again.
     *
     * @param roundTrip the longest round trip time to any of the servers
     */
    Duration commitTime(Duration roundTrip);

    /**
     * Runs after the drain, under the lock. Returns why the commit must not happen, if there is a
     * reason.
     */
    Optional<String> obstacle(TransferSessions locked);

    /**
     * Returns the statements, for one locked source, that put the verified targets in the source's
     * place. They must not wait for anything.
     */
    StatementBatch commit(OwnedDatabase source, LockingSession session);

    /**
     * Whether a {@link #commit} that is interrupted can leave a fence or guards refusing writes.
     */
    boolean canLeaveWritesRefused();

    /** Runs on the still locked source if a statement of {@link #commit} timed out on a lock. */
    default void commitBlocked(OwnedDatabase source, LockingSession session) {}

    /**
     * Runs once every source has committed and been unlocked. For a move, it returns when the
     * routing is published.
     *
     * @param timeLeft what remains of {@code cutover.maxStall}
     */
    void committed(StallListener stall, Duration timeLeft);

    /** Closes the connections that were opened ahead of the lock. */
    @Override
    default void close() {}

    /** Returns the exception to throw for an error of {@link #commit} or {@link #committed}. */
    default RuntimeException translateError(SqlError error) {
      return error;
    }
  }
}
