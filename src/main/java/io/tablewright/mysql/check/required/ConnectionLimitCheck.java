package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.endpoint.ConnectionBudget;
import java.util.List;

/** Requires enough connections for a job with one thread, and says how many threads fit. */
public final class ConnectionLimitCheck implements Check {
  private static final int DEFAULT_THREADS = 4;

  @Override
  public String name() {
    return "connections";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    int limit = ServerInfo.connectionLimit(server.session());
    int threads = new ConnectionBudget(limit).threads();
    if (threads >= DEFAULT_THREADS) {
      return List.of(
          Finding.ok(
              limit == 0
                  ? "The account has no limit of its own."
                  : "The account may have %d connections, enough for %d threads."
                      .formatted(limit, threads)));
    }
    int enough = ConnectionBudget.neededFor(DEFAULT_THREADS);
    String message =
        "The account may have %d connections (max_user_connections). Work needs %d with one thread, and %d with the default of %d threads."
            .formatted(limit, ConnectionBudget.neededFor(1), enough, DEFAULT_THREADS);
    return List.of(
        (threads == 0
                ? Finding.fault(Reason.TooFewConnections, message, "")
                : Finding.warning(message + " It will use fewer threads.", ""))
            .withStatements(
                List.of(
                    "ALTER USER %s WITH MAX_USER_CONNECTIONS %d"
                        .formatted(server.grants().account(), enough))));
  }
}
