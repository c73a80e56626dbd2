package io.tablewright.script.statement;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Refuses the statements that would reach beyond the Keyspace's database, or that a script cannot
 * honour. It reads only the statement's own text, and not the programs that it may call.
 *
 * @param database the Keyspace's database, or empty if it is unknown, as in lint
 */
public record StatementRules(String database, ServerInfo server) {

  /** Throws a {@link Problem} unless the statement may run. */
  public void require(SqlStatement statement, StatementKind kind) {
    TokenCursor cursor = statement.cursor();
    switch (kind) {
      case TABLE_CHANGE -> requireTableChange(statement);
      case DATA -> DataStatement.read(statement, database).tables().forEach(this::requireOwn);
      case SESSION -> SetStatement.read(statement);
      case BEGIN, COMMIT ->
          refuseIf(
              statement.has("ONLY", "CHAIN", "RELEASE"),
              "a transaction with READ ONLY, CHAIN or RELEASE");
      case NO_EFFECT -> {
        if (cursor.accept("USE")
            || (!cursor.until("EXISTS").isEmpty() && cursor.accept("EXISTS"))) {
          requireOwn(new TableName(cursor.next().name(), ""));
        }
      }
      case PROGRAM -> requireProgram(ProgramHeader.read(statement.tokens()).orElseThrow());
      case CREATE_FROM_QUERY -> requireOwn(createdTable(statement, database));
      case ALTER_DATABASE -> requireAlterDatabase(statement);
      case ANALYZE -> {
        cursor.until("TABLE", "TABLES");
        do {
          cursor.next();
          requireOwn(cursor.tableName(database));
        } while (cursor.peek().is(","));
      }
      case DYNAMIC -> {
        if (cursor.accept("CALL")) {
          requireOwn(cursor.tableName(database));
        }
      }
    }
    if (kind != StatementKind.TABLE_CHANGE && kind != StatementKind.PROGRAM) {
      refuseIf(
          statement.has("OUTFILE", "DUMPFILE"), "a statement that writes a file on the server");
      // Tablewright's own statements run in between, and would change what these return.
      refuseIf(
          calls(statement, Set.of("row_count", "found_rows")),
          "ROW_COUNT() or FOUND_ROWS() outside a stored program");
      refuseIf(calls(statement, Set.of("release_all_locks")), "RELEASE_ALL_LOCKS()");
    }
    if (kind != StatementKind.TABLE_CHANGE) {
      statement.tokens().stream()
          .filter(
              token ->
                  token.isName()
                      && token.name().toLowerCase(Locale.ROOT).startsWith(TableName.OWN_PREFIX))
          .forEach(
              token ->
                  refuseIf(
                      true,
                      "a statement that names " + token.name() + ", which is Tablewright's own"));
    }
  }

  private void requireTableChange(SqlStatement statement) {
    if (database.isEmpty()) {
      DdlScript.parse(List.of(statement));
    } else {
      DdlScript.parse(List.of(statement), database, server);
    }
  }

  private void requireProgram(ProgramHeader header) {
    requireOwn(header.name().database().isEmpty() ? header.name().in(database) : header.name());
    TokenCursor rest = new TokenCursor(header.rest());
    rest.until("RENAME", "DO");
    refuseIf(header.verb().equals("ALTER") && rest.accept("RENAME"), "ALTER EVENT … RENAME");
  }

  private void requireAlterDatabase(SqlStatement statement) {
    refuseIf(statement.has("ONLY", "ENCRYPTION"), "ALTER DATABASE with READ ONLY or ENCRYPTION");
    Token name = new TokenCursor(statement.tokens().subList(2, statement.tokens().size())).peek();
    if (!name.is("DEFAULT", "CHARACTER", "CHARSET", "COLLATE")) {
      requireOwn(new TableName(name.name(), ""));
    }
  }

  /** The table that CREATE TABLE … SELECT creates. */
  public static TableName createdTable(SqlStatement statement, String database) {
    TokenCursor cursor = statement.cursor();
    cursor.accept("CREATE", "TABLE");
    cursor.accept("IF", "NOT", "EXISTS");
    return cursor.tableName(database);
  }

  /** The text of CREATE TABLE … SELECT, for another table. */
  public static String withCreatedTable(SqlStatement statement, TableName table) {
    TokenCursor cursor = statement.cursor();
    cursor.accept("CREATE", "TABLE");
    cursor.accept("IF", "NOT", "EXISTS");
    int start = cursor.peek().start();
    cursor.tableName("");
    int end = statement.tokens().get(statement.tokens().size() - cursor.rest().size() - 1).end();
    return statement.source().substring(statement.start(), start)
        + table.sql()
        + statement.source().substring(end, statement.end());
  }

  /** Whether the statement calls one of the functions, whose names are given in lower case. */
  public static boolean calls(SqlStatement statement, Set<String> functions) {
    List<Token> tokens = statement.tokens();
    return IntStream.range(1, tokens.size())
        .anyMatch(
            i ->
                tokens.get(i).is("(")
                    && tokens.get(i - 1).isName()
                    && functions.contains(tokens.get(i - 1).name().toLowerCase(Locale.ROOT)));
  }

  private void requireOwn(TableName name) {
    if (!database.isEmpty() && !server.fold(name.database()).equals(database)) {
      throw DdlScript.otherDatabase(name.database(), database);
    }
  }

  private static void refuseIf(boolean refused, String what) {
    if (refused) {
      throw Problem.failure(Reason.UnsupportedStatement, "A migration cannot run " + what + ".")
          .withRemedy("Remove it.");
    }
  }
}
