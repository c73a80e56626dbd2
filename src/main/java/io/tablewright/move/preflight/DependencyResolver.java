package io.tablewright.move.preflight;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.programs.ListedProgram;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramName;
import io.tablewright.schema.program.ProgramText;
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
 * Looks up, on one server, everything that some triggers, views and stored programs use. It follows
 * views and routines to what they use in turn, as far as our account may read their definitions.
 */
final class DependencyResolver {

  /** Why a dependency is not met. */
  enum Cause {
    MISSING,
    /** Our account lacks the privilege to see the object, so it may or may not exist. */
    INVISIBLE,
    /** The object is a moved table, named with the source's database. */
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

  /** The SQL of a trigger, view or routine whose references have yet to be looked up. */
  private record Definition(String neededBy, String database, String sql, SqlMode mode) {}

  private final OwnedDatabase database;
  private final Session session;
  private final ServerProbes probes;
  private final Grants grants;
  private final Set<TableName> movedObjects;
  private final Map<TableName, Boolean> sourceTables;
  private final Queue<Definition> unscanned = new ArrayDeque<>();
  private final Set<TableName> movedPrograms = new HashSet<>();
  private final Set<List<Object>> visited = new HashSet<>();
  private final Map<String, String> neededByDefiner = new LinkedHashMap<>();
  private final List<Unmet> unmet = new ArrayList<>();

  /**
   * Creates a resolver.
   *
   * @param movedObjects the tables and views that the move brings, which count as present
   * @param sourceTables the moved tables by their names on the sources, and whether each is on this
   *     server
   */
  DependencyResolver(
      OwnedDatabase database,
      Session session,
      Set<TableName> movedObjects,
      Map<TableName, Boolean> sourceTables) {
    this.database = database;
    this.session = session;
    this.movedObjects = movedObjects;
    this.sourceTables = sourceTables;
    probes = new ServerProbes(database, session);
    grants = Grants.read(session);
  }

  void addTrigger(String schema, Trigger trigger) {
    String neededBy = "trigger " + trigger.name();
    neededByDefiner.putIfAbsent(trigger.definer(), neededBy);
    unscanned.add(
        new Definition(neededBy, schema, trigger.body(), SqlMode.parse(trigger.sqlMode())));
  }

  /** Adds a function, procedure or event that the move brings, which counts as present. */
  void addProgram(String schema, ListedProgram program, StoredProgram definition) {
    ProgramText text = ProgramText.of(definition);
    String neededBy = program.name().toString();
    movedPrograms.add(new TableName(schema, program.name().key()));
    neededByDefiner.putIfAbsent(program.definer(), neededBy);
    unscanned.add(
        new Definition(
            neededBy,
            schema,
            text.text(text.header().body()),
            SqlMode.parse(definition.sqlMode())));
  }

  /** Adds a view that has yet to be created. */
  void addPlannedView(TableName view, String createStatement) {
    unscanned.add(
        new Definition("view " + view.table(), view.database(), createStatement, SqlMode.PLAIN));
  }

  /** Adds a view that should exist by now. */
  void addCreatedView(TableName view) {
    String name = view.table();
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

  /**
   * Returns the dependencies that are not met. {@code withDefiners} also checks the definer
   * accounts, which creates and drops a table on the server.
   */
  List<Unmet> resolve(boolean withDefiners) {
    while (!unscanned.isEmpty()) {
      Definition definition = unscanned.remove();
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

  private void lookUp(ObjectReference reference, Definition dependent) {
    TableName written = reference.resolve(dependent.database());
    String schema = database.server().fold(written.database());
    if (TableName.isReservedDatabase(schema)) {
      return;
    }
    if (reference.kind() == Kind.TABLE) {
      lookUpTable(
          reference, new TableName(schema, database.server().fold(written.table())), dependent);
    } else if (reference.kind() == Kind.PROCEDURE
        || !reference.database().isEmpty()
        || probes.isStoredFunctionName(reference.name())) {
      lookUpRoutine(reference, written.in(schema), dependent);
    }
  }

  private void lookUpTable(ObjectReference reference, TableName table, Definition dependent) {
    if (movedObjects.contains(table)) {
      return;
    }
    Catalog catalog = new Catalog(session);
    String object = "table " + table;
    boolean exists = catalog.exists(table);
    // Another server may have a table or view of its own under the source's database name.
    if (sourceTables.containsKey(table) && (sourceTables.get(table) || !exists)) {
      unmet.add(new Unmet(reference, Cause.ON_SOURCE, dependent.neededBy(), object, ""));
    } else if (!exists) {
      Cause cause = grants.has("SELECT", table.database()) ? Cause.MISSING : Cause.INVISIBLE;
      unmet.add(
          new Unmet(reference, cause, dependent.neededBy(), object, "SELECT ON " + table.sql()));
    } else if (catalog.isView(table)) {
      followView(table, dependent.neededBy() + ", through view " + table);
    }
  }

  /**
   * Queues a view's definition. information_schema qualifies every name in it, and gives an empty
   * text if our account may not read it.
   */
  private void followView(TableName view, String neededBy) {
    session.stream(
        "SELECT VIEW_DEFINITION, DEFINER, SECURITY_TYPE FROM information_schema.VIEWS WHERE "
            + view.informationSchemaCondition("TABLE_SCHEMA", "TABLE_NAME"),
        row -> {
          unscanned.add(new Definition(neededBy, view.database(), row.text(0), SqlMode.PLAIN));
          if (row.text(2).equals("DEFINER")) {
            neededByDefiner.putIfAbsent(row.text(1), neededBy);
          }
        });
  }

  private void lookUpRoutine(ObjectReference reference, TableName name, Definition dependent) {
    record Routine(String definer, boolean runsAsDefiner, boolean hasReadableSql) {}
    String type = reference.kind().name();
    String object = type.toLowerCase(Locale.ROOT) + " " + name;
    if (movedPrograms.contains(
        name.sibling(new ProgramName(ProgramHeader.Type.valueOf(type), name.table()).key()))) {
      return;
    }
    Optional<Routine> routine =
        session.first(
            """
            SELECT DEFINER, SECURITY_TYPE = 'DEFINER', ROUTINE_BODY = 'SQL' AND ROUTINE_DEFINITION IS NOT NULL
            FROM information_schema.ROUTINES WHERE ROUTINE_TYPE = '%s' AND %s\
            """
                .formatted(type, name.informationSchemaCondition("ROUTINE_SCHEMA", "ROUTINE_NAME")),
            row -> new Routine(row.text(0), row.flag(1), row.flag(2)));
    if (routine.isEmpty()) {
      unmet.add(
          new Unmet(
              reference,
              seesRoutinesOf(name.database()) ? Cause.MISSING : Cause.INVISIBLE,
              dependent.neededBy(),
              object,
              "SHOW_ROUTINE ON *.*"));
      return;
    }
    String neededBy = dependent.neededBy() + ", through " + object;
    if (routine.get().runsAsDefiner()) {
      neededByDefiner.putIfAbsent(routine.get().definer(), neededBy);
    }
    if (routine.get().hasReadableSql()) {
      // information_schema alters the quotes in a body, so the original statement is read.
      unscanned.addAll(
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
