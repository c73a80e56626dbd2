package io.tablewright.client;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Runs a callback once in a transaction, and knows whether running it again would be safe. */
final class TransactionAttempt {
  private static final Set<String> COMMITTING_METHODS = Set.of("commit", "setAutoCommit");

  private boolean committing;

  <T extends @Nullable Object> T run(Connection connection, TransactionCallback<T> callback)
      throws SQLException {
    connection.setAutoCommit(false);
    T result;
    try {
      result = callback.run(withoutCommit(connection));
    } catch (SQLException | RuntimeException e) {
      try {
        connection.rollback();
      } catch (SQLException lost) {
        // The server rolls back the transaction of a lost connection.
        e.addSuppressed(lost);
      }
      throw e;
    }
    committing = true;
    connection.commit();
    return result;
  }

  /** The fence's error, unless a commit was sent, which may have taken effect whatever it threw. */
  Optional<FenceError> retryableError(Exception thrown) {
    return committing ? Optional.empty() : FenceError.of(thrown);
  }

  /** A retry would repeat whatever the callback had committed, so the callback may not commit. */
  private static Connection withoutCommit(Connection connection) {
    return (Connection)
        Proxy.newProxyInstance(
            TransactionAttempt.class.getClassLoader(),
            new Class<?>[] {Connection.class},
            (_proxy, method, arguments) -> {
              if (COMMITTING_METHODS.contains(method.getName())) {
                throw new SQLException(
                    "inTransaction commits for its callback, which may not call %s."
                        .formatted(method.getName()));
              }
              try {
                return method.invoke(connection, arguments);
              } catch (InvocationTargetException e) {
                throw e.getTargetException();
              }
            });
  }
}
