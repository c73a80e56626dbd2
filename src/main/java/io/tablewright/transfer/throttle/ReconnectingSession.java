package io.tablewright.transfer.throttle;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A read-only session for the throttle's measurements, which reconnects after an error. Only one
 * thread may read through it.
 */
final class ReconnectingSession implements AutoCloseable {
  private final Supplier<Session> connect;
  private volatile @Nullable Session session;

  ReconnectingSession(Supplier<Session> connect) {
    this.connect = connect;
  }

  /**
   * Runs the query. The session is set up so that the server rejects writes and aborts slow
   * statements.
   */
  <T> T read(Function<Session, T> query) {
    try {
      Session open = session;
      if (open == null) {
        open = connect.get();
        session = open;
        open.execute(
            "SET transaction_read_only = 1, max_execution_time = 2000, lock_wait_timeout = 1,"
                + " innodb_lock_wait_timeout = 1, sql_select_limit = 1, time_zone ="
                + " @@global.time_zone");
      }
      return query.apply(open);
    } catch (SqlError e) {
      close();
      throw e;
    }
  }

  /** Aborts the connection, and with it a running query. Any thread may call this method. */
  @Override
  public void close() {
    Session open = session;
    session = null;
    if (open != null) {
      open.abort();
    }
  }
}
