package io.tablewright.script.batch;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.script.statement.StatementRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * The clauses of a data statement that decide how it is cut. Only the text is read here.
 *
 * @param tables the named tables of the statement's own FROM clause or table list
 * @param deleted the names between DELETE and FROM, or between FROM and USING
 * @param assigned the names before each {@code =} of an UPDATE's SET clause
 * @param condition the tokens after WHERE
 * @param last the token after which a condition can be added
 */
record BatchSyntax(
    List<TableReference> tables,
    List<List<String>> deleted,
    List<List<String>> assigned,
    List<Token> condition,
    Token last) {

  /** A table, and its alias or an empty text. */
  record TableReference(TableName name, String alias) {
    String qualifier() { return alias.isEmpty() ? name.table() : alias; }

    String sql() {
      return alias.isEmpty() ? name.sql() : Sql.name(alias);
    }
  }

  /** With these, a row's result depends on the other rows of the statement. */
  private static final String[] CLAUSES_OVER_ALL_ROWS =
      "WITH LIMIT ORDER GROUP HAVING WINDOW UNION EXCEPT INTERSECT DISTINCT DISTINCTROW".split(" ");

  private static final Set<String> AGGREGATES =
      Set.of(
          ("avg bit_and bit_or bit_xor count group_concat json_arrayagg json_objectagg max min st_collect std stddev stddev_pop stddev_samp sum var_pop var_samp variance")
              .split(" "));

  private static final String[] AFTER_TABLE =
      "ON USING JOIN INNER CROSS LEFT RIGHT NATURAL STRAIGHT_JOIN USE FORCE IGNORE PARTITION".split(" ");

  /** Throws a {@link Problem} if the text alone shows that the statement cannot be cut. */
  static BatchSyntax read(SqlStatement statement, String database) {
    requireRowByRow(statement);
    List<Token> tokens = statement.tokens();
    int where = find(tokens, 0, "WHERE");
    int first = 1;
    while (tokens.get(first).is("LOW_PRIORITY", "QUICK", "IGNORE")) {
      first++;
    }
    int end = tokens.size();
    List<Token> tables;
    List<Token> deleted = List.of();
    List<Token> assignments = List.of();
    if (tokens.get(0).is("UPDATE")) {
      int set = find(tokens, 0, "SET");
      tables = between(tokens, first, set);
      assignments = between(tokens, set + 1, where);
    } else if (tokens.get(0).is("DELETE")) {
      int from = find(tokens, 0, "FROM");
      int using = find(tokens, 0, "USING");
      boolean hasUsing = from == first && using < where;
      deleted = hasUsing ? between(tokens, from + 1, using) : between(tokens, first, from);
      tables = between(tokens, (hasUsing ? using : from) + 1, where);
    } else {
      // ON DUPLICATE KEY UPDATE is the only place for UPDATE here, and FOR UPDATE was refused.
      int update = find(tokens, 0, "UPDATE");
      end = update < end ? update - 3 : end;
      tables = between(tokens, find(tokens, 0, "FROM") + 1, Math.min(where, end));
    }
    return new BatchSyntax(
        readTables(tables, database),
        namesOf(deleted),
        namesOf(assignments),
        between(tokens, where + 1, end),
        tokens.get(end - 1));
  }

  private static void requireRowByRow(SqlStatement statement) {
    List<Token> tokens = statement.tokens();
    int clause = find(tokens, 0, CLAUSES_OVER_ALL_ROWS);
    if (clause < tokens.size()) {
      throw BatchRefusal.of(statement, "it has " + tokens.get(clause).text().toUpperCase(Locale.ROOT));
    }
    for (int i = 1; i < tokens.size(); i++) {
      if (tokens.get(i - 1).text().equals(":") && tokens.get(i).is("=") && assignsVariable(tokens, i)) {
        throw BatchRefusal.of(statement, "it assigns a user variable");
      }
    }
    if (!tokens.get(0).is("INSERT", "REPLACE")) {
      return;
    }
    if (statement.has("OVER") || StatementRules.calls(statement, AGGREGATES)) {
      throw BatchRefusal.of(statement, "it has an aggregate or a window function");
    }
    for (int i = find(tokens, 0, "RIGHT", "FOR", "LOCK"); i + 1 < tokens.size(); i = find(tokens, i + 1, "RIGHT", "FOR", "LOCK")) {
      if (!tokens.get(i + 1).is("(")) {
        throw BatchRefusal.of(statement, "it has %s %s".formatted(tokens.get(i).text(), tokens.get(i + 1).text()));
      }
    }
  }

  /** A SET clause may use {@code :=} for a column too. A variable's name may hold dots. */
  private static boolean assignsVariable(List<Token> tokens, int equalsSign) {
    int name = equalsSign - 2;
    while (name > 1 && tokens.get(name - 1).is(".")) {
      name -= 2;
    }
    return name > 0 && tokens.get(name - 1).is("@");
  }

  /** The position of the first of the keywords outside parentheses, or the number of tokens. */
  private static int find(List<Token> tokens, int from, String... keywords) {
    int depth = 0;
    for (int i = from; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      // After a dot or an @, even a reserved word is a name.
      if (depth == 0 && token.is(keywords) && (i == 0 || !tokens.get(i - 1).is(".", "@"))) {
        return i;
      }
    }
    return tokens.size();
  }

  private static List<Token> between(List<Token> tokens, int from, int to) {
    return from < to ? tokens.subList(from, to) : List.of();
  }

  /** For each item of a list, the parts of the qualified name with which it begins. */
  private static List<List<String>> namesOf(List<Token> list) {
    return Lexer.split(list, ",").stream()
        .map(item -> new TokenCursor(item).until("=", ":").stream().filter(Token::isName).map(Token::name).toList())
        .filter(parts -> !parts.isEmpty())
        .toList();
  }

  /** A list that begins with parentheses or a derived table counts as empty. */
  private static List<TableReference> readTables(List<Token> list, String database) {
    List<TableReference> tables = new ArrayList<>();
    TokenCursor cursor = new TokenCursor(list);
    do {
      if (cursor.peek().isName() && !cursor.peek().is("LATERAL", "JSON_TABLE")) {
        TableName name = cursor.tableName(database);
        if (cursor.accept("PARTITION")) {
          cursor.group();
        }
        cursor.accept("AS");
        boolean hasAlias = cursor.peek().isName() && !cursor.peek().is(AFTER_TABLE);
        tables.add(new TableReference(name, hasAlias ? cursor.next().name() : ""));
      } else if (tables.isEmpty()) {
        break;
      }
      cursor.until(",", "JOIN", "STRAIGHT_JOIN");
      cursor.next();
    } while (!cursor.atEnd());
    return tables;
  }

  /** The statement's text, for only the rows that also meet the added condition. */
  String withCondition(SqlStatement statement, String added) {
    String source = statement.source();
    String rest = source.substring(last.end(), statement.end());
    if (condition.isEmpty()) {
      return source.substring(statement.start(), last.end()) + " WHERE " + added + " " + rest;
    }
    int start = condition.get(0).start();
    return "%s %s AND (%s) %s"
        .formatted(source.substring(statement.start(), start), added, source.substring(start, last.end()), rest);
  }
}
