package io.tablewright.script.session;

import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Kills a user's transaction whose row locks are about to have held up writers for {@code
 * maxStall}.
 */
public final class TransactionWatchdog {
  private TransactionWatchdog() {}

  /** Runs the statements of an open transaction. It is not committed if this throws. */
  public static void limit(
      OwnedDatabase database,
      Session session,
      Duration maxStall,
      String place,
      Runnable statements) {
    AtomicBoolean ended = new AtomicBoolean();
    // The rest of the time is for the rollback.
    Duration limit = maxStall.multipliedBy(3).dividedBy(4);
    Thread watchdog =
        new Thread(
            LogContext.inherited(
                () -> {
                  try {
                    Waits.sleep(limit);
                    if (ended.compareAndSet(false, true)) {
                      kill(database, session);
                    }
                  } catch (CancellationException _finishedInTime) {
                    // The statements have ended.
                  }
                }),
            "transaction-watchdog-" + database.ledger().work().id());
    watchdog.setDaemon(true);
    // The server ends the transaction by itself if this process freezes.
    session.execute("SET wait_timeout = " + Math.max(1, limit.toSeconds()));
    watchdog.start();
    RuntimeException failure = null;
    try {
      statements.run();
    } catch (RuntimeException e) {
      failure = e;
    }
    if (!ended.compareAndSet(false, true)) {
      throw Problem.failure(
              Reason.MaxStallTooShort,
              "The transaction at %s would have held its row locks for longer than cutover.maxStall, and was rolled back."
                  .formatted(place))
          .withRemedy("Raise cutover.maxStall, or split the transaction.")
          .withRetryHint();
    }
    watchdog.interrupt();
    if (failure != null) {
      throw failure;
    }
  }

  private static void kill(OwnedDatabase database, Session session) {
    try (Session other = database.session()) {
      other.kill(session.id());
    } catch (SqlError _unreachable) {
      session.abort();
    }
  }
}
