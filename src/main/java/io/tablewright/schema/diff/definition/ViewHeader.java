package io.tablewright.schema.diff.definition;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.Locale;

/**
 * The clauses between CREATE and VIEW. The DEFINER clause of a stored program is read with this
 * class too.
 *
 * @param definer the quoted account, or empty for the account that runs the statement
 */
public record ViewHeader(String algorithm, String definer, String security) {
  private static final String[] AFTER_DEFINER = {
    "SQL", "VIEW", "TRIGGER", "PROCEDURE", "FUNCTION", "EVENT"
  };

  public static ViewHeader read(TokenCursor cursor) {
    String algorithm = cursor.accept("ALGORITHM", "=") ? word(cursor) : "UNDEFINED";
    String definer = cursor.accept("DEFINER", "=") ? account(cursor) : "";
    String security = cursor.accept("SQL", "SECURITY") ? word(cursor) : "DEFINER";
    return new ViewHeader(algorithm, definer, security);
  }

  private static String word(TokenCursor cursor) {
    return cursor.next().text().toUpperCase(Locale.ROOT);
  }

  private static String account(TokenCursor cursor) {
    Token user = cursor.next();
    cursor.accept("@");
    String host = cursor.until(AFTER_DEFINER).stream().map(Token::name).collect(joining());
    return user.is("CURRENT_USER")
        ? ""
        : Sql.name(user.name()) + "@" + Sql.name(host.isEmpty() ? "%" : TokenText.lower(host));
  }

  public ViewHeader definedBy(String account) {
    return new ViewHeader(algorithm, account, security);
  }

  /** The statement up to the view's name, without clauses that have their default value. */
  public String sql() {
    return "CREATE OR REPLACE "
        + (algorithm.equals("UNDEFINED") ? "" : "ALGORITHM=" + algorithm + " ")
        + (definer.isEmpty() ? "" : "DEFINER=" + definer + " ")
        + (security.equals("DEFINER") ? "" : "SQL SECURITY " + security + " ")
        + "VIEW";
  }
}
