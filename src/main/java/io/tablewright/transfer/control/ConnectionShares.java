package io.tablewright.transfer.control;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.endpoint.ConnectionBudget;
import java.util.List;

/** Divides each account's connection limit among the databases that a job has on that server. */
public final class ConnectionShares {
  private ConnectionShares() {}

  /** Limits each database's pool to its share, and throws unless every share fits one thread. */
  public static void apply(List<? extends Database> databases) {
    for (Database database : databases) {
      int needed = ConnectionBudget.neededFor(1) * sharers(database, databases);
      int limit = database.server().connectionLimit();
      if (limit != 0 && limit < needed) {
        throw Problem.needsAction(
                Reason.TooFewConnections,
                "On %s, the account %s may have %d connections (max_user_connections), and this work needs %d for its databases on that server."
                    .formatted(database, database.endpoint().user(), limit, needed))
            .withRemedy(
                "Raise the limit with ALTER USER, or give each database an account of its own.");
      }
      database.limitPool(share(database, databases));
    }
  }

  /** The controls with no more threads than every share allows. */
  public static Controls limit(Controls controls, List<? extends Database> databases) {
    if (databases.stream().allMatch(database -> database.server().connectionLimit() == 0)) {
      return controls;
    }
    Controls.CopySettings copy = controls.copy();
    int threads =
        databases.stream()
            .mapToInt(database -> Math.max(1, share(database, databases).threads()))
            .reduce(copy.threads(), Math::min);
    return new Controls(
        controls.lifecycle(),
        controls.approval(),
        new Controls.CopySettings(threads, copy.pace(), copy.deferIndexes(), copy.fromReplica()),
        controls.cutover(),
        controls.limits(),
        controls.retention());
  }

  private static ConnectionBudget share(Database database, List<? extends Database> all) {
    return new ConnectionBudget(database.server().connectionLimit() / sharers(database, all));
  }

  private static int sharers(Database database, List<? extends Database> all) {
    return (int)
        all.stream()
            .filter(
                other ->
                    other.server().uuid().equals(database.server().uuid())
                        && other.endpoint().user().equals(database.endpoint().user()))
            .count();
  }
}
