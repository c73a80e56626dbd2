package io.tablewright.mysql.check.advisory;

import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.process.ConnectionKiller;
import java.util.ArrayList;
import java.util.List;

/** Warns if the connections that block a cutover cannot be named, or not be killed. */
public final class BlockerCheck implements Check {
  private static final String INSTRUMENT = "wait/lock/metadata/sql/mdl";

  @Override
  public String name() {
    return "blockers";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    List<Finding> warnings = new ArrayList<>();
    Grants grants = server.grants();
    String unseen =
        "so the connections that block a cutover are not named, and cutover.forceAfter kills"
            + " nothing.";
    if (!server.isOn("performance_schema")) {
      warnings.add(
          Finding.warning(
              "The performance schema is off, " + unseen,
              server.platform().howToSetAtStart("performance_schema", "ON")));
    }
    if (!grants.has("SELECT", "performance_schema")) {
      warnings.add(
          Finding.warning("The account cannot read the performance schema, " + unseen, "")
              .withStatements(List.of(grants.statement("SELECT", "performance_schema.*"))));
    } else if (server
        .queryIfAllowed(
            "SELECT ENABLED FROM performance_schema.setup_instruments WHERE NAME = '%s'"
                .formatted(INSTRUMENT),
            row -> row.text(0))
        .orElse(List.of())
        .contains("NO")) {
      warnings.add(
          Finding.warning("The performance schema does not record metadata locks, " + unseen, "")
              .withStatements(
                  List.of(
                      "UPDATE performance_schema.setup_instruments SET ENABLED = 'YES' WHERE NAME = '%s'"
                          .formatted(INSTRUMENT))));
    }
    ConnectionKiller.missingGrant(grants, server.platform())
        .ifPresent(
            grant ->
                warnings.add(
                    Finding.warning(
                            "The account cannot kill other accounts' connections, so"
                                + " cutover.forceAfter does not work.",
                            "")
                        .withStatements(List.of(grant))));
    return warnings.isEmpty()
        ? List.of(Finding.ok("Connections that block a cutover can be named and killed."))
        : warnings;
  }
}
