package io.tablewright.transfer.stream.binlog;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.TableWatch;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Judges the statements in the binary log: DDL, and the DML of writers in statement format. */
public final class StatementClassifier {
  private static final Pattern HARMLESS_ALTER =
      Pattern.compile(
          "ALTER TABLE \\? \\. \\? (AUTO_INCREMENT = \\d+( , ALGORITHM = INPLACE)?|(DROP INDEX \\?"
              + " , |ADD KEY \\? \\((?: \\?(?: \\( \\d+ \\))?(?: DESC)?(?: ,)?)+ \\)[^,]* ,"
              + " )+ALGORITHM = INPLACE , LOCK = NONE)");

  private static final List<SqlMode> DIALECTS =
      Stream.of("", "NO_BACKSLASH_ESCAPES", "ANSI_QUOTES", "ANSI_QUOTES,NO_BACKSLASH_ESCAPES")
          .map(SqlMode::parse)
          .toList();

  /** The names through which a statement can write to a table that it does not name. */
  private static final String INDIRECT_NAMES =
      """
      SELECT CONVERT(TABLE_NAME USING binary) FROM information_schema.TABLES
        WHERE TABLE_TYPE = 'VIEW' AND TABLE_SCHEMA <> 'sys'
      UNION SELECT CONVERT(EVENT_OBJECT_TABLE USING binary) FROM information_schema.TRIGGERS
      UNION SELECT CONVERT(REFERENCED_TABLE_NAME USING binary)
        FROM information_schema.REFERENTIAL_CONSTRAINTS
      UNION SELECT CONVERT(ROUTINE_NAME USING binary) FROM information_schema.ROUTINES
        WHERE ROUTINE_SCHEMA <> 'sys'\
      """;

  private static final PendingChange STATEMENT_FORMAT =
      new PendingChange.Resync("a writer in statement format may have changed the rows");
  private static final int MOST_EXCUSED = 10_000;

  private final OwnedDatabase database;
  private final Set<TableName> watchedForOthers;
  private final Set<TableName> watchedForAll;

  /** Read when it is first needed, and again after any DDL. */
  private @Nullable Predicate<String> indirect;

  /**
   * The names in the DML that was found harmless. That went by the server as it was when the log
   * was read, and a view, a trigger or a routine may have been there only when it was written.
   */
  private final Set<String> excused = new HashSet<>();

  public StatementClassifier(OwnedDatabase database, List<TableWatch> watches) {
    this.database = database;
    watchedForOthers = tablesOf(watches.stream());
    watchedForAll = tablesOf(watches.stream().filter(watch -> !watch.ignoresOwnWrites()));
  }

  private static Set<TableName> tablesOf(Stream<TableWatch> watches) {
    return watches
        .map(TableWatch::table)
        .map(name -> new TableName(lower(name.database()), lower(name.table())))
        .collect(toSet());
  }

  /** What the statement leaves to do. {@code own} says that a connection of this work ran it. */
  List<PendingChange> classify(String defaultDatabase, String sql, boolean own) {
    Set<TableName> watched = own ? watchedForAll : watchedForOthers;
    // The writer's SQL mode decides where strings end, so every reading is tried.
    List<List<Token>> readings =
        DIALECTS.stream()
            .map(mode -> tokenize(sql, mode))
            .filter(tokens -> !tokens.isEmpty())
            .toList();
    if (readings.isEmpty() || sql.indexOf('\uFFFD') >= 0) {
      throw new UnknownEventException("the binary log holds a statement that could not be read");
    }
    List<Token> tokens = readings.get(0);
    Token verb = tokens.get(0);
    if (verb.is(
        "SAVEPOINT",
        "ROLLBACK",
        "RELEASE",
        "ANALYZE",
        "OPTIMIZE",
        "FLUSH",
        "GRANT",
        "REVOKE",
        "SET")) {
      return List.of();
    }
    Set<TableName> names = new HashSet<>();
    readings.forEach(reading -> collectNames(reading, lower(defaultDatabase), names));
    if (verb.is("CREATE", "ALTER", "DROP", "RENAME", "TRUNCATE")) {
      indirect = null;
      if (mayRemoveExcused(tokens, names)) {
        excused.clear();
        return List.of(new PendingChange.CheckDefinitions(), STATEMENT_FORMAT);
      }
      return judgeDefinition(tokens, names, watched);
    }
    if (names.stream().anyMatch(name -> watched.contains(name) || indirect().test(name.table()))) {
      return List.of(STATEMENT_FORMAT);
    }
    if (excused.size() <= MOST_EXCUSED) {
      names.forEach(name -> excused.add(name.table()));
    }
    return List.of();
  }

  /** Whether the DDL may take away something through which excused DML reached a watched table. */
  private boolean mayRemoveExcused(List<Token> tokens, Set<TableName> names) {
    if (excused.isEmpty() || tokens.size() < 2 || tokens.get(1).is("TEMPORARY")) {
      return false;
    }
    boolean drops = tokens.get(0).is("DROP");
    if (drops && tokens.get(1).is("TRIGGER", "DATABASE", "SCHEMA")) {
      // These do not name the tables that they concern. Our own write to none.
      return names.stream().noneMatch(name -> name.table().startsWith(TableName.OWN_PREFIX));
    }
    return (drops || tokens.stream().anyMatch(token -> token.is("RENAME")))
        && (excused.size() > MOST_EXCUSED
            || names.stream().anyMatch(name -> excused.contains(name.table())));
  }

  private List<PendingChange> judgeDefinition(
      List<Token> tokens, Set<TableName> names, Set<TableName> watched) {
    Token verb = tokens.get(0);
    String ours = lower(database.name());
    String own = TableName.OWN_PREFIX + database.ledger().work().id();
    Optional<TableName> named =
        names.stream()
            .filter(
                name ->
                    watched.contains(name) || (verb.is("TRUNCATE") && name.table().startsWith(own)))
            .findFirst();
    // Rows can be discarded or exchanged while the definition ends up the same.
    if (named.isPresent() && !verb.is("CREATE") && !changesOnlyIndexesOrCounter(tokens)) {
      return List.of(
          new PendingChange.CheckDefinitions(),
          new PendingChange.Resync(
              verb.text().toUpperCase(Locale.ROOT) + " was run on " + named.get()));
    }
    boolean mayConcernUs =
        named.isPresent()
            || names.stream()
                .anyMatch(name -> name.database().equals(ours) || name.table().equals(ours));
    return mayConcernUs ? List.of(new PendingChange.CheckDefinitions()) : List.of();
  }

  /**
   * What we run on a target changes no row, and a successor finds it in that target's log. It is
   * known by its form and not by a mark, so a mistake can only cost a resync.
   */
  private static boolean changesOnlyIndexesOrCounter(List<Token> tokens) {
    String words =
        tokens.stream()
            .map(
                token ->
                    token.kind() == Token.Kind.QUOTED_NAME
                        ? "?"
                        : token.text().toUpperCase(Locale.ROOT))
            .collect(joining(" "));
    return HARMLESS_ALTER.matcher(words).matches();
  }

  private static List<Token> tokenize(String sql, SqlMode mode) {
    try {
      return Lexer.tokenize(sql, mode, Integer.MAX_VALUE);
    } catch (Problem _unbalanced) {
      return List.of();
    }
  }

  /** Takes every word for a table's name, which is more than the statement uses, never less. */
  private static void collectNames(
      List<Token> tokens, String defaultDatabase, Set<TableName> names) {
    for (int i = 0; i < tokens.size(); i++) {
      if (!tokens.get(i).isName()) {
        continue;
      }
      String name = lower(tokens.get(i).name());
      Token qualifier = i >= 2 && tokens.get(i - 1).is(".") ? tokens.get(i - 2) : null;
      if (qualifier != null) {
        names.add(new TableName(lower(qualifier.name()), name));
      }
      // A dot by itself, after a keyword and a space, stands for the default database.
      if (qualifier == null
          || (qualifier.kind() != Token.Kind.QUOTED_NAME
              && qualifier.end() < tokens.get(i - 1).start())) {
        names.add(new TableName(defaultDatabase, name));
      }
    }
  }

  /** An account that cannot see every view, trigger and routine must suspect every name. */
  private Predicate<String> indirect() {
    if (indirect == null) {
      try (Session session = database.session()) {
        Grants grants = Grants.read(session);
        indirect =
            grants.hasEverywhere("TRIGGER") && grants.hasEverywhere("SELECT")
                ? Set.copyOf(session.query(INDIRECT_NAMES, row -> lower(row.text(0))))::contains
                : _name -> true;
      }
    }
    return indirect;
  }

  private static String lower(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
