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
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides what a statement in the binlog requires: nothing, a check of the table definitions, or a
 * resync. The statements are DDL, and the DML of writers that use {@code binlog_format =
 * STATEMENT}.
 *
 * <p>Statements are tokenized, not parsed, and every word is taken for a possible table name. So a
 * mistake causes a needless resync, never a missed change. Used only by the stream's thread.
 */
public final class StatementClassifier {
  private static final Pattern HARMLESS_ALTER =
      Pattern.compile(
          "ALTER TABLE \\? \\. \\? (AUTO_INCREMENT = \\d+( , ALGORITHM = INPLACE)?|(DROP INDEX \\?"
              + " , |ADD KEY \\? \\((?: \\?(?: \\( \\d+ \\))?(?: DESC)?(?: ,)?)+ \\)[^,]* ,"
              + " )+ALGORITHM = INPLACE , LOCK = NONE)");

  private static final List<SqlMode> QUOTING_MODES =
      Stream.of("", "NO_BACKSLASH_ESCAPES", "ANSI_QUOTES", "ANSI_QUOTES,NO_BACKSLASH_ESCAPES")
          .map(SqlMode::parse)
          .toList();

  /**
   * Lists the views, routines, tables with triggers and foreign key parents: the names through
   * which a statement can write to a table that it does not mention.
   */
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
  private static final int MAX_IGNORED_NAMES = 10_000;

  private final OwnedDatabase database;
  private final Set<TableName> watchedForOthersWrites;
  private final Set<TableName> watchedForOwnWrites;

  /** The result of {@link #INDIRECT_NAMES}. Loaded on first use, and again after any DDL. */
  private @Nullable Set<String> indirect;

  /** Whether {@link #indirect} is complete. Without global grants, the account misses names. */
  private boolean indirectNamesComplete;

  /**
   * The names in DML that was classified as harmless. That decision used the catalog at the time of
   * reading, but a view, trigger or routine may have existed only when the DML ran. DDL that
   * removes such an object therefore causes a resync.
   */
  private final Set<String> ignoredDmlNames = new HashSet<>();

  public StatementClassifier(OwnedDatabase database, List<TableWatch> watches) {
    this.database = database;
    watchedForOthersWrites = tablesOf(watches.stream());
    watchedForOwnWrites = tablesOf(watches.stream().filter(watch -> !watch.ignoresOwnWrites()));
  }

  private static Set<TableName> tablesOf(Stream<TableWatch> watches) {
    return watches.map(TableWatch::table).map(TableName::inLowerCase).collect(toSet());
  }

  /**
   * Returns the pending changes for a statement. {@code own} is true if one of this job's
   * connections ran it.
   */
  List<PendingChange> classify(String defaultDatabase, String sql, boolean own) {
    Set<TableName> watched = own ? watchedForOwnWrites : watchedForOthersWrites;
    // The writer's SQL mode decides where strings end, so the statement is tokenized in
    // every mode.
    List<List<Token>> tokenizations =
        QUOTING_MODES.stream()
            .map(mode -> tokenize(sql, mode))
            .filter(tokens -> !tokens.isEmpty())
            .toList();
    if (tokenizations.isEmpty() || sql.indexOf('\uFFFD') >= 0) {
      throw new UnknownEventException("the binlog holds a statement that could not be read");
    }
    List<Token> tokens = tokenizations.get(0);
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
    if (tokenizations.stream().allMatch(each -> ServiceWrites.matches(each, defaultDatabase))) {
      return List.of();
    }
    Set<TableName> names = new HashSet<>();
    tokenizations.forEach(
        tokenization -> collectNames(tokenization, lower(defaultDatabase), names));
    if (verb.is("CREATE", "ALTER", "DROP", "RENAME", "TRUNCATE")) {
      indirect = null;
      if (mayInvalidateIgnoredDml(tokens, names)) {
        ignoredDmlNames.clear();
        return List.of(new PendingChange.CheckDefinitions(), STATEMENT_FORMAT);
      }
      return classifyDdl(tokens, names, watched);
    }
    Optional<TableName> named = names.stream().filter(watched::contains).findFirst();
    if (named.isPresent()) {
      return resyncFor(verb, "names " + named.get());
    }
    Optional<Set<String>> indirectNames = indirectNames();
    if (indirectNames.isEmpty()) {
      return resyncFor(
          verb,
          "may have changed the rows, which the account could rule out with the grant SELECT,"
              + " TRIGGER ON *.*");
    }
    if (names.stream().anyMatch(name -> indirectNames.get().contains(name.table()))) {
      return resyncFor(
          verb, "may have changed the rows through a view, trigger, routine or foreign key");
    }
    if (ignoredDmlNames.size() <= MAX_IGNORED_NAMES) {
      names.forEach(name -> ignoredDmlNames.add(name.table()));
    }
    return List.of();
  }

  /** Names only the statement's verb, because its text may hold a row's values. */
  private static List<PendingChange> resyncFor(Token verb, String effect) {
    String statement =
        verb.is("INSERT", "REPLACE", "UPDATE", "DELETE", "SELECT")
            ? verb.text().toUpperCase(Locale.ROOT)
            : "write";
    return List.of(
        new PendingChange.Resync(
            "a writer's %s in statement format %s".formatted(statement, effect)));
  }

  /** Whether the DDL may remove an object through which ignored DML wrote to a watched table. */
  private boolean mayInvalidateIgnoredDml(List<Token> tokens, Set<TableName> names) {
    if (ignoredDmlNames.isEmpty() || tokens.size() < 2 || tokens.get(1).is("TEMPORARY")) {
      return false;
    }
    boolean drops = tokens.get(0).is("DROP");
    if (drops && tokens.get(1).is("TRIGGER", "DATABASE", "SCHEMA")) {
      // These statements do not name the affected tables. Tablewright's own triggers and
      // databases write to no watched table.
      return names.stream().noneMatch(name -> name.table().startsWith(TableName.OWN_PREFIX));
    }
    return (drops || tokens.stream().anyMatch(token -> token.is("RENAME")))
        && (ignoredDmlNames.size() > MAX_IGNORED_NAMES
            || names.stream().anyMatch(name -> ignoredDmlNames.contains(name.table())));
  }

  private List<PendingChange> classifyDdl(
      List<Token> tokens, Set<TableName> names, Set<TableName> watched) {
    Token verb = tokens.get(0);
    String jobDatabase = lower(database.name());
    String ownPrefix = TableName.OWN_PREFIX + database.ledger().work().id();
    Optional<TableName> named =
        names.stream()
            .filter(
                name ->
                    watched.contains(name)
                        || (verb.is("TRUNCATE") && name.table().startsWith(ownPrefix)))
            .findFirst();
    // DDL can discard or exchange rows and leave the definition unchanged, so checking the
    // definition is not enough.
    if (named.isPresent() && !verb.is("CREATE") && !changesOnlyIndexesOrCounter(tokens)) {
      return List.of(
          new PendingChange.CheckDefinitions(),
          new PendingChange.Resync(
              verb.text().toUpperCase(Locale.ROOT) + " was run on " + named.get(),
              names.stream().filter(watched::contains).collect(toSet())));
    }
    // The database and its tables may have been created again, with the same definitions.
    Set<TableName> dropped =
        verb.is("DROP") && tokens.size() > 1 && tokens.get(1).is("DATABASE", "SCHEMA")
            ? watched.stream()
                .filter(
                    table -> names.stream().anyMatch(name -> name.table().equals(table.database())))
                .collect(toSet())
            : Set.of();
    if (!dropped.isEmpty()) {
      return List.of(
          new PendingChange.CheckDefinitions(),
          new PendingChange.Resync("a database was dropped", dropped));
    }
    boolean mayAffectJob =
        named.isPresent()
            || names.stream()
                .anyMatch(
                    name ->
                        name.database().equals(jobDatabase) || name.table().equals(jobDatabase));
    // A new database may match a pattern of a move's spec.databases.
    boolean createsDatabase =
        verb.is("CREATE")
            && tokens.size() > 1
            && tokens.get(1).is("DATABASE", "SCHEMA")
            && names.stream().noneMatch(name -> name.table().startsWith(TableName.OWN_PREFIX));
    return mayAffectJob || createsDatabase
        ? List.of(new PendingChange.CheckDefinitions())
        : List.of();
  }

  /**
   * Recognizes the ALTERs that Tablewright runs on a target: deferring and building indexes, and
   * setting AUTO_INCREMENT. They change no row, and a restarted job finds them in the target's
   * binlog. They are recognized by syntax rather than by a tag, so a mistake can only cause a
   * resync.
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

  /**
   * Collects every word as a possible table name, which may find too many names but never too few.
   */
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
      // In "FROM .t", the word before the dot is a keyword, and t is in the default
      // database.
      if (qualifier == null
          || (qualifier.kind() != Token.Kind.QUOTED_NAME
              && qualifier.end() < tokens.get(i - 1).start())) {
        names.add(new TableName(defaultDatabase, name));
      }
    }
  }

  /** Returns nothing if the account cannot see every view, trigger and routine. */
  private Optional<Set<String>> indirectNames() {
    if (indirect == null) {
      try (Session session = database.session()) {
        Grants grants = Grants.read(session);
        indirectNamesComplete = grants.hasEverywhere("TRIGGER") && grants.hasEverywhere("SELECT");
        indirect =
            indirectNamesComplete
                ? Set.copyOf(session.query(INDIRECT_NAMES, row -> lower(row.text(0))))
                : Set.of();
      }
    }
    return indirectNamesComplete ? Optional.of(indirect) : Optional.empty();
  }

  private static String lower(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
