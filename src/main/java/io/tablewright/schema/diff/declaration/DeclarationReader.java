package io.tablewright.schema.diff.declaration;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.definition.DatabaseQualifiers;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.definition.ViewHeader;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.ScriptSplitter;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.program.ProgramText;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the tables, views and managed stored programs in the files of a declared schema. The other
 * statements that dumps contain are skipped, and all remaining statements are refused.
 */
final class DeclarationReader {
  private static final String[] STORED_PROGRAMS = {"TRIGGER", "PROCEDURE", "FUNCTION", "EVENT"};

  private final String database;
  private final ServerInfo server;
  private final Map<String, DeclaredObject> declared = new LinkedHashMap<>();
  private final List<Map.Entry<String, DeclaredStatement>> indexes = new ArrayList<>();

  /**
   * Names that the current file has declared and then dropped. mysqldump declares a placeholder for
   * each view, and drops the placeholder before it declares the real view.
   */
  private final Set<String> viewPlaceholders = new HashSet<>();

  private final SkippedStatements skipped;
  private final boolean managesPrograms;
  private final Map<String, DeclaredProgram> programs = new LinkedHashMap<>();

  /** If {@code database} is empty, statements may name any database. */
  DeclarationReader(String database, ServerInfo server, boolean managesPrograms) {
    this.managesPrograms = managesPrograms;
    this.database = database;
    this.server = server;
    skipped = new SkippedStatements(server);
  }

  /** The statements of these files that are not applied. */
  List<SkippedStatements.Entry> skipped(Map<String, String> files) {
    files.forEach((name, text) -> read(DeclarationFile.of(name, text, server)));
    return skipped.entries(declared.keySet());
  }

  /** The tables and views, by their names as the server stores them. */
  Map<String, DeclaredObject> read(Map<String, String> files) {
    files.forEach((name, text) -> read(DeclarationFile.of(name, text, server)));
    for (Map.Entry<String, DeclaredStatement> index : indexes) {
      DeclaredObject table = declared.get(index.getKey());
      if (table == null || table.isView()) {
        throw index
            .getValue()
            .failure(
                Reason.InvalidSql,
                "The index is on table %s, which is not declared.".formatted(index.getKey()))
            .withRemedy("Add its CREATE TABLE.");
      }
      declared.put(table.name(), table.withIndex(index.getValue()));
    }
    if (declared.isEmpty()) {
      throw Problem.failure(Reason.InvalidSql, "The schema declares no table and no view.")
          .withRemedy(
              "Write a CREATE statement for each table and view that the database should have.");
    }
    return declared;
  }

  /** The stored programs, in the order in which they are declared. */
  List<DeclaredProgram> programs(Map<String, String> files) {
    read(files);
    return List.copyOf(programs.values());
  }

  private void readWithPrograms(DeclarationFile file) {
    ProgramSettings settings = ProgramSettings.UNSTATED;
    for (SqlStatement statement :
        ScriptSplitter.split(file.name(), file.text(), file.mode(), server.version())) {
      Optional<ProgramHeader> header =
          ProgramHeader.read(statement.tokens()).filter(ProgramHeader::creates);
      if (header.isPresent()) {
        addProgram(file, statement, new ProgramText(file.text(), header.get()), settings);
        continue;
      }
      if (statement.tokens().get(0).is("SET")) {
        settings = settings.after(file, statement.tokens());
      } else if (statement.tokens().get(0).is("CREATE")) {
        requireQuotingOfFile(file, statement);
      }
      read(file, statement.cursor());
    }
  }

  /** Tables and views are created in the file's SQL mode, whatever has been set for a program. */
  private void requireQuotingOfFile(DeclarationFile file, SqlStatement statement) {
    if (!Lexer.tokenize(statement.text(), file.mode(), server.version()).stream()
        .map(Token::text)
        .toList()
        .equals(statement.tokens().stream().map(Token::text).toList())) {
      throw file.failure(
              Reason.UnsupportedStatement,
              statement.tokens().get(0),
              "An earlier SET sql_mode changes where this statement's strings end, but it applies"
                  + " only to stored programs.")
          .withRemedy("Put SET sql_mode = DEFAULT before the statement.");
    }
  }

  private void addProgram(
      DeclarationFile file, SqlStatement statement, ProgramText text, ProgramSettings settings) {
    Token first = statement.tokens().get(0);
    if (text.isOneTimeEvent()) {
      skipped.add(statement.tokens());
      return;
    }
    if (text.header().body().isEmpty()) {
      throw file.syntaxError(first, "this stored program has no body");
    }
    if (!text.header().name().database().isEmpty()) {
      requireOwnDatabase(file, first, text.header().name().database());
    }
    refuseOwnPrefix(file, first, TokenText.lower(text.name()));
    DeclaredProgram program = new DeclaredProgram(file, statement, text, settings);
    DeclaredProgram earlier = programs.putIfAbsent(program.name().key(), program);
    if (earlier != null) {
      throw program
          .mistake(
              "The %s is declared twice, first in %s."
                  .formatted(program.name(), earlier.location()))
          .withRemedy("Remove one of them.");
    }
    skipped.markApplied(text.type().name(), text.name());
  }

  private void read(DeclarationFile file) {
    viewPlaceholders.clear();
    if (managesPrograms) {
      readWithPrograms(file);
      return;
    }
    for (List<Token> block : file.blocks(server.version())) {
      if (isProgram(block)) {
        skipped.addProgram(block);
      } else {
        Lexer.statements(block).forEach(statement -> read(file, new TokenCursor(statement)));
      }
    }
  }

  /** Whether the block creates a stored program: a trigger, a routine or an event. */
  static boolean isProgram(List<Token> block) {
    TokenCursor cursor = new TokenCursor(block);
    if (!cursor.accept("CREATE")) {
      return false;
    }
    ViewHeader.read(cursor);
    return cursor.peek().is(STORED_PROGRAMS);
  }

  private void read(DeclarationFile file, TokenCursor cursor) {
    List<Token> whole = cursor.rest();
    Token first = cursor.next();
    boolean understood;
    if (first.is("CREATE")) {
      understood = create(file, whole, cursor);
    } else if (first.is("DROP")) {
      understood = dropIfExists(file, cursor);
      skipped.add(whole);
    } else if (first.is("ALTER")) {
      understood = file.isDump() && isMysqldumpAlter(cursor);
    } else if (first.is("SET")) {
      understood = true;
      skipped.addSet(whole);
    } else {
      understood = first.is("USE", "LOCK", "UNLOCK");
    }
    if (!understood) {
      throw file.failure(
              Reason.UnsupportedStatement,
              first,
              "A schema holds CREATE TABLE, CREATE INDEX and CREATE VIEW statements, and this one begins with %s."
                  .formatted(
                      TokenText.text(
                          whole.stream()
                              .limit(2)
                              .takeWhile(token -> token.equals(first) || token.isName())
                              .toList())))
          .withRemedy("Remove it, and write its result into the CREATE statements instead.");
    }
  }

  /** Whether this is an ALTER that mysqldump writes around data or routines. */
  private static boolean isMysqldumpAlter(TokenCursor cursor) {
    if (cursor.accept("TABLE")) {
      cursor.next();
      return cursor.accept("DISABLE", "KEYS") || cursor.accept("ENABLE", "KEYS");
    }
    return cursor.accept("DATABASE");
  }

  private boolean dropIfExists(DeclarationFile file, TokenCursor cursor) {
    boolean isTableOrView = cursor.next().is("TABLE", "VIEW");
    if (!cursor.accept("IF", "EXISTS")) {
      return false;
    }
    String name = server.fold(cursor.tableName(database).table());
    DeclaredObject earlier = declared.get(name);
    if (isTableOrView && earlier != null && earlier.create().file().name().equals(file.name())) {
      viewPlaceholders.add(name);
    }
    return true;
  }

  private boolean create(DeclarationFile file, List<Token> whole, TokenCursor cursor) {
    Token first = whole.get(0);
    if (cursor.accept("TABLE")) {
      cursor.accept("IF", "NOT", "EXISTS");
      String name = name(file, cursor);
      refuseQuery(file, cursor.rest());
      DeclaredStatement create =
          new DeclaredStatement(file, first, "CREATE TABLE", tail(file, cursor));
      add(new DeclaredObject(name, create, Optional.empty(), List.of()));
      return true;
    }
    if (cursor.peek().is("INDEX", "UNIQUE", "FULLTEXT", "SPATIAL")) {
      String head = "CREATE " + TokenText.text(cursor.until("ON")) + " ON";
      cursor.next();
      String table = name(file, cursor);
      indexes.add(Map.entry(table, new DeclaredStatement(file, first, head, tail(file, cursor))));
      return true;
    }
    cursor.accept("OR", "REPLACE");
    ViewHeader header = ViewHeader.read(cursor);
    if (!cursor.accept("VIEW")) {
      // CREATE DATABASE is ignored, because the database exists. Warn only if it has options.
      if (TokenText.has(whole, "CHARACTER", "CHARSET", "COLLATE", "ENCRYPTION")) {
        skipped.add(whole);
      }
      return cursor.peek().is("DATABASE", "SCHEMA");
    }
    if (!Set.of("UNDEFINED", "MERGE", "TEMPTABLE").contains(header.algorithm())
        || !Set.of("DEFINER", "INVOKER").contains(header.security())) {
      throw file.syntaxError(first, "MySQL knows no such ALGORITHM or SQL SECURITY");
    }
    cursor.accept("IF", "NOT", "EXISTS");
    String name = name(file, cursor);
    if (viewPlaceholders.remove(name)) {
      declared.remove(name);
    }
    // The definer is left out, because that account may not be able to read the scratch database.
    DeclaredStatement create =
        new DeclaredStatement(file, first, header.definedBy("").sql(), tail(file, cursor));
    add(new DeclaredObject(name, create, Optional.of(header), List.of()));
    return true;
  }

  private void add(DeclaredObject next) {
    DeclaredObject earlier = declared.putIfAbsent(next.name(), next);
    if (earlier != null) {
      throw next.create()
          .failure(
              Reason.InvalidSql,
              "%s is declared twice, first in %s."
                  .formatted(
                      next.name(), earlier.create().file().location(earlier.create().first())))
          .withRemedy("Remove one of them.");
    }
  }

  private String name(DeclarationFile file, TokenCursor cursor) {
    Token start = cursor.peek();
    if (!start.isName()) {
      throw file.syntaxError(start, "a name should be here");
    }
    TableName named = cursor.tableName(database);
    requireOwnDatabase(file, start, named.database());
    String name = server.fold(named.table());
    refuseOwnPrefix(file, start, name);
    return name;
  }

  private static void refuseOwnPrefix(DeclarationFile file, Token start, String name) {
    if (name.startsWith(TableName.OWN_PREFIX)) {
      throw file.failure(
              Reason.UnsupportedStatement,
              start,
              "Names that start with %s are Tablewright's own.".formatted(TableName.OWN_PREFIX))
          .withRemedy("Leave %s out, or choose another name.".formatted(name));
    }
  }

  /** The rest of the statement, without database qualifiers. Refuses another database's name. */
  private List<Token> tail(DeclarationFile file, TokenCursor cursor) {
    return DatabaseQualifiers.without(
        cursor.rest(),
        qualifier -> {
          requireOwnDatabase(file, qualifier, qualifier.name());
          return true;
        });
  }

  private void requireOwnDatabase(DeclarationFile file, Token at, String named) {
    if (!database.isEmpty() && !server.fold(named).equals(database)) {
      throw file.failure(
              Reason.UnsupportedStatement,
              at,
              "The statement names database %s, but the Keyspace's is %s."
                  .formatted(named, database))
          .withRemedy("Leave the database out.");
    }
  }

  private static void refuseQuery(DeclarationFile file, List<Token> tokens) {
    TokenCursor cursor = new TokenCursor(tokens);
    while (!cursor.atEnd()) {
      Token token = cursor.peek();
      if (token.is("SELECT", "TABLE")
          || cursor.accept("VALUES", "ROW")
          || cursor.accept("START", "TRANSACTION")) {
        throw file.failure(
                Reason.UnsupportedStatement,
                token,
                "CREATE TABLE … SELECT fills a table, which a schema cannot.")
            .withRemedy("List the table's columns instead, or end the statement before this word.");
      }
      cursor.next();
    }
  }
}
