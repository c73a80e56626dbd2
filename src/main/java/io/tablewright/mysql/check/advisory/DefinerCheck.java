package io.tablewright.mysql.check.advisory;

import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.platform.Platform;
import io.tablewright.mysql.sql.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Warns of triggers and views that the account could not create again with the same definer. */
public final class DefinerCheck implements Check {
  private static final int MAX_DEFINERS = 20;
  private static final Set<String> SYSTEM_USERS =
      Set.of("root", "mysql.sys", "rdsadmin", "azure_superuser");

  private record Definer(String account, String example, long objects) {}

  @Override
  public String name() {
    return "definers";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    String database = Sql.text(server.info().fold(server.endpoint().database()));
    List<Definer> definers =
        server
            .session()
            .query(
                """
                SELECT DEFINER, MIN(object), COUNT(*) FROM (
                  SELECT DEFINER, CONCAT('trigger ', TRIGGER_NAME) object FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = %1$s
                  UNION ALL SELECT DEFINER, CONCAT('view ', TABLE_NAME) FROM information_schema.VIEWS WHERE TABLE_SCHEMA = %1$s) objects
                WHERE DEFINER <> CURRENT_USER() GROUP BY DEFINER ORDER BY DEFINER LIMIT %2$d\
                """
                    .formatted(database, MAX_DEFINERS),
                row -> new Definer(row.text(0), row.text(1), row.number(2)));
    List<Finding> warnings =
        definers.stream().flatMap(definer -> warning(server, definer).stream()).toList();
    return warnings.isEmpty()
        ? List.of(Finding.ok("Triggers and views can keep their definers."))
        : warnings;
  }

  private static Optional<Finding> warning(CheckedServer server, Definer definer) {
    Grants grants = server.grants();
    List<String> missing = new ArrayList<>();
    if (!grants.hasAny("SUPER", "SET_USER_ID", "SET_ANY_DEFINER")) {
      missing.add(server.version() < 80200 ? "SET_USER_ID" : "SET_ANY_DEFINER");
    }
    boolean needsSystemUser =
        server.version() >= 80016
            && !grants.hasEverywhere("SYSTEM_USER")
            && isSystemAccount(server, definer.account());
    if (needsSystemUser) {
      missing.add("SYSTEM_USER");
    }
    if (missing.isEmpty()) {
      return Optional.empty();
    }
    String message =
        "%s is the definer of %s%s. Work that creates such a trigger or view again needs %s."
            .formatted(
                definer.account(),
                definer.example(),
                definer.objects() > 1 ? " and %d more".formatted(definer.objects() - 1) : "",
                String.join(" and ", missing));
    boolean ungrantable =
        server.platform() == Platform.AZURE || (server.platform().isManaged() && needsSystemUser);
    return Optional.of(
        ungrantable
            ? Finding.warning(message, server.platform().howToReplaceDefiner())
            : Finding.warning(message, "")
                .withStatements(List.of(grants.statement(String.join(", ", missing), "*.*"))));
  }

  /**
   * Other accounts' privileges are visible only with access to the mysql database, so the name may
   * have to do.
   */
  private static boolean isSystemAccount(CheckedServer server, String account) {
    int at = Math.max(0, account.lastIndexOf('@'));
    String user = account.substring(0, at);
    List<String> privileges =
        server
            .session()
            .query(
                "SELECT PRIVILEGE_TYPE FROM information_schema.USER_PRIVILEGES WHERE GRANTEE = "
                    + Sql.text(
                        "'%s'@'%s'"
                            .formatted(
                                user, account.substring(Math.min(at + 1, account.length())))),
                row -> row.text(0));
    return privileges.isEmpty() ? SYSTEM_USERS.contains(user) : privileges.contains("SYSTEM_USER");
  }
}
