package io.tablewright.schema.ddl;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * Reads an UPDATE or a DELETE of one table that may be able to run in the table's copy. That needs
 * the form {@code UPDATE t SET … [WHERE …]} or {@code DELETE FROM t [WHERE …]}, without a subquery
 * or a variable. Columns lose their qualifiers, so that the text fits a table of any name.
 */
public final class RowStatementReader {
  private RowStatementReader() {}

  /** Returns nothing for a statement of another form. */
  public static Optional<DdlStatement> read(
      SqlStatement statement, String database, UnaryOperator<String> fold) {
    TokenCursor cursor = statement.cursor();
    Token verb = cursor.peek();
    boolean updates = cursor.accept("UPDATE");
    if (!(updates || cursor.accept("DELETE", "FROM"))
        || !cursor.peek().isName()
        || cursor.peek().is("IGNORE", "LOW_PRIORITY")
        || statement.has("SELECT", "TABLE", "@")) {
      return Optional.empty();
    }
    Token first = cursor.peek();
    TableName written = cursor.tableName(database);
    cursor.accept("AS");
    boolean hasAlias =
        cursor.peek().isName() && !cursor.peek().is("SET", "WHERE", "ORDER", "LIMIT");
    String qualifier = hasAlias ? cursor.next().name() : written.table();
    List<Token> clauses =
        withoutQualifier(cursor.rest(), name -> fold.apply(name).equals(fold.apply(qualifier)));
    boolean fits = updates ? cursor.peek().is("SET") : cursor.atEnd() || cursor.peek().is("WHERE");
    if (!fits || clauses.stream().anyMatch(token -> token.is("ORDER", "LIMIT"))) {
      return Optional.empty();
    }
    TableName table = new TableName(fold.apply(written.database()), fold.apply(written.table()));
    StatementText text =
        new StatementText(statement.source())
            .add(updates ? "UPDATE" : "DELETE FROM", verb)
            .add(table, first)
            .add(clauses);
    return Optional.of(
        new DdlStatement(
            DdlStatement.Kind.DATA,
            List.of(table),
            false,
            new AlterClauses(statement.source(), List.of()),
            "",
            text,
            null));
  }

  /** A name after a dot may be a reserved word, so it is quoted once it stands alone. */
  private static List<Token> withoutQualifier(List<Token> tokens, Predicate<String> isQualifier) {
    List<Token> kept = new ArrayList<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      if (i + 2 < tokens.size()
          && token.isName()
          && isQualifier.test(token.name())
          && tokens.get(i + 1).is(".")
          && tokens.get(i + 2).isName()) {
        kept.add(
            new Token(Token.Kind.QUOTED_NAME, Sql.name(tokens.get(i + 2).name()), token.start()));
        i += 2;
      } else {
        kept.add(token);
      }
    }
    return kept;
  }
}
