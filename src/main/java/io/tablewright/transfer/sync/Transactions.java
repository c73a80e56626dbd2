package io.tablewright.transfer.sync;

import io.tablewright.mysql.connection.Session;
import java.util.List;
import java.util.function.Supplier;

/** One transaction on each of several sessions. They commit one by one, which a sync can bear. */
final class Transactions {
  private Transactions() {}

  static <T> T commit(List<Session> sessions, Supplier<T> body) {
    return sessions.isEmpty()
        ? body.get()
        : sessions.get(0).transaction(() -> commit(sessions.subList(1, sessions.size()), body));
  }

  /** Runs the body and rolls it back. */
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
