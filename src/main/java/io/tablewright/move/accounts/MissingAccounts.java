package io.tablewright.move.accounts;

import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.ddl.StoredSql;
import io.tablewright.transfer.plan.NoteText;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Finds the accounts, roles and definers that can use the moved databases on the source, and that a
 * target lacks. It writes the statements that would create them, and runs none.
 */
public final class MissingAccounts {
  private static final int MAX_ACCOUNTS_EXAMINED = 500;

  /** Keeps the plan within the size of a resource's status. */
  private static final int MAX_STATEMENT_CHARACTERS = 32 * 1024;

  /** A line of SHOW GRANTS, in parts: {@code GRANT SELECT ON}, the database, and the rest. */
  private static final Pattern GRANT =
      Pattern.compile(
          "(?s)(?<head>(?:GRANT|REVOKE) (?:%1$s|(?! ON )[^`])++ ON (?:(?:FUNCTION|PROCEDURE) )?)(?<database>\\*|%1$s)(?<rest>\\.(?<object>\\*|%1$s) (?:TO|FROM) .*)"
              .formatted(StoredSql.NAME));

  private static final Pattern DATA_PRIVILEGE =
      Pattern.compile("\\b(ALL|SELECT|INSERT|UPDATE|DELETE|EXECUTE)\\b");
  private static final int NO_SUCH_GRANT = 1141;
  private static final String ROLE_GRANT = "GRANT `";
  private static final String PARTIAL_REVOKE = "REVOKE ";

  private final OwnedDatabase source;
  private final Set<String> furtherDatabases;
  private final List<String> notes = new ArrayList<>();
  private final List<String> statements = new ArrayList<>();
  private final Map<ServerAccount, List<String>> grants = new HashMap<>();
  private int characters;
  private boolean sourceAllowsPartialRevokes;

  private MissingAccounts(OwnedDatabase source, Set<String> furtherDatabases) {
    this.furtherDatabases = furtherDatabases;
    this.source = source;
  }

  public static MissingAccounts find(
      OwnedDatabase source, List<OwnedDatabase> targets, ResolvedMove move, Set<String> definers) {
    MissingAccounts found = new MissingAccounts(source, move.otherDatabases().keySet());
    List<OwnedDatabase> elsewhere =
        targets.stream()
            .filter(target -> !target.server().uuid().equals(source.server().uuid()))
            .toList();
    if (move.mode() == Mode.Move && !elsewhere.isEmpty()) {
      found.compare(elsewhere, definers);
    }
    return found;
  }

  private void compare(List<OwnedDatabase> targets, Set<String> definers) {
    Optional<List<ServerAccount>> onSource = ServerAccount.readAll(source);
    sourceAllowsPartialRevokes = source.read(Grants::read).allowsPartialRevokes();
    for (OwnedDatabase target : targets) {
      Optional<List<ServerAccount>> onTarget =
          onSource.isEmpty() ? Optional.empty() : ServerAccount.readAll(target);
      if (onTarget.isEmpty()) {
        notes.add(
            "Accounts are not moved, and were not compared, which needs SELECT ON mysql.* on every server.%s"
                .formatted(
                    definers.isEmpty()
                        ? ""
                        : " The targets need these definers: %s."
                            .formatted(NoteText.list(definers.stream().sorted().toList()))));
        return;
      }
      Set<String> present = onTarget.get().stream().map(ServerAccount::name).collect(toSet());
      List<ServerAccount> lacking =
          onSource.orElseThrow().stream()
              .filter(account -> !present.contains(account.name()))
              .toList();
      if (lacking.size() > MAX_ACCOUNTS_EXAMINED) {
        notes.add(
            "%s lacks %d of the source's accounts. Only the first %d were examined."
                .formatted(target, lacking.size(), MAX_ACCOUNTS_EXAMINED));
      }
      writeNotesAndStatements(
          target,
          needed(
              onSource.orElseThrow(),
              lacking.stream().limit(MAX_ACCOUNTS_EXAMINED).toList(),
              definers));
    }
  }

  /**
   * The definers, the accounts that have a privilege on the database themselves or through roles,
   * and the roles that any of those hold.
   */
  private List<ServerAccount> needed(
      List<ServerAccount> all, List<ServerAccount> lacking, Set<String> definers) {
    Set<ServerAccount> needed = new HashSet<>();
    for (ServerAccount account : lacking) {
      Set<ServerAccount> withRoles = withRoles(account, all);
      if (definers.contains(account.name())
          || withRoles.stream()
              .flatMap(each -> grantsOf(each).stream())
              .anyMatch(this::givesAccess)) {
        needed.addAll(withRoles);
      }
    }
    return lacking.stream().filter(needed::contains).toList();
  }

  private Set<ServerAccount> withRoles(ServerAccount account, List<ServerAccount> all) {
    List<ServerAccount> found = new ArrayList<>(List.of(account));
    for (int i = 0; i < found.size(); i++) {
      for (String line : grantsOf(found.get(i))) {
        if (line.startsWith(ROLE_GRANT)) {
          all.stream()
              .filter(role -> !found.contains(role) && line.contains(role.sql()))
              .forEach(found::add);
        }
      }
    }
    return Set.copyOf(found);
  }

  private List<String> grantsOf(ServerAccount account) {
    return grants.computeIfAbsent(account, this::readGrants);
  }

  private List<String> readGrants(ServerAccount account) {
    try {
      return source.read(
          session -> session.query("SHOW GRANTS FOR " + account.sql(), row -> row.text(0)));
    } catch (SqlError e) {
      if (e.code() == NO_SUCH_GRANT) {
        return List.of(); // The account has just been dropped.
      }
      throw e;
    }
  }

  private boolean givesAccess(String line) {
    Matcher grant = GRANT.matcher(line);
    return grant.matches()
        && line.startsWith("GRANT")
        && (grant.group("database").equals("*")
            ? DATA_PRIVILEGE.matcher(grant.group("head")).find()
            : isOn(grant, source.name()) || isOnFurther(grant));
  }

  private boolean isOnFurther(Matcher grant) {
    return furtherDatabases.stream().anyMatch(database -> isOn(grant, database));
  }

  /** In a grant on a whole database, its name is a pattern, unless partial_revokes is on. */
  private boolean isOn(Matcher grant, String database) {
    String name =
        grant
            .group("database")
            .substring(1, grant.group("database").length() - 1)
            .replace("``", "`");
    return source.server().fold(name).equals(database)
        || (!sourceAllowsPartialRevokes
            && grant.group("object").equals("*")
            && Grants.wildcard(name).matcher(database).matches());
  }

  /**
   * The line as the target needs it, or nothing if it grants only what stays behind. Every REVOKE
   * is kept, because it limits a global grant, which is kept too.
   */
  private Set<String> forTarget(String line, OwnedDatabase target) {
    Matcher grant = GRANT.matcher(line);
    if (line.startsWith(ROLE_GRANT) || !grant.matches() || grant.group("database").equals("*")) {
      return line.startsWith("GRANT USAGE ON *.*") || line.startsWith("GRANT PROXY ")
          ? Set.of()
          : Set.of(line + ";");
    }
    Set<String> lines = new LinkedHashSet<>();
    if (isOn(grant, source.name())) {
      String database =
          target.name().equals(source.name()) ? grant.group("database") : Sql.name(target.name());
      lines.add(grant.group("head") + database + grant.group("rest") + ";");
    }
    if (isOnFurther(grant) || line.startsWith(PARTIAL_REVOKE)) {
      lines.add(line + ";");
    }
    return lines;
  }

  private void writeNotesAndStatements(OwnedDatabase target, List<ServerAccount> accounts) {
    if (accounts.isEmpty()) {
      return;
    }
    notes.add(
        "%s lacks these accounts, which the move does not create: %s. Run the plan's account statements there, and set the passwords."
            .formatted(target, NoteText.list(accounts.stream().map(ServerAccount::name).toList())));
    add(
        "-- On %s. A grant on a table or a routine works once the move has created it."
            .formatted(target));
    accounts.forEach(account -> add(account.createStatement(target.server().version())));
    for (ServerAccount account : accounts) {
      addAllOrNone(
          grantsOf(account).stream()
              .flatMap(line -> forTarget(line, target).stream())
              .distinct()
              .toList());
    }
    accounts.forEach(account -> defaultRoles(account).ifPresent(this::add));
    notePartialRevokes(target, accounts);
    Set<String> plugins =
        Set.copyOf(
            target.read(
                session ->
                    session.query(
                        "SELECT PLUGIN_NAME FROM information_schema.PLUGINS WHERE PLUGIN_STATUS ="
                            + " 'ACTIVE'",
                        row -> row.text(0))));
    Stream<String> unsupported =
        accounts.stream()
            .filter(account -> !account.locked() && !plugins.contains(account.plugin()))
            .map(account -> "%s (%s)".formatted(account.name(), account.plugin()));
    NoteText.add(
        notes,
        "%s lacks the authentication plugin of these accounts, so their clients must support its default plugin"
            .formatted(target),
        unsupported);
  }

  private void notePartialRevokes(OwnedDatabase target, List<ServerAccount> accounts) {
    List<String> restricted =
        accounts.stream()
            .filter(
                account ->
                    grantsOf(account).stream().anyMatch(line -> line.startsWith(PARTIAL_REVOKE)))
            .map(ServerAccount::name)
            .toList();
    if (!restricted.isEmpty() && !target.read(Grants::read).allowsPartialRevokes()) {
      notes.add(
          "%s has partial_revokes off, so the REVOKE statements would fail, and leave these accounts more privileges than they have on the source: %s. Turn it on before you run the account statements. %s"
              .formatted(
                  target,
                  NoteText.list(restricted),
                  target.server().version() >= 80016
                      ? target.server().platform().howToSet("partial_revokes", "ON")
                      : "That needs MySQL 8.0.16 or later."));
    }
  }

  private Optional<String> defaultRoles(ServerAccount account) {
    List<String> roles =
        source.read(
            session ->
                session.query(
                    "SELECT DEFAULT_ROLE_USER, DEFAULT_ROLE_HOST FROM mysql.default_roles WHERE USER = %s AND HOST = %s ORDER BY 1, 2"
                        .formatted(Sql.text(account.user()), Sql.text(account.host())),
                    row -> Sql.name(row.text(0)) + "@" + Sql.name(row.text(1))));
    return roles.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "SET DEFAULT ROLE %s TO %s;".formatted(String.join(", ", roles), account.sql()));
  }

  private void add(String statement) {
    addAllOrNone(List.of(statement));
  }

  /** A GRANT whose REVOKE was cut off would give more privileges than the source does. */
  private void addAllOrNone(List<String> group) {
    if (characters <= MAX_STATEMENT_CHARACTERS) {
      characters += group.stream().mapToInt(String::length).sum();
      if (characters <= MAX_STATEMENT_CHARACTERS) {
        statements.addAll(group);
      } else {
        statements.add(
            "-- Further statements are left out. SHOW GRANTS on the source lists the rest.");
      }
    }
  }

  public Plan addTo(Plan plan) {
    return plan.withNotes(notes).withAccountStatements(statements);
  }
}
