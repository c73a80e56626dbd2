package io.tablewright.schema.ddl;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;

/**
 * The parts of a CREATE TRIGGER or a DROP TRIGGER. The latter has only a name.
 *
 * @param firing the timing and the event, such as {@code AFTER INSERT}
 * @param definer as user@host, or empty for the account that creates the trigger
 * @param neighbour the trigger after FOLLOWS or PRECEDES, or empty
 * @param body the text as it was written, with its comments
 */
public record TriggerStatement(
    String name, String firing, String definer, String neighbour, boolean precedes, String body) {

  static DdlStatement read(
      SqlStatement statement, ProgramHeader header, String database, UnaryOperator<String> fold) {
    Token first = statement.tokens().get(0);
    String name = header.name().table();
    String qualifier = fold.apply(header.name().database());
    if (!qualifier.isEmpty() && !database.isEmpty() && !qualifier.equals(database)) {
      throw DdlScript.otherDatabase(qualifier, database);
    }
    StatementText text =
        new StatementText(statement.source())
            .add(header.verb() + " TRIGGER " + Sql.name(name), first);
    AlterClauses none = new AlterClauses(statement.source(), List.of());
    TokenCursor cursor = new TokenCursor(header.rest());
    if (header.drops()) {
      require(
          cursor.atEnd() && !name.isEmpty(),
          statement,
          cursor,
          "the statement should end after a trigger's name");
      return new DdlStatement(
          DdlStatement.Kind.DROP_TRIGGER,
          List.of(),
          header.conditional(),
          none,
          "",
          text,
          new TriggerStatement(name, "", "", "", false, ""));
    }
    require(
        header.creates() && cursor.peek().is("BEFORE", "AFTER"),
        statement,
        cursor,
        "BEFORE or AFTER should be here");
    String timing = cursor.next().text();
    require(
        cursor.peek().is("INSERT", "UPDATE", "DELETE"),
        statement,
        cursor,
        "INSERT, UPDATE or DELETE should be here");
    String firing = (timing + " " + cursor.next().text()).toUpperCase(Locale.ROOT);
    require(
        cursor.accept("ON") && cursor.peek().isName(),
        statement,
        cursor,
        "ON and a table's name should be here");
    TableName named = cursor.tableName(database);
    TableName table = new TableName(fold.apply(named.database()), fold.apply(named.table()));
    text.add(firing + " ON", first).add(table, first).add(cursor.rest());
    require(cursor.accept("FOR", "EACH", "ROW"), statement, cursor, "FOR EACH ROW should be here");
    boolean precedes = cursor.accept("PRECEDES");
    String neighbour = precedes || cursor.accept("FOLLOWS") ? cursor.next().name() : "";
    require(!cursor.atEnd(), statement, cursor, "the trigger's body should be here");
    String body =
        statement
            .source()
            .substring(
                cursor.peek().start(), statement.tokens().get(statement.tokens().size() - 1).end());
    return new DdlStatement(
        DdlStatement.Kind.CREATE_TRIGGER,
        List.of(table),
        header.conditional(),
        none,
        "",
        text,
        new TriggerStatement(name, firing, account(header.definer()), neighbour, precedes, body));
  }

  private static void require(
      boolean holds, SqlStatement statement, TokenCursor at, String complaint) {
    if (!holds) {
      throw Lexer.syntaxError(
          statement.source(), Math.max(statement.start(), at.peek().start()), complaint);
    }
  }

  private static String account(List<Token> tokens) {
    if (tokens.isEmpty() || tokens.get(0).is("CURRENT_USER")) {
      return "";
    }
    return tokens.stream().map(Token::name).collect(joining()) + (tokens.size() == 1 ? "@%" : "");
  }
}
