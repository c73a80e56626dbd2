package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.Grants;
import java.util.List;

/** Requires the privileges that all work needs. */
public final class GrantCheck implements Check {

  @Override
  public String name() {
    return "grants";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    Grants grants = server.grants();
    List<String> missing = grants.missingFor(server.endpoint().database());
    return List.of(
        missing.isEmpty()
            ? Finding.ok("%s has the privileges that all work needs.".formatted(grants.account()))
            : Finding.fault(
                    Reason.MissingPrivilege,
                    "The account %s lacks privileges.%s"
                        .formatted(server.endpoint().user(), grants.wildcardNote()),
                    "")
                .withStatements(missing));
  }
}
