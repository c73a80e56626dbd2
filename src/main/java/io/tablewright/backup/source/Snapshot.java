package io.tablewright.backup.source;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * A consistent snapshot of one source. It is ended by force after {@link #MAX_AGE}, because InnoDB
 * cannot purge old rows while it lasts.
 */
public final class Snapshot implements AutoCloseable {
  private static final Duration MAX_AGE = Duration.ofSeconds(58);

  private final OwnedDatabase database;
  private final Session session;
  private final CompletableFuture<Void> timer;

  @GuardedBy("this")
  private boolean closed;

  private volatile boolean expired;

  public Snapshot(OwnedDatabase database) {
    this.database = database;
    session = database.session();
    try {
      session.snapshot();
      session.execute("SAVEPOINT tw_start");
    } catch (SqlError e) {
      session.close();
      throw e;
    }
    timer =
        CompletableFuture.runAsync(
            this::expire, CompletableFuture.delayedExecutor(MAX_AGE.toSeconds(), TimeUnit.SECONDS));
  }

  private synchronized void expire() {
    if (!closed) {
      expired = true;
      session.abort();
      // Closing the socket would not stop a running query.
      try (Session killer = database.adHocSession()) {
        killer.kill(session.id());
      }
    }
  }

  public boolean hasExpired() {
    return expired;
  }

  /**
   * Runs queries in the snapshot. {@code subject} names what they read, in case they take too long.
   */
  public <T> T read(String subject, Function<Session, T> queries) {
    try {
      return queries.apply(session);
    } catch (SqlError e) {
      if (expired) {
        throw Problem.waiting(
            Reason.ServerError,
            "%s could not be read from %s within a minute.".formatted(subject, database));
      }
      throw e;
    }
  }

  /**
   * Frees the metadata locks on the tables read so far, which would block DDL. The snapshot stays.
   */
  public void releaseTables() {
    read("The changes", own -> own.execute("ROLLBACK TO tw_start"));
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      timer.cancel(false);
      session.close();
    }
  }
}
