package io.tablewright.migration.dryrun;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.ddl.StatementText;
import io.tablewright.schema.program.FunctionStubs;
import io.tablewright.schema.reference.ViewFilterCheck;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The views of a dry run. In the scratch database, Tablewright's account defines them all, because
 * the real definers may have no privileges there. The planned statements name the real definers
 * again.
 */
public final class ScratchViews {
  /**
   * The net change to one view.
   *
   * @param before the statement that would restore the live view, or empty if there is none
   * @param after the statement that defines the new view, or empty if the view is dropped
   * @param depth how many levels of views the live view is built on. A revert restores lower levels
   *     first.
   */
  public record Change(
      TableName name, String before, String after, List<DdlStatement> statements, int depth) {}

  private final OwnedDatabase database;
  private final Session session;
  private final Catalog catalog;
  private final ScratchTables scratch;
  private final Set<String> live;
  private final FunctionStubs stubs;
  private final Set<String> functions = new HashSet<>();
  private final Map<TableName, Integer> depths = new HashMap<>();

  /** The real definer of each view in the scratch database. Empty means Tablewright's account. */
  private final Map<TableName, String> definers = new HashMap<>();

  /** The statements that affect each view. Views are in the order of their last statements. */
  private final Map<TableName, List<DdlStatement>> statementsByView = new LinkedHashMap<>();

  ScratchViews(
      OwnedDatabase database,
      Session session,
      ScratchTables scratch,
      Set<String> live,
      FunctionStubs stubs) {
    this.stubs = stubs;
    this.database = database;
    this.session = session;
    this.scratch = scratch;
    this.live = live;
    catalog = new Catalog(session);
  }

  /** Copies the views that the statements name, and whatever a view may select from. */
  void copyWhatIsNeeded(List<DdlStatement> statements) {
    Set<String> needed = new LinkedHashSet<>();
    for (DdlStatement statement : statements) {
      if (statement.concernsViews()) {
        needed.addAll(statement.text().names());
      }
      statement.targets().stream()
          .map(TableName::table)
          .filter(live::contains)
          .forEach(needed::add);
    }
    copyNamed(needed);
  }

  /** Copies the tables and views with these names, and whatever those views may select from. */
  void copyNamed(Set<String> needed) {
    if (!needed.isEmpty()) {
      functions.addAll(catalog.functions(database.name()));
      copy(needed, Set.copyOf(catalog.tables(database.name())));
    }
  }

  private void copy(Set<String> needed, Set<String> tables) {
    for (String word : needed) {
      TableName name = database.table(word);
      if (tables.contains(name.table())) {
        scratch.copy(name);
      } else if (live.contains(name.table()) && scratch.reserve(name)) {
        DdlStatement definition = read(name);
        copy(definition.text().names(), tables);
        definers.put(name, definition.definer());
        create(definition);
      }
    }
  }

  /**
   * Creates a view's copy. A broken view can still be replaced or dropped, so it gets a
   * placeholder.
   */
  private void create(DdlStatement definition) {
    try {
      session.execute(wording(definition, SqlMode.PLAIN).render(scratch::scratchName));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      session.execute(
          "CREATE VIEW "
              + scratch.scratchName(definition.target()).sql()
              + " AS SELECT 1 AS _tw_broken");
    }
  }

  private DdlStatement read(TableName name) {
    return parse(catalog.viewText(name));
  }

  private DdlStatement parse(String text) {
    return DdlScript.parse(text, database.name(), database.server(), SqlMode.PLAIN).get(0);
  }

  boolean has(TableName name) {
    return definers.containsKey(name);
  }

  /** The statement for the scratch database. Throws if a replica is known to stop on it. */
  StatementText wording(DdlStatement statement, SqlMode mode) {
    StatementText text = statement.text().qualifyFunctions(functions, stubs::of, database.name());
    ViewFilterCheck.require(
        scratch.filters(),
        scratch.scratchName(statement.targets().get(0)),
        text.render(scratch::scratchName),
        mode,
        database.server());
    return text;
  }

  /** Records a view statement that MySQL has accepted in the scratch database. */
  void recordStatement(DdlStatement statement) {
    for (TableName name : statement.targets()) {
      if (statement.kind() == DdlStatement.Kind.DROP_VIEW) {
        if (definers.remove(name) != null) {
          addStatement(name, statement);
        }
      } else if (!(statement.conditional() && has(name))) {
        boolean keepsDefiner =
            statement.definer().isEmpty() && statement.text().startsWith("ALTER");
        definers.put(name, keepsDefiner ? definers.getOrDefault(name, "") : statement.definer());
        addStatement(name, statement);
      }
    }
  }

  void rename(TableName from, TableName to, DdlStatement statement) {
    definers.put(to, requireNonNull(definers.remove(from)));
    addStatement(from, statement);
    addStatement(to, statement);
  }

  private void addStatement(TableName name, DdlStatement statement) {
    List<DdlStatement> statements =
        new ArrayList<>(requireNonNullElse(statementsByView.remove(name), List.of()));
    statements.add(statement);
    statementsByView.put(name, statements);
  }

  /** The changed views, each listed after the views that it selects from. */
  public List<Change> changes() {
    Map<TableName, Change> changes = new LinkedHashMap<>();
    Set<TableName> seen = new HashSet<>();
    statementsByView.keySet().forEach(name -> collect(name, seen, changes));
    return changes.values().stream()
        .filter(change -> !change.before().isEmpty() || !change.after().isEmpty())
        .toList();
  }

  private void collect(TableName name, Set<TableName> seen, Map<TableName, Change> changes) {
    List<DdlStatement> statements = statementsByView.get(name);
    if (statements == null || !seen.add(name)) {
      return;
    }
    String after = "";
    if (has(name)) {
      DdlStatement result =
          parse(
              stubs
                  .withRealNames(checkedDefinition(name))
                  .replace(
                      Sql.name(scratch.scratchName(name).database()) + ".",
                      Sql.name(database.name()) + "."));
      result.text().names().forEach(word -> collect(database.table(word), seen, changes));
      after =
          withFunctionsAsWritten(
              result.replaceViewSql(requireNonNull(definers.get(name))), statements);
    }
    String before = "";
    if (live.contains(name.table())) {
      DdlStatement old = read(name);
      before = old.replaceViewSql(old.definer());
    }
    changes.put(name, new Change(name, before, after, statements, depth(name)));
  }

  /**
   * Takes the database out of the calls that {@link #wording} has qualified. MySQL stores it with
   * the view, so a dump that is loaded elsewhere would call this database's function.
   */
  private String withFunctionsAsWritten(String definition, List<DdlStatement> statements) {
    DdlStatement last = statements.get(statements.size() - 1);
    String text = definition;
    for (String function : functions) {
      String qualified =
          "(?i)"
              + Pattern.quote(Sql.name(database.name()) + ".")
              + "("
              + Pattern.quote(Sql.name(function))
              + ") ?\\(";
      if (last.concernsViews()
          && !Pattern.compile(qualified).matcher(last.text().render(table -> table)).find()) {
        text = text.replaceAll(qualified, "$1(");
      }
    }
    return text;
  }

  private int depth(TableName name) {
    if (live.contains(name.table()) && depths.putIfAbsent(name, 0) == null) {
      depths.put(
          name,
          1
              + read(name).text().names().stream()
                  .mapToInt(word -> depth(database.table(word)))
                  .max()
                  .orElse(0));
    }
    return depths.getOrDefault(name, 0);
  }

  /**
   * Returns the view's definition after checking that it works on the final tables and that its
   * definer may be set. The real view is created after the swap, when a failure could not be
   * undone.
   */
  private String checkedDefinition(TableName name) {
    TableName copy = scratch.scratchName(name);
    String definer = requireNonNull(definers.get(name));
    try {
      String text = catalog.viewText(copy);
      session.execute(text.replaceFirst("^CREATE", "CREATE OR REPLACE"));
      if (!definer.isEmpty()) {
        session.execute(
            "CREATE DEFINER = " + definer + " VIEW _tw_trial AS SELECT 1; DROP VIEW _tw_trial");
      }
      return text;
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw Problem.failure(
              Reason.InvalidSql,
              "View %s would not work after the last statement: %s."
                  .formatted(name, scratch.realNames(e.unredactedMessage())))
          .nothingChanged()
          .withRemedy("Correct the statements.");
    }
  }
}
