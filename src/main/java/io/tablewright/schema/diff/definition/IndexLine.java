package io.tablewright.schema.diff.definition;

import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * An index's line of SHOW CREATE TABLE.
 *
 * @param kind such as {@code UNIQUE KEY}
 * @param parts the list of columns and expressions, with its parentheses
 * @param options the tokens after the parts, without INVISIBLE
 */
public record IndexLine(
    String kind, String name, List<Token> parts, List<Token> options, boolean invisible) {
  public static IndexLine parse(List<Token> tokens) {
    TokenCursor cursor = new TokenCursor(tokens);
    String kind = (TokenText.text(cursor.until("KEY")) + " " + cursor.next().text()).strip();
    String name = cursor.peek().is("(") ? "PRIMARY" : cursor.next().name();
    List<Token> parts = cursor.group();
    List<Token> options = cursor.rest().stream().filter(token -> !token.is("INVISIBLE")).toList();
    return new IndexLine(kind, name, parts, options, options.size() < cursor.rest().size());
  }

  boolean isPrimary() {
    return kind.equals("PRIMARY KEY");
  }

  public IndexLine named(String other) {
    return new IndexLine(kind, other, parts, options, invisible);
  }

  /** The leading columns, up to the first expression, in lower case. */
  public List<String> columns() {
    return TokenText.items(parts).stream()
        .takeWhile(part -> part.get(0).isName())
        .map(part -> TokenText.lower(part.get(0).name()))
        .toList();
  }

  public boolean startsWith(List<String> wanted) {
    return Collections.indexOfSubList(columns(), wanted.stream().map(TokenText::lower).toList())
        == 0;
  }

  /** The columns that the index's expressions read, in lower case. */
  public Set<String> referencedColumns() {
    return TokenText.items(parts).stream()
        .filter(part -> part.get(0).is("("))
        .flatMap(part -> TokenText.quotedNames(part).stream())
        .collect(toSet());
  }

  /** Equal for indexes that differ at most in name and visibility, after the column renames. */
  public String signature(UnaryOperator<String> newName) {
    String columns =
        TokenText.comparable(
            parts,
            token ->
                token.kind() == Token.Kind.QUOTED_NAME
                    ? Sql.name(TokenText.lower(newName.apply(token.name())))
                    : token.text());
    return kind + columns + TokenText.folded(options).replaceFirst("^using btree ?", "");
  }

  public String signature() {
    return signature(UnaryOperator.identity());
  }

  public String sql() {
    return (isPrimary() ? kind : kind + " " + Sql.name(name))
        + " "
        + TokenText.text(parts)
        + (options.isEmpty() ? "" : " " + TokenText.text(options))
        + (invisible ? " INVISIBLE" : "");
  }

  public String dropClause() {
    return isPrimary() ? "DROP PRIMARY KEY" : "DROP KEY " + Sql.name(name);
  }
}
