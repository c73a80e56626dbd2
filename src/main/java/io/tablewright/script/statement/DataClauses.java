package io.tablewright.script.statement;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The clauses of a data statement that say which tables it writes and reads, and where a condition
 * can be added.
 *
 * @param tables the named tables of the statement's own FROM clause or table list
 * @param deleted the names between DELETE and FROM, or between FROM and USING
 * @param assigned the names before each {@code =} of an UPDATE's SET clause
 * @param condition the tokens after WHERE, if the statement has no ORDER BY or LIMIT
 * @param last the token after which such a statement can get a condition
 */
public record DataClauses(
    List<TableReference> tables,
    List<List<String>> deleted,
    List<List<String>> assigned,
    List<Token> condition,
    Token last) {

  /** A table, and its alias or an empty text. */
  public record TableReference(TableName name, String alias) {
    String qualifier() {
      return alias.isEmpty() ? name.table() : alias;
    }

    public String sql() {
      return alias.isEmpty() ? name.sql() : Sql.name(alias);
    }
  }

  private static final String[] AFTER_TABLE =
      "ON USING JOIN INNER CROSS LEFT RIGHT NATURAL STRAIGHT_JOIN USE FORCE IGNORE PARTITION"
          .split(" ");

  public static DataClauses read(SqlStatement statement, String database) {
    List<Token> all = statement.tokens();
    List<Token> tokens =
        all.subList(find(all, 0, "INSERT", "REPLACE", "UPDATE", "DELETE"), all.size());
    int where = find(tokens, 0, "WHERE", "ORDER", "LIMIT");
    int first = 1;
    while (first < tokens.size() && tokens.get(first).is("LOW_PRIORITY", "QUICK", "IGNORE")) {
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
      // The query ends before ON DUPLICATE KEY UPDATE.
      int update = find(tokens, 0, "UPDATE");
      end = update < end && tokens.get(update - 1).is("KEY") ? update - 3 : end;
      tables = between(tokens, find(tokens, 0, "FROM") + 1, Math.min(where, end));
    }
    return new DataClauses(
        readTables(tables, database),
        namesOf(deleted),
        namesOf(assignments),
        between(tokens, where + 1, end),
        tokens.get(end - 1));
  }

  /** The position of the first of the keywords outside parentheses, or the number of tokens. */
  public static int find(List<Token> tokens, int from, String... keywords) {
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
        .map(
            item ->
                new TokenCursor(item)
                    .until("=", ":").stream().filter(Token::isName).map(Token::name).toList())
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

  /**
   * The tables that an UPDATE or a DELETE with a join writes. An entry is empty if its table is not
   * in {@link #tables}.
   *
   * @param fold gives a name in the server's letter case
   * @param hasColumn whether a table has the column of that name
   */
  public List<Optional<TableReference>> written(
      UnaryOperator<String> fold, BiPredicate<TableName, String> hasColumn) {
    Function<String, Optional<TableReference>> called =
        name ->
            tables.stream()
                .filter(table -> fold.apply(table.qualifier()).equals(fold.apply(name)))
                .findFirst();
    return Stream.concat(
            deleted.stream().map(name -> called.apply(name.get(name.size() - 1))),
            assigned.stream()
                .map(
                    name ->
                        name.size() > 1
                            ? called.apply(name.get(name.size() - 2))
                            : tables.stream()
                                .filter(table -> hasColumn.test(table.name(), name.get(0)))
                                .findFirst()))
        .distinct()
        .toList();
  }

  /** The statement's text, for only the rows that also meet the added condition. */
  public String withCondition(SqlStatement statement, String added) {
    String source = statement.source();
    String rest = source.substring(last.end(), statement.end());
    if (condition.isEmpty()) {
      return source.substring(statement.start(), last.end()) + " WHERE " + added + " " + rest;
    }
    int start = condition.get(0).start();
    return "%s %s AND (%s) %s"
        .formatted(
            source.substring(statement.start(), start),
            added,
            source.substring(start, last.end()),
            rest);
  }
}
