package io.tablewright.schema.lint;

import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.Column;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Warns of a default date with a zero month or day. MySQL's default SQL mode refuses such dates,
 * and many drivers cannot read them.
 */
final class ZeroDateDefaultRule {
  private static final Pattern ZERO_PART = Pattern.compile("'\\d{4}-(00-\\d\\d|\\d\\d-00).*");

  private ZeroDateDefaultRule() {}

  static List<LintFinding> check(LintedTable linted) {
    return linted.after().columns().stream()
        .filter(
            column -> column.family().hasDate() && ZERO_PART.matcher(defaultOf(column)).matches())
        .map(
            column ->
                new LintFinding(
                    "ZeroDateDefault",
                    "Column %s of %s defaults to %s, which strict SQL modes refuse. Use NULL or a real date."
                        .formatted(column, linted.name(), defaultOf(column))))
        .toList();
  }

  private static String defaultOf(Column column) {
    TokenCursor cursor = new TokenCursor(Lexer.tokenize(column.definition()));
    cursor.until("DEFAULT");
    cursor.next();
    return cursor.next().text();
  }
}
