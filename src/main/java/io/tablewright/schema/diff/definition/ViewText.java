package io.tablewright.schema.diff.definition;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.List;
import java.util.Set;

/**
 * A view as SHOW CREATE VIEW prints it.
 *
 * @param body the tokens after the view's name, without qualifiers for its own database
 */
public record ViewText(ViewHeader header, List<Token> body) {
  public static ViewText read(Session session, TableName view, Set<String> ownDatabases) {
    return parse(new Catalog(session).viewText(view), ownDatabases);
  }

  public static ViewText parse(String printed, Set<String> ownDatabases) {
    TokenCursor cursor = new TokenCursor(Lexer.tokenize(printed));
    cursor.accept("CREATE");
    ViewHeader header = ViewHeader.read(cursor);
    cursor.accept("VIEW");
    cursor.tableName("");
    return new ViewText(
        header,
        DatabaseQualifiers.without(cursor.rest(), name -> ownDatabases.contains(name.name())));
  }

  /**
   * Whether this view matches {@code wanted}. If {@code wanted} names no definer, any definer
   * matches.
   */
  public boolean satisfies(ViewText wanted) {
    return (wanted.header.definer().isEmpty() ? header.definedBy("") : header).equals(wanted.header)
        && TokenText.comparable(body).equals(TokenText.comparable(wanted.body));
  }

  public ViewText definedBy(String account) {
    return new ViewText(header.definedBy(account), body);
  }

  public String statement(TableName name) {
    return header.sql() + " " + name.sql() + " " + TokenText.text(body);
  }
}
