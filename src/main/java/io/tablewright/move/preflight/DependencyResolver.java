package io.tablewright.move.preflight;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.reference.ObjectReference;
import io.tablewright.schema.reference.ObjectReference.Kind;
import io.tablewright.schema.reference.ObjectReferenceScanner;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Looks up, on one database, everything that some triggers and views use. It follows views and
 * routines to what they use in turn, as far as our account may read their definitions.
 */
final class DependencyResolver {
  private static final Set<String> SYSTEM_DATABASES =
      Set.of("information_schema", "performance_schema", "mysql", "sys");

  /** Why a dependency is not met. */
  enum Cause {
    MISSING,
    /** Our account would not see it even if it existed. */
    INVISIBLE,
    /** It is a moved table under the name of the source's database. */
    ON_SOURCE,
    UNUSABLE_VIEW
  }

  /**
   * A dependency that is not met.
   *
   * @param key equal for the same dependency on a source and on a target
   * @param neededBy such as {@code trigger t, through function shop.f}
   * @param object such as {@code table shop.audit}
   * @param grant for an invisible object, the privilege that shows it
   */
  record Unmet(Object key, Cause cause, String neededBy, String object, String grant) {}

  private record Definition(String neededBy, String database, String sql, SqlMode mode) {}

  private final OwnedDatabase database;
  private final Session session;
  private final ServerProbes probes;
  private final Grants grants;
  private final Set<TableName> arriving;
  private final Map<TableName, Boolean> leaving;
  private final Queue<Definition> unread = new ArrayDeque<>();
  private final Set<List<Object>> visited = new HashSet<>();
  private final Map<String, String> neededByDefiner = new LinkedHashMap<>();
  private final List<Unmet> unmet = new ArrayList<>();

  /**
   * Creates a resolver.
   *
   * @param arriving the tables and views that the move brings, which count as present
   * @param leaving the moved tables by their names on the sources, and whether each is on this
   *     server
   */
  DependencyResolver(
      OwnedDatabase database,
      Session session,
      Set<TableName> arriving,
      Map<TableName, Boolean> leaving) {
    this.database = database;
    this.session = session;
    this.arriving = arriving;
    this.leaving = leaving;
    probes = new ServerProbes(database, session);
    grants = Grants.read(session);
  }

  void addTrigger(Trigger trigger) {
    String neededBy = "trigger " + trigger.name();
    neededByDefiner.putIfAbsent(trigger.definer(), neededBy);
    unread.add(
        new Definition(
            neededBy, database.name(), trigger.body(), SqlMode.parse(trigger.sqlMode())));
  }

  /** Adds a view that has yet to be created. */
  void addPlannedView(String name, String createStatement) {
    unread.add(new Definition("view " + name, database.name(), createStatement, SqlMode.PLAIN));
  }

  /** Adds a view that should exist by now. */
  void addCreatedView(String name) {
    TableName view = database.table(name);
    ObjectReference key = new ObjectReference(Kind.TABLE, "", name);
    if (!new Catalog(session).isView(view)) {
      unmet.add(new Unmet(key, Cause.MISSING, "the move", "view " + view, ""));
      return;
    }
    followView(view, "view " + name);
    if (!probes.isUsableView(view)) {
      unmet.add(new Unmet(key, Cause.UNUSABLE_VIEW, "the move", "view " + view, ""));
    }
  }

  /** Looks up the objects. The accounts too if asked, which writes to the server. */
  List<Unmet> resolve(boolean withDefiners) {
    while (!unread.isEmpty()) {
      Definition definition = unread.remove();
      for (ObjectReference reference :
          ObjectReferenceScanner.scan(
              Lexer.tokenize(definition.sql(), definition.mode(), database.server().version()))) {
        if (visited.add(List.of(reference, definition.database()))) {
          lookUp(reference, definition);
        }
      }
    }
    neededByDefiner.forEach(
        (account, neededBy) -> {
          if (withDefiners && probes.lacksAccount(account)) {
            unmet.add(
                new Unmet(account, Cause.MISSING, neededBy, "definer account " + account, ""));
          }
        });
    return List.copyOf(unmet);
  }

  private void lookUp(ObjectReference reference, Definition user) {
    TableName written = reference.resolve(user.database());
    String schema = database.server().fold(written.database());
    if (SYSTEM_DATABASES.contains(schema.toLowerCase(Locale.ROOT))) {
      return;
    }
    if (reference.kind() == Kind.TABLE) {
      lookUpTable(reference, new TableName(schema, database.server().fold(written.table())), user);
    } else if (reference.kind() == Kind.PROCEDURE
        || !reference.database().isEmpty()
        || probes.isStoredFunctionName(reference.name())) {
      lookUpRoutine(reference, written.in(schema), user);
    }
  }

  private void lookUpTable(ObjectReference reference, TableName table, Definition user) {
    if (arriving.contains(table)) {
      return;
    }
    Catalog catalog = new Catalog(session);
    String object = "table " + table;
    boolean exists = catalog.exists(table);
    // Another server may have a table or view of its own under the source's database name.
    if (leaving.containsKey(table) && (leaving.get(table) || !exists)) {
      unmet.add(new Unmet(reference, Cause.ON_SOURCE, user.neededBy(), object, ""));
    } else if (!exists) {
      Cause cause = grants.has("SELECT", table.database()) ? Cause.MISSING : Cause.INVISIBLE;
      unmet.add(new Unmet(reference, cause, user.neededBy(), object, "SELECT ON " + table.sql()));
    } else if (catalog.isView(table)) {
      followView(table, user.neededBy() + ", through view " + table);
    }
  }

  /** information_schema qualifies every name in a view, and hides a text that we may not read. */
  private void followView(TableName view, String neededBy) {
    session.stream(
        "SELECT VIEW_DEFINITION, DEFINER, SECURITY_TYPE FROM information_schema.VIEWS WHERE "
            + view.matches("TABLE_SCHEMA", "TABLE_NAME"),
        row -> {
          unread.add(new Definition(neededBy, view.database(), row.text(0), SqlMode.PLAIN));
          if (row.text(2).equals("DEFINER")) {
            neededByDefiner.putIfAbsent(row.text(1), neededBy);
          }
        });
  }

  private void lookUpRoutine(ObjectReference reference, TableName name, Definition user) {
    record Routine(String definer, boolean runsAsDefiner, boolean hasReadableSql) {}
    String type = reference.kind().name();
    String object = type.toLowerCase(Locale.ROOT) + " " + name;
    Optional<Routine> routine =
        session.first(
            """
            SELECT DEFINER, SECURITY_TYPE = 'DEFINER', ROUTINE_BODY = 'SQL' AND ROUTINE_DEFINITION IS NOT NULL
            FROM information_schema.ROUTINES WHERE ROUTINE_TYPE = '%s' AND %s\
            """
                .formatted(type, name.matches("ROUTINE_SCHEMA", "ROUTINE_NAME")),
            row -> new Routine(row.text(0), row.flag(1), row.flag(2)));
    if (routine.isEmpty()) {
      unmet.add(
          new Unmet(
              reference,
              seesRoutinesOf(name.database()) ? Cause.MISSING : Cause.INVISIBLE,
              user.neededBy(),
              object,
              "SHOW_ROUTINE ON *.*"));
      return;
    }
    String neededBy = user.neededBy() + ", through " + object;
    if (routine.get().runsAsDefiner()) {
      neededByDefiner.putIfAbsent(routine.get().definer(), neededBy);
    }
    if (routine.get().hasReadableSql()) {
      // information_schema alters the quotes in a body, so the original statement is read.
      unread.addAll(
          session.query(
              "SHOW CREATE %s %s".formatted(type, name.sql()),
              row ->
                  new Definition(
                      neededBy, name.database(), row.text(2), SqlMode.parse(row.text(1)))));
    }
  }

  private boolean seesRoutinesOf(String schema) {
    return Stream.of("SHOW_ROUTINE", "SELECT").anyMatch(grants::hasEverywhere)
        || Stream.of("EXECUTE", "CREATE ROUTINE", "ALTER ROUTINE")
            .anyMatch(privilege -> grants.has(privilege, schema));
  }
}
