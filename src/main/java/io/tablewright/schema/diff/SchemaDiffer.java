package io.tablewright.schema.diff;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.diff.declaration.DeclaredObject;
import io.tablewright.schema.diff.declaration.DeclaredProgram;
import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.schema.diff.definition.ColumnRenames;
import io.tablewright.schema.diff.definition.DependencyOrder;
import io.tablewright.schema.diff.definition.ForeignKeyLine;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.table.ConstraintNamer;
import io.tablewright.schema.diff.table.TableChange;
import io.tablewright.schema.diff.table.TableStatementOrder;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramTrials;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares one database with a declared schema, and finds the DDL that makes the database match.
 * The package's comment lists the steps. An instance serves one comparison.
 */
public final class SchemaDiffer {
  private static final Logger LOG = LoggerFactory.getLogger(SchemaDiffer.class);

  private final Declaration declaration;
  private final Map<String, DeclaredObject> declared;
  private final LiveSchema live;
  private final ScratchDatabase scratch;
  private final ProgramTrials trials;
  private final ServerInfo server;

  /** The declared definition of each declared table, as MySQL prints it. */
  private final Map<String, TableDefinition> declaredTables = new LinkedHashMap<>();

  /** The live definition of each declared table that exists, as it will be after table renames. */
  private final Map<String, TableDefinition> liveTables = new HashMap<>();

  private SchemaDiffer(
      Declaration declaration,
      Map<String, DeclaredObject> declared,
      LiveSchema live,
      ScratchDatabase scratch,
      ProgramTrials trials,
      ServerInfo server) {
    this.trials = trials;
    this.declaration = declaration;
    this.declared = declared;
    this.live = live;
    this.scratch = scratch;
    this.server = server;
  }

  /**
   * Compares the database with the declaration. Throws a {@code Problem} for a mistake in the
   * declaration.
   *
   * @param session a connection for DDL in the database, in UTC and the plain SQL mode, with
   *     foreign key checks off. It has these settings again on return
   * @param scratchDatabase the name, with Tablewright's prefix, of a database to create and drop
   *     again
   */
  public static SchemaDiff diff(
      Declaration declaration, OwnedDatabase database, Session session, String scratchDatabase) {
    Map<String, DeclaredObject> declared = declaration.objects(database.name(), database.server());
    try (ProgramTrials trials =
            new ProgramTrials(
                database, session, TableName.OWN_PREFIX + database.ledger().work().id() + "_");
        ScratchDatabase scratch =
            new ScratchDatabase(database, session, scratchDatabase, declared)) {
      scratch.open();
      LiveSchema live = LiveSchema.read(session, database.name());
      SchemaDiff diff =
          new SchemaDiffer(declaration, declared, live, scratch, trials, database.server())
              .compare();
      LOG.info(
          "Compared {} with the {} declared tables and views: {} statements are needed",
          database,
          declared.size(),
          diff.statements().size());
      return diff;
    }
  }

  private SchemaDiff compare() {
    List<DeclaredObject> tables =
        declared.values().stream().filter(each -> !each.isView()).toList();
    Map<String, String> renamed =
        RenameHints.pending(
            tableHints(),
            live.tables(),
            tables.stream().map(DeclaredObject::name).toList(),
            server::fold);
    Map<String, String> oldNames = new HashMap<>();
    live.tables().forEach(name -> oldNames.put(renamed.getOrDefault(name, name), name));
    tables.forEach(table -> readDefinitions(table, oldNames.get(table.name()), renamed));
    ColumnRenames renames = new ColumnRenames(renamedColumns());

    List<TableChange> changes = new ArrayList<>();
    List<TableDefinition> created = new ArrayList<>();
    for (DeclaredObject table : tables) {
      TableDefinition target = requireNonNull(declaredTables.get(table.name()));
      TableDefinition current = liveTables.get(table.name());
      if (current == null) {
        created.add(table.autoIncrement().map(target::withAutoIncrement).orElse(target));
        continue;
      }
      Set<String> referenced =
          renames.columnsOf(table.name()).isEmpty()
              ? Set.of()
              : live.referencedColumns(requireNonNull(oldNames.get(table.name())));
      changes.add(
          new TableChange(
              current,
              ConstraintNamer.withLiveNames(target, table, current, renames),
              renames,
              referenced,
              server.version()));
    }
    List<TableDefinition> dropped =
        live.tables().stream()
            .filter(name -> !renamed.containsKey(name) && isDropped(name, false))
            .map(name -> TableDefinition.of(name, live.table(name)).afterRenames(renamed))
            .toList();
    Set<String> undeclared = undeclared(renamed);
    tables.forEach(table -> requireParents(table, undeclared));
    requireDistinctConstraints(tables);
    ProgramDiff programs =
        declaration.managesPrograms() ? comparePrograms(renamed, undeclared) : ProgramDiff.NONE;

    List<String> statements = new ArrayList<>();
    live.views().stream()
        .filter(name -> isDropped(name, true))
        .forEach(name -> statements.add("DROP VIEW " + Sql.name(name)));
    statements.addAll(renameStatements(renamed));
    statements.addAll(new TableStatementOrder(changes, created, dropped).statements());
    statements.addAll(
        new ViewDiffer(declared, live, undeclared, scratch, server::fold)
            .statements(statements.isEmpty(), programs.changes(), trials));

    List<String> possibleRenames = new ArrayList<>(PossibleRenames.ofTables(dropped, created));
    changes.forEach(change -> possibleRenames.addAll(PossibleRenames.ofColumns(change)));
    return new SchemaDiff(
        statements, possibleRenames, declared.keySet().stream().sorted().toList(), programs);
  }

  private ProgramDiff comparePrograms(Map<String, String> renamed, Set<String> undeclared) {
    List<DeclaredProgram> programs = declaration.programs(live.database(), server);
    LivePrograms present = new LivePrograms(live.session(), live.database());
    Map<String, List<Trigger>> triggers = new TreeMap<>();
    present
        .triggers()
        .forEach(
            (table, own) -> {
              if (renamed.containsKey(table) || !isDropped(table, false)) {
                triggers.put(renamed.getOrDefault(table, table), own);
              }
            });
    Set<String> tables = new HashSet<>(declaredTables.keySet());
    undeclared.stream().filter(live.tables()::contains).forEach(tables::add);
    return new TriggerDiffer(programs, trials, live.database(), server)
        .diff(
            triggers,
            tables,
            declaration.prune(),
            new ProgramDiffer(programs, declaration.prune(), present, trials, server).changes());
  }

  /**
   * Reads a table's live and declared definitions. The scratch database is spared where a cheaper
   * test shows that the two match.
   */
  private void readDefinitions(
      DeclaredObject table, @Nullable String oldName, Map<String, String> renamed) {
    if (oldName != null) {
      CreateTable printed = live.table(oldName);
      TableDefinition actual = TableDefinition.of(oldName, printed);
      liveTables.put(table.name(), actual.afterRenames(renamed));
      if (oldName.equals(table.name())
          && (table.isPrintedAs(printed) || matchesWithoutScratchTable(table, actual))) {
        declaredTables.put(oldName, actual);
        return;
      }
    }
    declaredTables.put(table.name(), scratch.definition(table));
  }

  private boolean matchesWithoutScratchTable(DeclaredObject table, TableDefinition actual) {
    if (actual.foreignKeys().isEmpty()) {
      return false;
    }
    TableWithoutForeignKeys split = TableWithoutForeignKeys.of(table, server::fold);
    return scratch
        .asTemporary(split.rest())
        .filter(rest -> split.matches(actual, TableDefinition.of(table.name(), rest)))
        .isPresent();
  }

  /**
   * Whether a live table or view is dropped: because it is pruned, or because a table's name is
   * declared as a view, or a view's name as a table.
   */
  private boolean isDropped(String name, boolean isView) {
    DeclaredObject successor = declared.get(name);
    return successor == null ? declaration.prune() : successor.isView() != isView;
  }

  /** The live tables and views that are not declared and stay as they are. */
  private Set<String> undeclared(Map<String, String> renamed) {
    return Stream.concat(live.tables().stream(), live.views().stream())
        .filter(
            name ->
                !declaration.prune() && !declared.containsKey(name) && !renamed.containsKey(name))
        .collect(toSet());
  }

  /** Orders the renames so that each name is free before another table takes it. */
  private static List<String> renameStatements(Map<String, String> renamed) {
    Function<String, String> newName = name -> requireNonNull(renamed.get(name));
    return DependencyOrder.of(renamed.keySet(), name -> List.of(newName.apply(name))).stream()
        .map(name -> "RENAME TABLE " + Sql.name(name) + " TO " + Sql.name(newName.apply(name)))
        .toList();
  }

  private List<RenameHint> tableHints() {
    return declaration.renames().stream().filter(hint -> hint.from() == null).toList();
  }

  private Map<String, Map<String, String>> renamedColumns() {
    Map<String, List<RenameHint>> byTable =
        declaration.renames().stream()
            .filter(hint -> hint.from() != null)
            .collect(groupingBy(this::tableOf));
    Map<String, Map<String, String>> renamed = new HashMap<>();
    byTable.forEach(
        (table, hints) -> {
          TableDefinition current = liveTables.get(table);
          List<String> wanted = requireNonNull(declaredTables.get(table)).columnNames();
          renamed.put(
              table,
              RenameHints.pending(
                  hints,
                  current == null ? List.of() : current.columnNames(),
                  wanted,
                  TokenText::lower));
        });
    return renamed;
  }

  /**
   * The declared name of a column hint's table. The hint may use a name that a table hint has since
   * changed.
   */
  private String tableOf(RenameHint hint) {
    String name = server.fold(hint.table());
    for (RenameHint later : tableHints()) {
      if (!declaredTables.containsKey(name) && server.fold(later.table()).equals(name)) {
        name = server.fold(later.to());
      }
    }
    if (!declaredTables.containsKey(name)) {
      throw RenameHints.invalidHint(hint, "no table " + hint.table() + " is declared");
    }
    return name;
  }

  /**
   * Refuses a constraint name that two tables use. MySQL would notice only if both tables were
   * created in the scratch database.
   */
  private void requireDistinctConstraints(List<DeclaredObject> tables) {
    record Constraint(String kind, String name) {}
    Map<Constraint, String> owners = new HashMap<>();
    for (DeclaredObject table : tables) {
      TableDefinition target = requireNonNull(declaredTables.get(table.name()));
      List<Constraint> constraints = new ArrayList<>();
      target
          .foreignKeys()
          .forEach(key -> constraints.add(new Constraint("foreign key", key.name())));
      target.checks().forEach(check -> constraints.add(new Constraint("check", check.name())));
      for (Constraint constraint : constraints) {
        String owner =
            owners.put(
                new Constraint(constraint.kind(), TokenText.lower(constraint.name())),
                table.name());
        if (owner != null) {
          throw table
              .create()
              .failure(
                  Reason.InvalidSql,
                  "Both %s and %s have a %s %s, and such a name must be unique in a database."
                      .formatted(owner, table.name(), constraint.kind(), constraint.name()))
              .withRemedy("Rename one.");
        }
      }
    }
  }

  /**
   * Refuses a foreign key whose parent table or columns would not exist. Foreign key checks are off
   * in the scratch database, so MySQL accepts a missing parent there.
   */
  private void requireParents(DeclaredObject table, Set<String> undeclared) {
    TableDefinition current = liveTables.get(table.name());
    for (ForeignKeyLine key : requireNonNull(declaredTables.get(table.name())).foreignKeys()) {
      String name = key.localParent();
      TableDefinition parent = declaredTables.get(name);
      boolean danglesAlready =
          current != null && current.parents().contains(name) && !live.tables().contains(name);
      boolean parentExists =
          parent == null
              ? undeclared.contains(name) || danglesAlready
              : key.parentColumns().stream().allMatch(column -> parent.column(column).isPresent());
      if (!parentExists) {
        throw table
            .create()
            .failure(
                Reason.InvalidSql,
                "A foreign key of %s refers to %s (%s), which would not exist."
                    .formatted(table.name(), name, String.join(", ", key.parentColumns())))
            .withRemedy("Declare that table and its columns, or remove the foreign key.");
      }
    }
  }
}
