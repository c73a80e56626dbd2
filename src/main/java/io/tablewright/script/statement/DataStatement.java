package io.tablewright.script.statement;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * The parts of an INSERT, REPLACE, UPDATE or DELETE that decide where it may run.
 *
 * @param tables the tables that it may write to. For a join, those are all tables of the join
 * @param assignedColumns in lower case, the columns after SET or ON DUPLICATE KEY UPDATE
 * @param afterTables the tokens after the list of tables
 */
public record DataStatement(
    String verb, List<TableName> tables, Set<String> assignedColumns, List<Token> afterTables) {

  public static DataStatement read(SqlStatement statement, String database) {
    TokenCursor cursor = statement.cursor();
    cursor.until("INSERT", "REPLACE", "UPDATE", "DELETE");
    String verb = cursor.next().text().toUpperCase(Locale.ROOT);
    while (cursor
        .peek()
        .is("LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED", "QUICK", "IGNORE", "INTO")) {
      cursor.next();
    }
    List<TableName> tables = new ArrayList<>();
    if (verb.equals("UPDATE")) {
      readTables(cursor.until("SET"), database, tables);
    } else if (verb.equals("DELETE")) {
      boolean targetsFollowFrom = cursor.until("FROM").isEmpty();
      cursor.next();
      List<Token> list = cursor.until("WHERE", "ORDER", "LIMIT");
      // In DELETE FROM a USING …, a may be an alias, and the tables follow USING.
      TokenCursor using = new TokenCursor(list);
      using.until("USING");
      readTables(
          targetsFollowFrom && using.accept("USING") ? using.rest() : list, database, tables);
    } else if (cursor.peek().isName()) {
      tables.add(cursor.tableName(database));
    }
    List<Token> rest = cursor.rest();
    cursor.until(verb.equals("UPDATE") ? "SET" : "UPDATE");
    cursor.next();
    Set<String> assigned = new HashSet<>();
    for (List<Token> assignment : Lexer.split(cursor.until("WHERE", "ORDER", "LIMIT"), ",")) {
      List<Token> target = new TokenCursor(assignment).until("=", ":");
      if (!target.isEmpty()) {
        assigned.add(target.get(target.size() - 1).name().toLowerCase(Locale.ROOT));
      }
    }
    return new DataStatement(verb, tables, assigned, rest);
  }

  /** Reads the name at the start and after each comma or JOIN, also inside parentheses. */
  private static void readTables(List<Token> references, String database, List<TableName> tables) {
    TokenCursor cursor = new TokenCursor(references);
    for (boolean expectsTable = true; !cursor.atEnd(); ) {
      if (expectsTable && cursor.peek().isName()) {
        tables.add(cursor.tableName(database));
        expectsTable = false;
        continue;
      }
      List<Token> group = cursor.group();
      if (expectsTable && group.size() > 2 && !group.get(1).is("SELECT", "WITH", "VALUES")) {
        readTables(group.subList(1, group.size() - 1), database, tables);
      }
      expectsTable =
          group.get(0).is(",", "JOIN", "STRAIGHT_JOIN")
              || (group.get(0).is("USING") && !cursor.peek().is("("));
    }
  }

  public boolean inserts() {
    return verb.equals("INSERT") || verb.equals("REPLACE");
  }

  /** Whether the statement reads rows, as opposed to only inserting those that it lists. */
  public boolean readsRows() {
    return !inserts() || afterTables.stream().anyMatch(token -> token.is("SELECT", "TABLE"));
  }
}
