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

/** The part of a cutover that depends on the kind of work. */
public interface Cutover {
  /** Does all that can be done before the lock, and returns what is left. */
  Switch ready();

  /** One attempt's locks, and its last step. */
  interface Switch extends AutoCloseable {
    /** The tables to lock for writing on a source, or none if a row is locked instead. */
    List<TableName> tables(OwnedDatabase source);

    /** Keeps the source's rows from changing until {@link #commit} has run or the session ends. */
    default void lock(OwnedDatabase source, LockingSession session) {
      session.lock(tables(source));
    }

    /**
     * Tells those concerned that the lock is about to be taken. Returns why it must not be, if so.
     */
    default Optional<String> announce() {
      return Optional.empty();
    }

    /** Follows an announcement after which nothing was committed. */
    default void aborted() {}

    /**
     * Estimates how long writers wait from {@link #commit} until they can write again.
     *
     * @param roundTrip the longest round trip time to any of the servers
     */
    Duration commitTime(Duration roundTrip);

    /** Why the cutover cannot go on although the targets equal the sources, if it cannot. */
    Optional<String> obstacle(TransferSessions locked);

    /**
     * The statements that put the verified targets in the sources' place, on one source, which is
     * locked. They must not wait for anything.
     */
    StatementBatch commit(OwnedDatabase source, LockingSession session);

    /**
     * Whether a {@link #commit} that is interrupted can leave a fence or guards refusing writes.
     */
    boolean canLeaveWritesRefused();

    /** Runs on the still locked source if a statement of {@link #commit} timed out on a lock. */
    default void commitBlocked(OwnedDatabase source, LockingSession session) {}

    /**
     * Runs once every source has committed and been unlocked.
     *
     * @param timeLeft what remains of {@code cutover.maxStall}
     */
    void committed(StallListener stall, Duration timeLeft);

    /** Closes the connections that were opened ahead of the lock. */
    @Override
    default void close() {}

    /** What an error of {@link #commit} or {@link #committed} means. */
    default RuntimeException explain(SqlError error) {
      return error;
    }
  }
}
