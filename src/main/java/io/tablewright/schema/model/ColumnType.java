package io.tablewright.schema.model;

import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import java.util.List;

/**
 * A column's data type, as information_schema describes it.
 *
 * @param name such as {@code varchar}
 * @param declared such as {@code varchar(20)}
 * @param length in characters or bytes for strings, digits for decimals, bits for BIT
 * @param bytes the maximum length of a string in bytes
 * @param scale the digits after the point, of a number or of seconds
 * @param charset empty unless the type holds text
 */
public record ColumnType(
    TypeFamily family,
    String name,
    String declared,
    long length,
    long bytes,
    int scale,
    String charset,
    String collation) {
  private static final int MAX_SHORT_BYTES = 2048;

  /** The type as a column's definition gives it. */
  public String sql() {
    return charset.isEmpty()
        ? declared
        : "%s CHARACTER SET %s COLLATE %s".formatted(declared, charset, collation);
  }

  /** The type and collation in a spelling that is equal on every version of MySQL. */
  public String canonical() {
    String type =
        family == TypeFamily.INTEGER || family == TypeFamily.YEAR
            ? declared.replaceFirst("\\(\\d+\\)", "")
            : declared;
    return (type + " " + collation.replaceFirst("^utf8_", "utf8mb3_")).strip();
  }

  public boolean unsigned() {
    return family.isNumeric() && declared.contains("unsigned");
  }

  /** The size of an integer type in bytes. */
  public int integerBytes() {
    return switch (name) {
      case "tinyint" -> 1;
      case "smallint" -> 2;
      case "mediumint" -> 3;
      case "int" -> 4;
      default -> 8;
    };
  }

  /** The labels of an ENUM or a SET, quoted. */
  public List<String> labels() {
    return Lexer.tokenize(declared).stream()
        .filter(token -> token.kind() == Token.Kind.STRING)
        .map(Token::text)
        .toList();
  }

  /** Whether values may be too long to be concatenated with other columns in one string. */
  public boolean isLong() {
    return family == TypeFamily.JSON || family == TypeFamily.GEOMETRY || bytes > MAX_SHORT_BYTES;
  }

  public ColumnType declaredAs(String text) {
    return new ColumnType(family, name, text, length, bytes, scale, charset, collation);
  }
}
