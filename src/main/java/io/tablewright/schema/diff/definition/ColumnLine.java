package io.tablewright.schema.diff.definition;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A column's line of SHOW CREATE TABLE.
 *
 * @param body the text after the name
 * @param type includes the collation in effect, and omits a display width that has no effect
 * @param defaultValue empty if the column has no default, or the default is NULL
 * @param attributes the remaining tokens, such as the comment or a generation expression
 * @param referencedColumns the columns that the column's expressions read, in lower case
 */
public record ColumnLine(
    String name,
    String body,
    String type,
    boolean nullable,
    List<Token> defaultValue,
    boolean invisible,
    List<Token> attributes,
    Set<String> referencedColumns) {
  private static final String[] AFTER_DEFAULT = {
    "ON",
    "AUTO_INCREMENT",
    "INVISIBLE",
    "COMMENT",
    "SRID",
    "STORAGE",
    "COLUMN_FORMAT",
    "NOT",
    "ENGINE_ATTRIBUTE",
    "SECONDARY_ENGINE_ATTRIBUTE"
  };
  private static final Pattern TEXTUAL =
      Pattern.compile("(\\w*char|\\w*text|enum|set)\\b.*", Pattern.DOTALL);
  private static final Pattern WIDTH =
      Pattern.compile("^(?!tinyint\\(1\\)$)(\\w*int|year)\\(\\d+\\)(?!.*zerofill)");

  static ColumnLine parse(List<Token> tokens, String tableCollation) {
    TokenCursor cursor = new TokenCursor(tokens);
    String name = cursor.next().name();
    List<Token> body = cursor.rest();
    List<Token> type = new ArrayList<>(cursor.group());
    while (cursor.peek().is("(", "unsigned", "zerofill")) {
      type.addAll(cursor.group());
    }
    String collation = tableCollation;
    boolean nullable = true;
    boolean invisible = false;
    List<Token> defaultValue = List.of();
    List<Token> attributes = new ArrayList<>();
    while (!cursor.atEnd()) {
      if (cursor.accept("CHARACTER", "SET")) {
        collation = Collations.defaultOf(cursor.next().name());
      } else if (cursor.accept("COLLATE")) {
        collation = cursor.next().name();
      } else if (cursor.accept("NOT", "NULL")) {
        nullable = false;
      } else if (cursor.accept("INVISIBLE")) {
        invisible = true;
      } else if (!cursor.accept("NULL") && !cursor.accept("DEFAULT", "NULL")) {
        if (cursor.accept("DEFAULT")) {
          defaultValue = cursor.until(AFTER_DEFAULT);
        } else {
          attributes.addAll(cursor.group());
        }
      }
    }
    String plain = WIDTH.matcher(TokenText.text(type)).replaceFirst("$1");
    return new ColumnLine(
        name,
        TokenText.text(body),
        TEXTUAL.matcher(plain).matches() ? plain + " " + Collations.canonical(collation) : plain,
        nullable,
        defaultValue,
        invisible,
        attributes,
        TokenText.quotedNames(body));
  }

  public String lowerName() {
    return TokenText.lower(name);
  }

  public String sql() {
    return Sql.name(name) + " " + body;
  }

  public String dropClause() {
    return "DROP COLUMN " + Sql.name(name);
  }

  public boolean isVirtual() {
    return TokenText.has(attributes, "VIRTUAL");
  }

  public boolean isGenerated() {
    return TokenText.has(attributes, "GENERATED");
  }

  public boolean isAutoIncrement() {
    return TokenText.has(attributes, "AUTO_INCREMENT");
  }

  /** Whether the default is one that ALTER COLUMN can set or replace, without MODIFY COLUMN. */
  public boolean hasConstantDefault() {
    return !TokenText.has(defaultValue, "(", "CURRENT_TIMESTAMP")
        && !TokenText.has(attributes, "UPDATE")
        && !type.matches("(\\w*text|\\w*blob|json|geom|multi|point|line|poly).*");
  }

  public boolean hasSameDefault(ColumnLine other) {
    return TokenText.folded(defaultValue).equals(TokenText.folded(other.defaultValue));
  }

  /** Whether the columns are equal apart from name, default and visibility. */
  public boolean hasSameTypeAndAttributes(ColumnLine other) {
    return type.equals(other.type)
        && nullable == other.nullable
        && TokenText.folded(attributes).equals(TokenText.folded(other.attributes));
  }
}
