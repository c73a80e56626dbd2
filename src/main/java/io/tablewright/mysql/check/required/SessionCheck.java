package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import java.util.List;

/**
 * Sets a connection up as a job does, so that a server which refuses that is not taken for usable.
 */
public final class SessionCheck implements Check {

  @Override
  public String name() {
    return "session";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    Session session = server.session();
    session.applySettings();
    session.execute(
        "DO GET_LOCK('%1$s', 0), RELEASE_LOCK('%1$s')"
            .formatted(TableName.OWN_PREFIX + "check_" + session.id()));
    if (server.isOn("log_bin") && session.number("SELECT @@session.sql_log_bin") == 0) {
      return List.of(
          Finding.fault(
              Reason.BinaryLogUnusable,
              "The account's sessions start with sql_log_bin off.",
              "Remove that statement from init_connect."));
    }
    return List.of(Finding.ok("The server accepts the session settings and user locks."));
  }
}
