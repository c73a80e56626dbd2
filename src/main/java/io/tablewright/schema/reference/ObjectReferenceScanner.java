package io.tablewright.schema.reference;

import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.reference.ObjectReference.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Finds the tables, functions and procedures that a trigger, a view or a routine uses.
 *
 * <p>MySQL has accepted the text, so no full grammar is needed. A name is a table only where the
 * syntax requires one, which leaves out aliases, columns and variables. Common table expressions
 * and the temporary tables that the text creates are left out by name.
 */
public final class ObjectReferenceScanner {
  private static final Token NO_TOKEN = new Token(Token.Kind.SYMBOL, "", 0);

  /** Unreserved keywords and types that can precede a parenthesis without being a function. */
  private static final Set<String> NOT_FUNCTIONS =
      Set.of(
          ("AGAINST ANY BEGIN BIT COLUMNS DATETIME DO ENUM ESCAPE FIXED NCHAR NVARCHAR QUALIFY"
                  + " ROLLUP SOME TEXT UNTIL VALUE VECTOR")
              .split(" "));

  /** The state within one pair of parentheses, or outside all of them. */
  private static final class Level {
    /** Whether FROM introduces tables at this level. In EXTRACT, TRIM and FETCH it does not. */
    boolean inQuery;

    /** Whether a comma introduces another table. */
    boolean inTableList;

    boolean expectsTable;
  }

  private final List<Token> tokens;
  private final Deque<Level> outerLevels = new ArrayDeque<>();
  private final List<ObjectReference> found = new ArrayList<>();
  private final List<ObjectReference> foundInStatement = new ArrayList<>();
  private final Set<String> commonTableExpressions = new HashSet<>();
  private final Set<ObjectReference> createdTables = new HashSet<>();
  private Level level = new Level();
  private int at;

  private ObjectReferenceScanner(List<Token> tokens) {
    this.tokens = tokens;
  }

  /** The references in the order of their first use. */
  public static List<ObjectReference> scan(List<Token> tokens) {
    return scanWithRepeats(tokens).stream().distinct().toList();
  }

  /** One reference for each use. */
  public static List<ObjectReference> scanWithRepeats(List<Token> tokens) {
    ObjectReferenceScanner scanner = new ObjectReferenceScanner(tokens);
    while (scanner.at < tokens.size()) {
      scanner.readNext();
    }
    scanner.endStatement();
    scanner.found.removeAll(scanner.createdTables);
    return List.copyOf(scanner.found);
  }

  private Token token(int index) {
    return index >= 0 && index < tokens.size() ? tokens.get(index) : NO_TOKEN;
  }

  private void readNext() {
    Token token = token(at);
    if (!token.isName()) {
      readSymbol(token);
      at++;
    } else if (token(at - 1).is("@", ".")) {
      at++;
    } else if (token(at + 1).is(".") || !readKeyword(token)) {
      readName();
    }
  }

  private void readSymbol(Token symbol) {
    if (symbol.is("(")) {
      Level inner = new Level();
      inner.inTableList = level.expectsTable;
      inner.expectsTable = level.expectsTable;
      level.expectsTable = false;
      outerLevels.push(level);
      level = inner;
    } else if (symbol.is(")") && !outerLevels.isEmpty()) {
      level = outerLevels.pop();
    } else if (symbol.is(",")) {
      level.expectsTable = level.inTableList;
    } else if (symbol.is(";")) {
      endStatement();
    }
  }

  private void endStatement() {
    foundInStatement.removeIf(
        reference ->
            reference.kind() == Kind.TABLE
                && reference.database().isEmpty()
                && commonTableExpressions.contains(reference.name().toLowerCase(Locale.ROOT)));
    found.addAll(foundInStatement);
    foundInStatement.clear();
    commonTableExpressions.clear();
    level = new Level();
  }

  /**
   * Reads a keyword that decides whether a table name follows. Returns false for any other word.
   */
  private boolean readKeyword(Token word) {
    Token previous = token(at - 1);
    if (word.is("SELECT", "DELETE")) {
      level.inQuery = true;
      endTableList();
    } else if (word.is("FROM")) {
      readFrom();
    } else if (word.is("JOIN", "STRAIGHT_JOIN")) {
      // Neither the hint USE INDEX FOR JOIN nor the option SELECT STRAIGHT_JOIN is a join.
      level.expectsTable = level.inTableList && !previous.is("FOR");
    } else if (word.is("UPDATE")) {
      level.inTableList = !previous.is("KEY", "FOR", "ON");
      level.expectsTable = level.inTableList;
    } else if (word.is("INSERT", "REPLACE") && !token(at + 1).is("(") && !previous.is("OR")) {
      level.expectsTable = true;
    } else if (word.is("TABLE")) {
      readTableKeyword();
      return true;
    } else if (word.is("CALL")) {
      at++;
      foundInStatement.add(readQualifiedName(Kind.PROCEDURE));
      return true;
    } else if (level.expectsTable && isTableModifier(word)) {
      at++;
      return true;
    } else if (endsTableList(word, previous)) {
      endTableList();
    } else {
      return false;
    }
    at++;
    return true;
  }

  private boolean isTableModifier(Token word) {
    return word.is("INTO", "IGNORE", "LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED", "LATERAL")
        || (word.is("OJ") && token(at - 1).is("{"));
  }

  private static boolean endsTableList(Token word, Token previous) {
    return word.is("WHERE", "SET", "HAVING", "LIMIT", "WINDOW", "INTO", "UNION", "WITH", "OF")
        || (word.is("VALUES") && previous.is("("))
        || (word.is("GROUP", "ORDER") && !previous.is("FOR"));
  }

  private void endTableList() {
    level.inTableList = false;
    level.expectsTable = false;
  }

  private void readFrom() {
    boolean ofNthValue =
        token(at + 1).is("FIRST", "LAST") && token(at + 2).is("OVER", "RESPECT", "IGNORE");
    if (!level.inQuery || ofNthValue) {
      return;
    }
    level.inTableList = true;
    level.expectsTable = true;
    // In DELETE FROM a, b USING ..., a and b are aliases, and the tables follow USING.
    int next = at + 2;
    while (token(next).is(",", ".")) {
      next += 2;
    }
    if (token(next).is("USING")) {
      at = next;
    }
  }

  private void readTableKeyword() {
    boolean createsOrDrops = token(at - 1).is("TEMPORARY", "CREATE", "DROP");
    at++;
    if (!createsOrDrops) {
      level.expectsTable = true;
      return;
    }
    while (token(at).is("IF", "NOT", "EXISTS")) {
      at++;
    }
    createdTables.add(readQualifiedName(Kind.TABLE));
    level.expectsTable = token(at).is("LIKE");
    at += level.expectsTable ? 1 : 0;
  }

  private void readName() {
    Token previous = token(at - 1);
    Token first = token(at);
    if (level.expectsTable) {
      level.expectsTable = false;
      ObjectReference table = readQualifiedName(Kind.TABLE);
      if (!first.is("DUAL", "JSON_TABLE")) {
        foundInStatement.add(table);
      }
    } else if (previous.is("WITH", "RECURSIVE", ",") && startsCommonTableExpression()) {
      commonTableExpressions.add(first.name().toLowerCase(Locale.ROOT));
      at++;
    } else {
      ObjectReference function = readQualifiedName(Kind.FUNCTION);
      boolean keyword =
          function.database().isEmpty()
              && first.kind() == Token.Kind.WORD
              && NOT_FUNCTIONS.contains(first.text().toUpperCase(Locale.ROOT));
      // After these, a name is being defined, and the parenthesis lists its columns or parameters.
      boolean defined = previous.is("AS", ")", "FUNCTION", "PROCEDURE", "VIEW", "KEY", "INDEX");
      if (token(at).is("(") && !keyword && !defined) {
        foundInStatement.add(function);
      }
    }
  }

  private boolean startsCommonTableExpression() {
    TokenCursor rest = new TokenCursor(tokens.subList(at + 1, tokens.size()));
    if (rest.peek().is("(")) {
      rest.group();
    }
    return rest.accept("AS", "(");
  }

  private ObjectReference readQualifiedName(Kind kind) {
    String first = token(at).name();
    if (token(at + 1).is(".") && token(at + 2).isName()) {
      at += 3;
      return new ObjectReference(kind, first, token(at - 1).name());
    }
    at++;
    return new ObjectReference(kind, "", first);
  }
}
