package io.tablewright.mysql.connection;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The privileges of the connected account and of its active roles, parsed from SHOW GRANTS. */
public final class Grants {
  private static final List<String> ON_SERVER = List.of("REPLICATION SLAVE", "REPLICATION CLIENT");

  /** Without TRIGGER, a table's triggers would be invisible to us, and lost at cutover. */
  public static final List<String> ON_DATABASE =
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

  /**
   * A grant or a partial revoke. {@code databases} is null if it applies to the whole server, and
   * {@code name} is then empty.
   */
  private record GrantLine(
      boolean grants,
      Set<String> privileges,
      String name,
      @Nullable Pattern databases,
      String account) {
    /** MySQL prefers the name whose first wildcard comes latest, and one without any to all. */
    int precedence() {
      Matcher literal = LITERAL_START.matcher(name);
      return literal.lookingAt() && literal.end() < name.length()
          ? literal.end()
          : Integer.MAX_VALUE;
    }

    boolean names(String privilege) {
      return privileges.contains(privilege) || privileges.contains("ALL PRIVILEGES");
    }
  }

  private static final String EVERYWHERE = "*.*";
  private static final Pattern LITERAL_START = Pattern.compile("(?:\\\\.|[^%_])*+");

  private final List<String> printed;
  private final List<GrantLine> lines;

  /** With partial_revokes on, MySQL takes the database name of a grant literally. */
  private final boolean partialRevokes;

  private Grants(List<String> printed, boolean partialRevokes) {
    this.printed = printed;
    this.partialRevokes = partialRevokes;
    lines =
        printed.stream()
            .map(LINE::matcher)
            .filter(Matcher::matches)
            .map(
                line ->
                    new GrantLine(
                        line.group(1).equals("GRANT"),
                        Set.copyOf(List.of(line.group(2).split(", ?"))),
                        requireNonNullElse(line.group(3), "").replace("``", "`"),
                        line.group(3) == null
                            ? null
                            : databases(line.group(3).replace("``", "`"), partialRevokes),
                        line.group(4)))
            .toList();
  }

  public static Grants read(Session session) {
    return new Grants(
        session.query("SHOW GRANTS", row -> row.text(0)),
        session.number("SELECT 0 /*!80016 + @@global.partial_revokes */") != 0);
  }

  private static Pattern databases(String name, boolean literal) {
    return literal
        ? Pattern.compile(name, Pattern.LITERAL | Pattern.CASE_INSENSITIVE)
        : wildcard(name);
  }

  /** The databases to which a grant on this name applies, without partial_revokes. */
  public static Pattern wildcard(String pattern) {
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

  /** Whether the server has partial_revokes on. */
  public boolean allowsPartialRevokes() {
    return partialRevokes;
  }

  /** Whether the privilege holds on every database. */
  public boolean hasEverywhere(String privilege) {
    return lines.stream().anyMatch(line -> line.databases() == null && line.names(privilege))
        && lines.stream().noneMatch(line -> !line.grants() && line.names(privilege));
  }

  /** Whether the privilege holds on all of the database. */
  public boolean has(String privilege, String database) {
    Optional<GrantLine> onlyEffective = onlyEffectiveGrant(database);
    List<GrantLine> relevant =
        lines.stream()
            .filter(line -> line.names(privilege))
            .filter(
                line -> line.databases() == null || line.databases().matcher(database).matches())
            .filter(
                line ->
                    line.databases() == null
                        || onlyEffective.isEmpty()
                        || onlyEffective.get().equals(line))
            .toList();
    return !relevant.isEmpty() && relevant.stream().allMatch(GrantLine::grants);
  }

  /**
   * If several grants match a database, MySQL applies only one of them. Counting the others would
   * take hidden triggers or events for absent. With roles, it has other rules.
   */
  private Optional<GrantLine> onlyEffectiveGrant(String database) {
    List<GrantLine> matching =
        lines.stream()
            .filter(
                line ->
                    line.grants()
                        && line.databases() != null
                        && line.databases().matcher(database).matches())
            .toList();
    return partialRevokes
            || matching.size() < 2
            || printed.stream().anyMatch(line -> line.startsWith("GRANT `"))
        ? Optional.empty()
        : matching.stream().max(Comparator.comparingInt(GrantLine::precedence));
  }

  /** Whether a dynamic privilege, such as CONNECTION_ADMIN, is held. Any of the names will do. */
  public boolean hasAny(String... privileges) {
    return Stream.of(privileges).anyMatch(this::hasEverywhere);
  }

  /** Whether the account may call a stored procedure, whose name is given as database.procedure. */
  public boolean mayCall(String procedure) {
    String[] parts = procedure.split("\\.", 2);
    String grant = " ON PROCEDURE %s.%s TO ".formatted(Sql.name(parts[0]), Sql.name(parts[1]));
    return has("EXECUTE", parts[0])
        || printed.stream().anyMatch(line -> line.contains("EXECUTE") && line.contains(grant));
  }

  /** The quoted name of the account. */
  public String account() {
    return lines.stream().map(GrantLine::account).findFirst().orElse("CURRENT_USER");
  }

  /** The statement that gives the account these privileges on an object such as {@code *.*}. */
  public String statement(String privileges, String object) {
    return "GRANT %s ON %s TO %s".formatted(privileges, object, account());
  }

  /** The GRANT statements that the account still needs for a job on the database. */
  public List<String> missingFor(String database) {
    List<String> server = ON_SERVER.stream().filter(needed -> !hasEverywhere(needed)).toList();
    return Stream.concat(
            grantOf(server, EVERYWHERE).stream(), missingOn(database, ON_DATABASE).stream())
        .toList();
  }

  /** The GRANT statement for those of the privileges that do not hold on the database, if any. */
  public List<String> missingOn(String database, List<String> privileges) {
    // Each work has a scratch database of its own, so a grant on one name would not help the next.
    String object =
        !database.startsWith(TableName.OWN_PREFIX)
            ? Sql.name(nameToGrantOn(database)) + ".*"
            : partialRevokes ? EVERYWHERE : "`\\_tw\\_%`.*";
    return grantOf(privileges.stream().filter(needed -> !has(needed, database)).toList(), object);
  }

  /**
   * A grant on the plain name could be overruled by a pattern, or overrule that pattern's
   * privileges.
   */
  private String nameToGrantOn(String database) {
    return lines.stream()
        .filter(
            line ->
                !partialRevokes
                    && line.grants()
                    && line.databases() != null
                    && line.databases().matcher(database).matches())
        .max(Comparator.comparingInt(GrantLine::precedence))
        .map(GrantLine::name)
        .filter(name -> !name.equals("%"))
        .orElse(database);
  }

  private List<String> grantOf(List<String> privileges, String object) {
    return privileges.isEmpty()
        ? List.of()
        : List.of(statement(String.join(", ", privileges), object));
  }

  /** A sentence that explains why a grant with a wildcard has no effect, or an empty text. */
  public String wildcardNote() {
    return partialRevokes
        ? " With partial_revokes on, MySQL ignores wildcards and escapes in a grant's database"
            + " name."
        : "";
  }

  /**
   * Throws unless the account has every privilege that a job needs on the named database. The
   * remedy lists the missing GRANT statements.
   */
  public void require(Endpoint endpoint, String name) {
    List<String> statements = missingFor(name);
    if (!statements.isEmpty()) {
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "On %s, the account %s lacks privileges.%s"
                  .formatted(endpoint, endpoint.user(), wildcardNote()))
          .withRemedy("Run %s.".formatted(String.join("; ", statements)));
    }
  }
}
