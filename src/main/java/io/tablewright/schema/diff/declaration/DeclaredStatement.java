package io.tablewright.schema.diff.declaration;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.lexer.Token;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A declared statement, split around the name of its table or view. The caller must supply a name
 * to get SQL, so the statement cannot reach the live table by accident.
 *
 * @param first the statement's first token, at which errors point
 * @param head the SQL before the name
 * @param tail the tokens after the name, without database qualifiers
 */
public record DeclaredStatement(DeclarationFile file, Token first, String head, List<Token> tail) {
  private static final Pattern NEAR = Pattern.compile("near '(.*)' at line \\d+$", Pattern.DOTALL);
  private static final int EXCERPT_LENGTH = 40;

  public String sql(TableName name) {
    return head + " " + name.sql() + " " + TokenText.text(tail);
  }

  public DeclaredStatement with(String otherHead, List<Token> otherTail) {
    return new DeclaredStatement(file, first, otherHead, otherTail);
  }

  public Problem failure(Reason reason, String cause) {
    return file.failure(reason, first, cause);
  }

  /**
   * Turns MySQL's error for this statement into a problem that has the position in the file.
   *
   * @param realNames replaces the scratch database's name in MySQL's message
   */
  public Problem toProblem(SqlError error, UnaryOperator<String> realNames) {
    Matcher near = NEAR.matcher(error.unredactedMessage());
    if (error.code() != SqlError.SYNTAX || !near.find()) {
      return failure(
              Reason.InvalidSql,
              "MySQL refuses the statement with error %d: %s."
                  .formatted(
                      error.code(),
                      realNames.apply(error.unredactedMessage()).replaceFirst("\\.$", "")))
          .nothingChanged()
          .withRemedy("Correct the statement.");
    }
    String rest = near.group(1);
    if (rest.isEmpty()) {
      return file.syntaxError(
          tail.isEmpty() ? first : tail.get(tail.size() - 1), "the statement ends too soon");
    }
    return file.syntaxError(
        startOf(rest),
        "MySQL does not expect '%s'"
            .formatted(
                realNames.apply(rest.substring(0, Math.min(rest.length(), EXCERPT_LENGTH)))));
  }

  /**
   * The token at which the excerpt in MySQL's syntax error starts. The excerpt is the rest of the
   * statement, cut short if that is long.
   */
  private Token startOf(String rest) {
    String sent = TokenText.text(tail);
    int offset = sent.endsWith(rest) ? sent.length() - rest.length() : sent.indexOf(rest);
    Token found = first;
    int end = 0;
    for (int i = 0; i < tail.size() && end <= offset; i++) {
      found = tail.get(i);
      end = sent.indexOf(found.text(), end) + found.text().length();
    }
    return found;
  }
}
