package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import java.util.List;

/** Requires a server that can rename a locked table, which is how every cutover works. */
public final class VersionCheck implements Check {
  private static final int OLDEST_VERSION = 80013;

  @Override
  public String name() {
    return "version";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    String version = server.variable("version");
    if (version.contains("MariaDB")) {
      return List.of(
          Finding.fault(
              Reason.UnsupportedServer,
              "The server is MariaDB (%s), which cannot rename a locked table.".formatted(version),
              "Use MySQL 8.0.13 or later."));
    }
    return List.of(
        server.version() < OLDEST_VERSION
            ? Finding.fault(
                Reason.UnsupportedServer,
                "The server runs MySQL %s, which cannot rename a locked table.".formatted(version),
                "Upgrade to 8.0.13 or later.")
            : Finding.ok("%s, %s.".formatted(version, server.platform().title())));
  }
}
