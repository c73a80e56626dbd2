package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import java.util.List;
import java.util.stream.Stream;

/** Refuses a replica. An Aurora reader shows what it is only by {@code innodb_read_only}. */
public final class WritableCheck implements Check {

  @Override
  public String name() {
    return "writable";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    return List.of(
        Stream.of("read_only", "innodb_read_only")
            .filter(server::isOn)
            .findFirst()
            .map(
                variable ->
                    Finding.fault(
                        Reason.ServerReadOnly,
                        "The server is read-only (%s is on).".formatted(variable),
                        variable.equals("read_only") || server.platform().isManaged()
                            ? server.platform().howToReachPrimary()
                            : "Restart the server without --innodb-read-only."))
            .orElse(Finding.ok("The server accepts writes.")));
  }
}
