package io.tablewright.schema.diff.declaration;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.definition.DatabaseQualifiers;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.definition.ViewHeader;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the tables and views in a declaration's files, and refuses all that is not a declaration.
 */
final class DeclarationReader {
  private static final String[] PROGRAMS = {"TRIGGER", "PROCEDURE", "FUNCTION", "EVENT"};

  private final String database;
  private final ServerInfo server;
  private final Map<String, DeclaredObject> declared = new LinkedHashMap<>();
  private final List<Map.Entry<String, DeclaredStatement>> indexes = new ArrayList<>();

  /** A dump declares a stand-in for each view, and drops it before it declares the view itself. */
  private final Set<String> standIns = new HashSet<>();

  private final SkippedStatements skipped;

  /** Without a database, any may be named. */
  DeclarationReader(String database, ServerInfo server) {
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

  private void read(DeclarationFile source) {
    standIns.clear();
    for (List<Token> block : source.blocks(server.version())) {
      if (isProgram(block)) {
        skipped.addProgram(block);
      } else {
        Lexer.statements(block).forEach(statement -> read(source, new TokenCursor(statement)));
      }
    }
  }

  static boolean isProgram(List<Token> block) {
    TokenCursor cursor = new TokenCursor(block);
    if (!cursor.accept("CREATE")) {
      return false;
    }
    ViewHeader.read(cursor);
    return cursor.peek().is(PROGRAMS);
  }

  private void read(DeclarationFile source, TokenCursor cursor) {
    List<Token> whole = cursor.rest();
    Token first = cursor.next();
    boolean understood;
    if (first.is("CREATE")) {
      understood = create(source, whole, cursor);
    } else if (first.is("DROP")) {
      understood = dropIfExists(source, cursor);
      skipped.add(whole);
    } else if (first.is("ALTER")) {
      understood = source.isDump() && isDumpsOwnAlter(cursor);
    } else if (first.is("SET")) {
      understood = true;
      skipped.addSet(whole);
    } else {
      understood = first.is("USE", "LOCK", "UNLOCK");
    }
    if (!understood) {
      throw source
          .failure(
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

  private static boolean isDumpsOwnAlter(TokenCursor cursor) {
    if (cursor.accept("TABLE")) {
      cursor.next();
      return cursor.accept("DISABLE", "KEYS") || cursor.accept("ENABLE", "KEYS");
    }
    return cursor.accept("DATABASE");
  }

  private boolean dropIfExists(DeclarationFile source, TokenCursor cursor) {
    boolean relation = cursor.next().is("TABLE", "VIEW");
    if (!cursor.accept("IF", "EXISTS")) {
      return false;
    }
    String name = server.fold(cursor.tableName(database).table());
    DeclaredObject earlier = declared.get(name);
    if (relation && earlier != null && earlier.create().file().name().equals(source.name())) {
      standIns.add(name);
    }
    return true;
  }

  private boolean create(DeclarationFile source, List<Token> whole, TokenCursor cursor) {
    Token first = whole.get(0);
    if (cursor.accept("TABLE")) {
      cursor.accept("IF", "NOT", "EXISTS");
      String name = name(source, cursor);
      refuseQuery(source, cursor.rest());
      DeclaredStatement create =
          new DeclaredStatement(source, first, "CREATE TABLE", tail(source, cursor));
      add(new DeclaredObject(name, create, Optional.empty(), List.of()));
      return true;
    }
    if (cursor.peek().is("INDEX", "UNIQUE", "FULLTEXT", "SPATIAL")) {
      String head = "CREATE " + TokenText.text(cursor.until("ON")) + " ON";
      cursor.next();
      String table = name(source, cursor);
      indexes.add(
          Map.entry(table, new DeclaredStatement(source, first, head, tail(source, cursor))));
      return true;
    }
    cursor.accept("OR", "REPLACE");
    ViewHeader header = ViewHeader.read(cursor);
    if (!cursor.accept("VIEW")) {
      // The database exists already, so only its options could make a difference.
      if (TokenText.has(whole, "CHARACTER", "CHARSET", "COLLATE", "ENCRYPTION")) {
        skipped.add(whole);
      }
      return cursor.peek().is("DATABASE", "SCHEMA");
    }
    if (!Set.of("UNDEFINED", "MERGE", "TEMPTABLE").contains(header.algorithm())
        || !Set.of("DEFINER", "INVOKER").contains(header.security())) {
      throw source.syntaxError(first, "MySQL knows no such ALGORITHM or SQL SECURITY");
    }
    cursor.accept("IF", "NOT", "EXISTS");
    String name = name(source, cursor);
    if (standIns.remove(name)) {
      declared.remove(name);
    }
    // A definer may lack the right to read the scratch database.
    DeclaredStatement create =
        new DeclaredStatement(source, first, header.definedBy("").sql(), tail(source, cursor));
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

  private String name(DeclarationFile source, TokenCursor cursor) {
    Token start = cursor.peek();
    if (!start.isName()) {
      throw source.syntaxError(start, "a name should be here");
    }
    TableName named = cursor.tableName(database);
    requireOwn(source, start, named.database());
    String name = server.fold(named.table());
    if (name.startsWith(TableName.OWN_PREFIX)) {
      throw source
          .failure(
              Reason.UnsupportedStatement,
              start,
              "Names that start with %s are Tablewright's own.".formatted(TableName.OWN_PREFIX))
          .withRemedy("Leave %s out, or choose another name.".formatted(name));
    }
    return name;
  }

  private List<Token> tail(DeclarationFile source, TokenCursor cursor) {
    return DatabaseQualifiers.without(
        cursor.rest(),
        qualifier -> {
          requireOwn(source, qualifier, qualifier.name());
          return true;
        });
  }

  private void requireOwn(DeclarationFile source, Token at, String named) {
    if (!database.isEmpty() && !server.fold(named).equals(database)) {
      throw source
          .failure(
              Reason.UnsupportedStatement,
              at,
              "The statement names database %s, but the Keyspace's is %s."
                  .formatted(named, database))
          .withRemedy("Leave the database out.");
    }
  }

  private static void refuseQuery(DeclarationFile source, List<Token> tokens) {
    TokenCursor cursor = new TokenCursor(tokens);
    while (!cursor.atEnd()) {
      Token token = cursor.peek();
      if (token.is("SELECT", "TABLE")
          || cursor.accept("VALUES", "ROW")
          || cursor.accept("START", "TRANSACTION")) {
        throw source
            .failure(
                Reason.UnsupportedStatement,
                token,
                "CREATE TABLE … SELECT fills a table, which a schema cannot.")
            .withRemedy("List the table's columns instead, or end the statement before this word.");
      }
      cursor.next();
    }
  }
}
