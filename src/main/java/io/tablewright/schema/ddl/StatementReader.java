package io.tablewright.schema.ddl;

import io.tablewright.common.Problem;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Parses one statement of a migration just far enough to find its kind and every table name. All
 * other tokens are copied unexamined into a {@link StatementText}, and MySQL checks them in the dry
 * run.
 */
final class StatementReader {
  private static final String[] UNSUPPORTED_VERBS = {
    "SELECT",
    "INSERT",
    "UPDATE",
    "DELETE",
    "REPLACE",
    "WITH",
    "LOAD",
    "CALL",
    "DO",
    "SET",
    "USE",
    "GRANT",
    "REVOKE",
    "ANALYZE",
    "LOCK",
    "UNLOCK",
    "BEGIN",
    "START",
    "COMMIT",
    "ROLLBACK",
    "SAVEPOINT",
    "XA",
    "FLUSH",
    "REPAIR",
    "CHECK",
    "SHOW"
  };
  private static final String[] UNSUPPORTED_OBJECTS = {
    "DATABASE",
    "SCHEMA",
    "USER",
    "ROLE",
    "EVENT",
    "PROCEDURE",
    "FUNCTION",
    "TEMPORARY",
    "TABLESPACE",
    "SERVER",
    "INSTANCE"
  };

  private final String sql;
  private final List<Token> tokens;
  private final String database;
  private final UnaryOperator<String> fold;
  private final TokenCursor cursor;
  private final StatementText text;
  private final List<TableName> targets = new ArrayList<>();
  private boolean conditional;
  private String definer = "";

  StatementReader(String sql, List<Token> tokens, String database, UnaryOperator<String> fold) {
    this.sql = sql;
    this.tokens = tokens;
    this.database = database;
    this.fold = fold;
    cursor = new TokenCursor(tokens);
    text = new StatementText(sql);
  }

  /** Returns one statement, or two for an ALTER TABLE that also renames its table. */
  List<DdlStatement> read() {
    Token verb = cursor.next();
    if (verb.is(UNSUPPORTED_VERBS)) {
      throw unsupportedStatement(verb.text());
    }
    if (verb.is("TRUNCATE")) {
      text.add(List.of(verb));
      copy("TABLE");
      readTarget();
      requireEnd();
      return statement(DdlStatement.Kind.TRUNCATE);
    }
    if (verb.is("OPTIMIZE")) {
      return optimize(verb);
    }
    if (!verb.is("CREATE", "ALTER", "DROP", "RENAME")) {
      throw Lexer.syntaxError(sql, verb.start(), "CREATE, ALTER, RENAME or DROP should be here");
    }
    if (verb.is("ALTER") && cursor.accept("TABLE")) {
      return alter(name(cursor), cursor.rest(), List.of());
    }
    if (verb.is("CREATE", "DROP") && cursor.peek().is("INDEX", "UNIQUE", "FULLTEXT", "SPATIAL")) {
      return index(verb);
    }
    text.add(List.of(verb));
    if (verb.is("RENAME") && copy("TABLE", "TABLES")) {
      return tableList(DdlStatement.Kind.RENAME);
    }
    if (verb.is("DROP") && cursor.peek().is("TABLE", "TABLES", "VIEW")) {
      DdlStatement.Kind kind =
          cursor.peek().is("VIEW") ? DdlStatement.Kind.DROP_VIEW : DdlStatement.Kind.DROP_TABLE;
      copy("TABLE", "TABLES", "VIEW");
      conditional = copy("IF") && copy("EXISTS");
      return tableList(kind);
    }
    if (verb.is("CREATE") && copy("TABLE")) {
      return createTable();
    }
    readViewOptions();
    if (verb.is("CREATE", "ALTER") && copy("VIEW")) {
      return view();
    }
    throw cursor.peek().is(UNSUPPORTED_OBJECTS)
        ? unsupportedStatement(verb.text() + " " + cursor.peek().text())
        : Lexer.syntaxError(sql, cursor.peek().start(), "TABLE, INDEX or VIEW should be here");
  }

  private static Problem unsupportedStatement(String words) {
    return DdlScript.unsupported(
            "A migration cannot run this %s statement.".formatted(words.toUpperCase(Locale.ROOT)))
        .withRemedy("Remove it.");
  }

  private List<DdlStatement> alter(TableName table, List<Token> clauseTokens, List<Token> hints) {
    if (clauseTokens.isEmpty()) {
      throw Lexer.syntaxError(sql, cursor.peek().start(), "the statement changes nothing");
    }
    AlterClauses clauses =
        new AlterClauses(sql, Stream.concat(clauseTokens.stream(), hints.stream()).toList());
    Token first = tokens.get(0);
    List<DdlStatement> statements = new ArrayList<>();
    if (!clauses.tokens().isEmpty() || clauses.newName().isEmpty()) {
      text.add("ALTER TABLE", first).add(table, first);
      copyWithReferences(new TokenCursor(clauses.tokens()));
      statements.add(
          new DdlStatement(
              DdlStatement.Kind.ALTER_TABLE, List.of(table), false, clauses, "", text, null));
    }
    if (!clauses.newName().isEmpty()) {
      TableName renamed = name(new TokenCursor(clauses.newName()));
      statements.add(
          new DdlStatement(
              DdlStatement.Kind.RENAME,
              List.of(table, renamed),
              false,
              new AlterClauses(sql, List.of()),
              "",
              new StatementText(sql)
                  .add("RENAME TABLE", first)
                  .add(table, first)
                  .add("TO", first)
                  .add(renamed, first),
              null));
    }
    return statements;
  }

  /**
   * Turns CREATE INDEX or DROP INDEX into ALTER TABLE. The tokens before and after {@code ON table}
   * together form the clause.
   */
  private List<DdlStatement> index(Token verb) {
    List<Token> clause =
        new ArrayList<>(
            List.of(verb.is("DROP") ? verb : new Token(Token.Kind.WORD, "ADD", verb.start())));
    while (!cursor.accept("ON")) {
      if (cursor.atEnd()) {
        throw Lexer.syntaxError(sql, cursor.peek().start(), "ON and a table's name should be here");
      }
      clause.add(cursor.next());
    }
    TableName table = name(cursor);
    List<Token> hints = new ArrayList<>();
    for (int depth = 0; !cursor.atEnd(); ) {
      Token token = cursor.next();
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (depth == 0 && token.is("ALGORITHM", "LOCK")) {
        hints.add(new Token(Token.Kind.SYMBOL, ",", token.start()));
      }
      (hints.isEmpty() ? clause : hints).add(token);
    }
    return alter(table, clause, hints);
  }

  /** Reads the names of a DROP, or the pairs of names of a RENAME. */
  private List<DdlStatement> tableList(DdlStatement.Kind kind) {
    do {
      readTarget();
      if (kind == DdlStatement.Kind.RENAME) {
        if (!copy("TO")) {
          throw Lexer.syntaxError(sql, cursor.peek().start(), "TO should be here");
        }
        readTarget();
      }
    } while (copy(","));
    copy("RESTRICT", "CASCADE");
    requireEnd();
    return statement(kind);
  }

  private void requireEnd() {
    if (!cursor.atEnd()) {
      throw Lexer.syntaxError(sql, cursor.peek().start(), "the statement should end here");
    }
  }

  /** Turns OPTIMIZE TABLE into the ALTER TABLE … FORCE that InnoDB runs for it. */
  private List<DdlStatement> optimize(Token verb) {
    cursor.until("TABLE", "TABLES");
    cursor.next();
    List<DdlStatement> statements = new ArrayList<>();
    do {
      statements.addAll(
          new StatementReader(sql, tokens, database, fold)
              .alter(
                  name(cursor),
                  List.of(new Token(Token.Kind.WORD, "FORCE", verb.start())),
                  List.of()));
    } while (cursor.accept(","));
    requireEnd();
    return statements;
  }

  private List<DdlStatement> createTable() {
    conditional = copy("IF") && copy("NOT") && copy("EXISTS");
    readTarget();
    if (cursor.rest().stream().anyMatch(token -> token.is("SELECT", "TABLE", "ROW"))) {
      throw DdlScript.unsupported(
              "CREATE TABLE with a query would copy rows that nothing keeps up to date.")
          .withRemedy("List the table's columns, and fill it afterwards.");
    }
    copy("(");
    if (copy("LIKE")) {
      Token first = cursor.peek();
      text.add(name(cursor), first);
    }
    copyWithReferences(cursor);
    return statement(DdlStatement.Kind.CREATE_TABLE);
  }

  private void readViewOptions() {
    if (copy("OR")) {
      copy("REPLACE");
    }
    if (copy("ALGORITHM")) {
      copy("=");
      copy("UNDEFINED", "MERGE", "TEMPTABLE");
    }
    if (cursor.accept("DEFINER", "=")) {
      definer = account();
    }
    if (copy("SQL")) {
      copy("SECURITY");
      copy("DEFINER", "INVOKER");
    }
  }

  /**
   * Reads a definer and quotes it with backticks, because it is sent apart from the statement's
   * text and under another SQL mode.
   */
  private String account() {
    if (cursor.accept("CURRENT_USER")) {
      cursor.accept("(", ")");
      return "CURRENT_USER";
    }
    String user = Sql.name(content(cursor.next()));
    if (!cursor.accept("@")) {
      return user;
    }
    Token part = cursor.next();
    StringBuilder host = new StringBuilder(content(part));
    // A host without quotes, such as 10.0.0.1, is several tokens.
    while (isBare(part) && isBare(cursor.peek()) && cursor.peek().start() == part.end()) {
      part = cursor.next();
      host.append(part.text());
    }
    return user + "@" + Sql.name(host.toString());
  }

  private static String content(Token token) {
    return token.kind() == Token.Kind.STRING ? token.unescaped() : token.name();
  }

  private static boolean isBare(Token token) {
    return token.kind() == Token.Kind.WORD || token.is(".");
  }

  /**
   * Reads a view's name and query. The query may qualify a table or a column with the view's own
   * database. Such names are recorded as table names, so that the dry run can redirect them.
   */
  private List<DdlStatement> view() {
    conditional = copy("IF") && copy("NOT") && copy("EXISTS");
    readTarget();
    for (boolean afterDot = false; !cursor.atEnd(); ) {
      List<Token> rest = cursor.rest();
      Token token = rest.get(0);
      if (!afterDot
          && token.isName()
          && fold.apply(token.name()).equals(database)
          && rest.size() > 2
          && rest.get(1).is(".")
          && rest.get(2).isName()) {
        text.add(name(cursor), token);
      } else {
        text.add(List.of(cursor.next()));
      }
      afterDot = token.is(".");
    }
    return statement(DdlStatement.Kind.DEFINE_VIEW);
  }

  /** Copies the remaining tokens, and records the name after each REFERENCES as a table name. */
  private void copyWithReferences(TokenCursor rest) {
    while (!rest.atEnd()) {
      Token token = rest.next();
      text.add(List.of(token));
      Token next = rest.peek();
      if (token.is("REFERENCES") && next.isName()) {
        text.add(name(rest), next);
      }
    }
  }

  /** Copies the next token into the statement's text if it is one of the keywords. */
  private boolean copy(String... keywords) {
    boolean found = cursor.peek().is(keywords);
    if (found) {
      text.add(List.of(cursor.next()));
    }
    return found;
  }

  private void readTarget() {
    Token first = cursor.peek();
    targets.add(name(cursor));
    text.add(targets.get(targets.size() - 1), first);
  }

  private TableName name(TokenCursor at) {
    if (!at.peek().isName()) {
      throw Lexer.syntaxError(sql, at.peek().start(), "a table's name should be here");
    }
    TableName named = at.tableName(database);
    return new TableName(fold.apply(named.database()), fold.apply(named.table()));
  }

  private List<DdlStatement> statement(DdlStatement.Kind kind) {
    return List.of(
        new DdlStatement(
            kind,
            List.copyOf(targets),
            conditional,
            new AlterClauses(sql, List.of()),
            definer,
            text,
            null));
  }
}
