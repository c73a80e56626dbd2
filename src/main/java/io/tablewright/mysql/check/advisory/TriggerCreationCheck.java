package io.tablewright.mysql.check.advisory;

import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import java.util.List;

/** Warns if the server refuses the triggers that guard a swap or fence a tenant. */
public final class TriggerCreationCheck implements Check {

  @Override
  public String name() {
    return "triggers";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    return List.of(
        server.isOn("log_bin_trust_function_creators") || server.grants().hasEverywhere("SUPER")
            ? Finding.ok("The account may create triggers.")
            : Finding.warning(
                "The account may not create triggers. Work needs that for a table with triggers,"
                    + " foreign keys or named checks, and to move a tenant or more than 50 tables.",
                server.platform().howToSet("log_bin_trust_function_creators", "ON")));
  }
}
