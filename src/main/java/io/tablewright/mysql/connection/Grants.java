package io.tablewright.mysql.connection;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The privileges of the connected account and of its active roles, parsed from SHOW GRANTS. */
public final class Grants {
  private static final List<String> ON_SERVER = List.of("REPLICATION SLAVE", "REPLICATION CLIENT");

  /** Without TRIGGER, a table's triggers would be invisible to us, and lost at cutover. */
  private static final List<String> ON_DATABASE =
      List.of(
          "SELECT",
          "INSERT",
          "UPDATE",
          "DELETE",
          "CREATE",
          "DROP",
          "ALTER",
          "INDEX",
          "REFERENCES",
          "TRIGGER",
          "LOCK TABLES",
          "CREATE TEMPORARY TABLES");

  private static final Pattern LINE =
      Pattern.compile(
          "(GRANT|REVOKE) (.+?) ON (?:\\*|`((?:[^`]|``)+)`)\\.\\* (?:TO|FROM) (.*?)(?: WITH GRANT"
              + " OPTION)?");

  /** A grant or a partial revoke. {@code databases} is null if it applies to the whole server. */
  private record GrantLine(
      boolean grants, Set<String> privileges, @Nullable Pattern databases, String account) {
    boolean names(String privilege) {
      return privileges.contains(privilege) || privileges.contains("ALL PRIVILEGES");
    }
  }

  private final List<GrantLine> lines;

  private Grants(List<GrantLine> lines) {
    this.lines = lines;
  }

  public static Grants read(Session session) {
    return new Grants(
        session.query("SHOW GRANTS", row -> LINE.matcher(row.text(0))).stream()
            .filter(Matcher::matches)
            .map(
                line ->
                    new GrantLine(
                        line.group(1).equals("GRANT"),
                        Set.copyOf(List.of(line.group(2).split(", ?"))),
                        line.group(3) == null ? null : wildcard(line.group(3).replace("``", "`")),
                        line.group(4)))
            .toList());
  }

  private static Pattern wildcard(String pattern) {
    StringBuilder regex = new StringBuilder();
    boolean escaped = false;
    for (int i = 0; i < pattern.length(); i++) {
      char c = pattern.charAt(i);
      if (!escaped && (c == '%' || c == '_')) {
        regex.append(c == '%' ? ".*" : ".");
      } else if (escaped || c != '\\') {
        regex.append(Pattern.quote(String.valueOf(c)));
      }
      escaped = !escaped && c == '\\';
    }
    return Pattern.compile(regex.toString(), Pattern.CASE_INSENSITIVE);
  }

  /** Whether the privilege holds on every database. */
  public boolean hasEverywhere(String privilege) {
    return lines.stream().anyMatch(line -> line.databases() == null && line.names(privilege))
        && lines.stream().noneMatch(line -> !line.grants() && line.names(privilege));
  }

  /** Whether the privilege holds on all of the database. */
  public boolean has(String privilege, String database) {
    List<GrantLine> relevant =
        lines.stream()
            .filter(line -> line.names(privilege))
            .filter(
                line -> line.databases() == null || line.databases().matcher(database).matches())
            .toList();
    return !relevant.isEmpty() && relevant.stream().allMatch(GrantLine::grants);
  }

  /**
   * Throws unless the account has every privilege that a job needs on the named database. The
   * remedy lists the missing GRANT statements.
   */
  public void require(Endpoint endpoint, String name) {
    List<String> statements = new ArrayList<>();
    List<String> server = ON_SERVER.stream().filter(needed -> !hasEverywhere(needed)).toList();
    if (!server.isEmpty()) {
      statements.add("GRANT " + String.join(", ", server) + " ON *.*");
    }
    List<String> database = ON_DATABASE.stream().filter(needed -> !has(needed, name)).toList();
    if (!database.isEmpty()) {
      statements.add("GRANT %s ON %s.*".formatted(String.join(", ", database), Sql.name(name)));
    }
    if (!statements.isEmpty()) {
      String to =
          " TO "
              + lines.stream()
                  .map(GrantLine::account)
                  .findFirst()
                  .orElse(Sql.name(endpoint.user()));
      throw Problem.waiting(
              Reason.MissingPrivilege,
              "On %s, the account %s lacks privileges.".formatted(endpoint, endpoint.user()))
          .withRemedy(
              "Run %s."
                  .formatted(
                      statements.stream().map(statement -> statement + to).collect(joining("; "))));
    }
  }
}
