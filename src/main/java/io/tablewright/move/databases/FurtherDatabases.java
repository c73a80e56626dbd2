package io.tablewright.move.databases;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.ConnectionBudget;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The databases of {@code spec.databases}, as the two servers show them now.
 *
 * <p>Until the cutover is decided, they are those that the ledgers record and those that match now,
 * so a new database joins the move as a new table does. After that, and in a revert, they are the
 * recorded ones. {@link #endpoints} refuses as little as it can, so that a move can always be
 * cancelled. {@link #check} has the refusals.
 */
public final class FurtherDatabases {
  private final List<String> patterns;
  private final WorkId work;
  private final ServerDatabases source;
  private final ServerDatabases target;
  private final Set<String> recorded = new TreeSet<>();

  /** Reads both servers. The endpoints are the Keyspaces' own databases. */
  public FurtherDatabases(List<String> patterns, WorkId work, Endpoint from, Endpoint to) {
    this.patterns = patterns;
    this.work = work;
    source = ServerDatabases.read(from, work);
    target = ServerDatabases.read(to, work);
    for (ServerDatabases server : List.of(source, target)) {
      for (String name :
          server.matched().map(CutoverState.MatchedDatabases::moved).orElse(List.of())) {
        // The application's account may be able to edit the ledger, but not the resource.
        new LedgerRow(server.endpoint().database(), work)
            .require(
                isAskedFor(name),
                "it moves database " + name + ", which the resource does not ask for");
        recorded.add(name);
      }
    }
  }

  private boolean isAskedFor(String name) {
    return !TableName.isReservedDatabase(name)
        && patterns.stream()
            .anyMatch(
                pattern ->
                    TableName.matchesGlob(
                        pattern.toLowerCase(Locale.ROOT), name.toLowerCase(Locale.ROOT)));
  }

  private List<String> matchesOn(ServerDatabases server) {
    return patterns.stream()
        .flatMap(pattern -> server.matching(pattern).stream())
        .distinct()
        .sorted()
        .toList();
  }

  private boolean isDecided() {
    return Stream.of(source, target)
        .anyMatch(
            server ->
                server.stage() == Ledger.Stage.DECIDED || server.stage() == Ledger.Stage.COMPLETED);
  }

  /** The databases' names, in a fixed order. */
  public List<String> names() {
    Set<String> names = new TreeSet<>(recorded);
    if (!work.isRevert() && !isDecided()) {
      names.addAll(matchesOn(source));
    }
    return List.copyOf(names);
  }

  /**
   * The databases that exist on the source's server, then those that exist on the target's. New
   * ones are left out if any cannot be used, since an error in connecting would prevent recovery
   * and cancelling.
   */
  public List<Endpoint> endpoints() {
    List<String> names = canOpenNewDatabases() ? names() : List.copyOf(recorded);
    List<Endpoint> endpoints = new ArrayList<>();
    for (ServerDatabases server : List.of(source, target)) {
      for (String name : names) {
        if (server.has(name)) {
          endpoints.add(server.endpoint().inDatabase(name));
        } else if (isDecided() && target.stage() != Ledger.Stage.COMPLETED) {
          throw missing(server, name)
              .withRemedy("Restore it, so that the cutover can be finished.");
        }
      }
    }
    return endpoints;
  }

  private boolean canOpenNewDatabases() {
    try {
      checkNewDatabases();
      return true;
    } catch (Problem _reportedByCheck) {
      return false;
    }
  }

  /**
   * Throws unless the databases can be moved, and {@code opened} has each of them on the source.
   */
  public void check(List<String> opened) {
    if (work.isRevert()) {
      checkRevert();
      return;
    }
    patterns.forEach(this::checkPattern);
    for (String name : names()) {
      if (!source.has(name)) {
        throw missing(source, name).withRemedy("Restore it, or cancel the move.");
      }
      if (!opened.contains(name)) {
        checkNewDatabases();
        throw Problem.waiting(
            Reason.DefinitionChanged,
            "Database %s was created on %s, and is being added to the move."
                .formatted(name, source.endpoint().address()));
      }
    }
  }

  private void checkNewDatabases() {
    List<String> added = names().stream().filter(name -> !recorded.contains(name)).toList();
    if (added.isEmpty()) {
      return;
    }
    if (source.uuid().equals(target.uuid())) {
      throw Problem.failure(
              Reason.SourceIsTarget,
              "The further databases keep their names, and both Keyspaces are on one server.")
          .withRemedy("Choose a target on another server, or remove databases.");
    }
    if (names().size() > MoveSelection.MAX_DATABASES) {
      throw Problem.needsAction(
              Reason.LimitExceeded,
              "%d databases match, and a move takes at most %d."
                  .formatted(names().size(), MoveSelection.MAX_DATABASES))
          .withRemedy("Cancel the move, and divide them among several.");
    }
    added.forEach(this::checkNewDatabase);
    Stream.of(source, target).forEach(this::requireFreeConnections);
  }

  private void checkPattern(String pattern) {
    Grants grants = source.grants();
    if (MoveSelection.isPattern(pattern) && !grants.hasAny("SHOW DATABASES", "SELECT")) {
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "On %s, the account may not see every database that matches %s."
                  .formatted(source.endpoint().address(), pattern))
          .withRemedy("Run %s.".formatted(grants.statement("SHOW DATABASES", "*.*")));
    }
    if (TableName.isReservedDatabase(pattern)) {
      throw Problem.failure(
              Reason.UnsupportedTable,
              "Database %s is MySQL's or Tablewright's own, and cannot be moved."
                  .formatted(pattern))
          .withRemedy(
              "Remove it from databases. The plan has the statements that create the accounts.");
    }
    if (source.matching(pattern).isEmpty()
        && !source.isOwn(pattern)
        && !(MoveSelection.isPattern(pattern)
            && TableName.matchesGlob(pattern, source.endpoint().database()))) {
      throw missing(source, pattern)
          .withRemedy(
              "Check its name and the account's grants. To change databases, cancel the move"
                  + " first.");
    }
  }

  private void checkNewDatabase(String name) {
    if (target.isOwn(name)
        || (target.ignoresCase() && names().stream().filter(name::equalsIgnoreCase).count() > 1)) {
      throw Problem.needsAction(
              Reason.SourceIsTarget,
              "Two databases would have the name %s on %s."
                  .formatted(name, target.endpoint().address()))
          .withRemedy("Cancel the move, and leave one of them out.");
    }
    for (ServerDatabases server : List.of(source, target)) {
      Endpoint database = server.endpoint().inDatabase(name);
      server.grants().require(database, name);
      if (server.isReadOnly(name)) {
        throw Problem.needsAction(
                Reason.ServerReadOnly,
                "%s is read-only, and a move keeps its ledger there.".formatted(database))
            .withRemedy("Run ALTER DATABASE %s READ ONLY = 0.".formatted(Sql.name(name)));
      }
    }
  }

  private static Problem missing(ServerDatabases server, String name) {
    return Problem.needsAction(
        Reason.DatabaseNotFound,
        "%s has no database %s that the account can see."
            .formatted(server.endpoint().address(), name));
  }

  /** The move must not take the connections that the application needs. */
  private void requireFreeConnections(ServerDatabases server) {
    int needed = ConnectionBudget.neededFor(1) * (names().size() + 1);
    if (server.freeConnections() < needed) {
      throw Problem.needsAction(
              Reason.TooFewConnections,
              "%s has %d connections free, and a move of %d databases needs %d."
                  .formatted(
                      server.endpoint().address(),
                      server.freeConnections(),
                      names().size() + 1,
                      needed))
          .withRemedy("Raise max_connections.");
    }
  }

  /** A revert would route the application away from a database that was created since the move. */
  private void checkRevert() {
    List<String> known = new ArrayList<>(recorded);
    source.matched().ifPresent(matched -> known.addAll(matched.preexisting()));
    Stream.concat(
            recorded.stream().filter(name -> !source.has(name) || !target.has(name)),
            matchesOn(source).stream()
                .filter(name -> known.stream().noneMatch(name::equalsIgnoreCase)))
        .findFirst()
        .ifPresent(
            name -> {
              throw Problem.failure(
                      Reason.NotRevertible,
                      "Database %s has been dropped or created since the move.".formatted(name))
                  .nothingChanged()
                  .withRemedy("Apply a new move in the other direction.");
            });
  }

  /** Records the names in the ledgers of the Keyspaces' own databases, before any is used. */
  public void record(List<MoveShard> keyspaceShards) {
    CutoverState.MatchedDatabases matched =
        new CutoverState.MatchedDatabases(
            names(), matchesOn(target).stream().filter(name -> !names().contains(name)).toList());
    for (MoveShard shard : keyspaceShards) {
      if (!work.isRevert() && !matched.equals(shard.cutoverState().databases())) {
        shard.recordCutoverState(shard.stage(), shard.cutoverState().withDatabases(matched));
      }
    }
  }

  /**
   * Creates a database on the target's server, with the source's character set, collation and
   * encryption. Nothing ever drops it, since DROP DATABASE would also drop what others have put
   * there.
   */
  public static void create(OwnedDatabase source, OwnedDatabase keyspaceTarget) {
    String statement =
        source.read(
            session ->
                session
                    .first(
                        "SHOW CREATE DATABASE IF NOT EXISTS " + Sql.name(source.name()),
                        row -> row.text(1))
                    .orElseThrow());
    try (Session session = keyspaceTarget.ddlSession()) {
      SqlError.showingText(() -> session.execute(statement));
    }
  }
}
