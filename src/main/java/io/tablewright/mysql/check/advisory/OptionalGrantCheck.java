package io.tablewright.mysql.check.advisory;

import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Warns of each missing privilege that only some work needs. */
public final class OptionalGrantCheck implements Check {
  private static final List<String> VIEWS = List.of("CREATE VIEW", "SHOW VIEW");

  @Override
  public String name() {
    return "further grants";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    Grants grants = server.grants();
    List<Finding> warnings =
        Stream.of(
                warning(
                    "Migrations with triggers, foreign keys, checks or views, and declared schemas,"
                        + " need scratch databases."
                        + grants.wildcardNote(),
                    grants.missingOn(
                        TableName.OWN_PREFIX + "0".repeat(12),
                        Stream.concat(Grants.ON_DATABASE.stream(), VIEWS.stream()).toList())),
                warning(
                    "Work on a database with views needs privileges on them.",
                    grants.missingOn(server.endpoint().database(), VIEWS)),
                global(
                    grants,
                    "PROCESS",
                    "Without PROCESS, a child table in a database that the account cannot see goes"
                        + " unnoticed."),
                global(
                    grants,
                    "XA_RECOVER_ADMIN",
                    "Without XA_RECOVER_ADMIN, a move of a tenant or of more than 50 tables needs"
                        + " allowUnsafe."))
            .flatMap(Optional::stream)
            .toList();
    return warnings.isEmpty()
        ? List.of(Finding.ok("The account has the privileges for scratch databases, views and XA."))
        : warnings;
  }

  private static Optional<Finding> global(Grants grants, String privilege, String message) {
    return warning(
        message,
        grants.hasEverywhere(privilege) ? List.of() : List.of(grants.statement(privilege, "*.*")));
  }

  private static Optional<Finding> warning(String message, List<String> statements) {
    return statements.isEmpty()
        ? Optional.empty()
        : Optional.of(Finding.warning(message, "").withStatements(statements));
  }
}
