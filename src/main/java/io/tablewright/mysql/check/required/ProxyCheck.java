package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.Session;
import java.util.List;

/**
 * Refuses ProxySQL, which shares server connections between clients and takes KILL to mean its own
 * sessions. A proxy that gives each client one server connection, as MySQL Router does, is
 * accepted.
 */
public final class ProxyCheck implements Check {

  @Override
  public String name() {
    return "proxy";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    Session session = server.session();
    // ProxySQL answers exactly this text itself.
    if (session.text("select @@version_comment limit 1").contains("ProxySQL")) {
      return List.of(
          Finding.fault(
              Reason.UnsupportedServer,
              "The address leads to ProxySQL, through which table locks and KILL do not reach the"
                  + " intended connections.",
              "Point the shard at the primary itself. The application can keep using ProxySQL."));
    }
    return List.of(
        Finding.ok(
            session.handshakeId() == session.number("SELECT CONNECTION_ID()")
                ? "No proxy was detected."
                : "A proxy such as MySQL Router answers at this address. It must lead every"
                    + " connection to the primary."));
  }
}
