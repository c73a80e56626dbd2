package io.tablewright.transfer.sync;

import io.tablewright.mysql.connection.Session;
import java.util.List;
import java.util.function.Supplier;

/**
 * Runs a body inside one transaction on each of several sessions. The commits are not atomic across
 * sessions, which is safe because an interrupted sync is repeated.
 */
public final class Transactions {
  private Transactions() {}

  public static <T> T commit(List<Session> sessions, Supplier<T> body) {
    return sessions.isEmpty()
        ? body.get()
        : sessions.get(0).transaction(() -> commit(sessions.subList(1, sessions.size()), body));
  }

  /** Runs the body as a trial: rolls back its writes, and returns its result. */
  static <T> T runAndRollBack(List<Session> sessions, Supplier<T> body) {
    return commit(
        sessions,
        () -> {
          T result = body.get();
          sessions.forEach(session -> session.execute("ROLLBACK"));
          return result;
        });
  }
}
