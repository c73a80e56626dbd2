package io.tablewright.schema.key;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.TypeFamily;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * One column of a key, and the encoding of its values as text: strings in hex, ENUM, SET and BIT as
 * numbers, TIMESTAMP in seconds since 1970, and the rest as MySQL prints them. The literals are
 * correct only for a session in UTC.
 *
 * @param sql how statements refer to the column
 */
public record KeyPart(Column column, String sql, boolean descending) {
  private static final Pattern HEX_OR_TEMPORAL = Pattern.compile("[0-9a-fE.: +-]*");
  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?(E-?\\d+)?");
  private static final DateTimeFormatter DATE_TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT);
  private static final int MAX_LISTED_SET_MEMBERS = 8;
  private static final int MAX_SHOWN_CHARACTERS = 80;

  /** The SQL expression that reads the column. Pass its result to {@link #canonical}. */
  String selectExpression() {
    return column.nullable()
        ? "IFNULL(CONCAT(%s), '%s')".formatted(encoded(), Key.NULL)
        : encoded();
  }

  private String encoded() {
    return switch (column.family()) {
      case INTEGER, DECIMAL, YEAR -> sql + " + 0";
      case FLOAT -> sql + " * 1e0";
      case BIT, ENUM, SET -> "CAST(" + sql + " AS UNSIGNED)";
      case TIMESTAMP -> "UNIX_TIMESTAMP(" + sql + ")";
      case DATE, DATETIME, TIME -> "CONCAT(" + sql + ")";
      case TEXT, BINARY, JSON, GEOMETRY -> "HEX(" + sql + ")";
    };
  }

  /**
   * The SQL expression that turns an encoded value, which an expression gives as bytes, into the
   * column's.
   */
  public String decodeExpression(String bytes) {
    String value = "NULLIF(%s, '%s')".formatted(bytes, Key.NULL);
    return switch (column.family()) {
      case INTEGER, DECIMAL, YEAR, FLOAT, DATE, DATETIME, TIME -> value;
      case BIT, ENUM, SET -> "CAST(" + value + " AS UNSIGNED)";
      case TIMESTAMP ->
          "IF(%1$s = 0, 0, FROM_UNIXTIME(CAST(%1$s AS DECIMAL(17, 6))))".formatted(value);
      case TEXT, BINARY, JSON, GEOMETRY -> "UNHEX(" + value + ")";
    };
  }

  /** Normalizes a selected value, so that a value has exactly one encoding. */
  String canonical(String selected) {
    return column.family() == TypeFamily.FLOAT && !selected.equals(Key.NULL)
        ? Double.toString(Double.parseDouble(selected))
        : selected.toLowerCase(Locale.ROOT);
  }

  /**
   * The SQL literal for an encoded value. Values also come from checkpoints, which can be edited,
   * so their form is checked first.
   */
  public String literal(String value) {
    if (value.equals(Key.NULL)) {
      return "NULL";
    }
    return switch (column.family()) {
      case INTEGER, DECIMAL, YEAR, BIT, ENUM, SET -> checked(NUMBER, value);
      case FLOAT -> checked(NUMBER, value) + (value.contains("E") ? "" : "E0");
      case TIMESTAMP -> "'" + utc(checked(NUMBER, value)) + "'";
      case DATE, DATETIME -> "'" + checked(HEX_OR_TEMPORAL, value) + "'";
      case TIME -> "TIME'" + checked(HEX_OR_TEMPORAL, value) + "'";
      case TEXT -> "_" + column.type().charset() + " x'" + checked(HEX_OR_TEMPORAL, value) + "'";
      case BINARY, JSON, GEOMETRY -> "_binary x'" + checked(HEX_OR_TEMPORAL, value) + "'";
    };
  }

  private static String checked(Pattern form, String value) {
    if (!form.matcher(value).matches()) {
      throw new IllegalArgumentException("Not the value of a key");
    }
    return value;
  }

  private static String utc(String seconds) {
    int point = seconds.indexOf('.');
    long whole = Long.parseLong(point < 0 ? seconds : seconds.substring(0, point));
    String time =
        whole == 0
            ? "0000-00-00 00:00:00"
            : DATE_TIME.format(LocalDateTime.ofEpochSecond(whole, 0, ZoneOffset.UTC));
    return point < 0 ? time : time + seconds.substring(point);
  }

  /** The column as it must be written to be compared with a literal. */
  String operand() {
    // MySQL compares a SET with a number as a signed or a floating-point value.
    return column.family() == TypeFamily.SET && column.type().labels().size() > 52
        ? encoded()
        : sql;
  }

  /**
   * The condition that the column has the value. Like the other conditions, it is never NULL. IS
   * NULL is avoided, because in a NOT NULL column it matches the zero date.
   */
  String equalTo(String value) {
    return operand()
        + (column.nullable() || value.equals(Key.NULL) ? " <=> " : " = ")
        + literal(value);
  }

  /** The condition that the column has one of the values. */
  String in(List<String> values) {
    List<String> listed = values.stream().filter(value -> !value.equals(Key.NULL)).toList();
    return orNull(
        listed.isEmpty() ? "FALSE" : operand() + " IN (" + Sql.list(listed, this::literal) + ")",
        listed.size() < values.size());
  }

  /** Extends a comparison so that it is true for NULL if {@code matches}, and otherwise false. */
  private String orNull(String comparison, boolean matches) {
    if (matches) {
      return "(%s OR %s)".formatted(comparison, equalTo(Key.NULL));
    }
    return column.nullable() ? "(%s AND %s IS NOT NULL)".formatted(comparison, sql) : comparison;
  }

  /**
   * The condition that the column comes after the value in index order or, if {@code after} is
   * false, before it.
   */
  String inequality(String value, boolean after, boolean orEqual) {
    boolean greater = after != descending;
    // An index sorts NULL below every value.
    if (value.equals(Key.NULL)) {
      return greater
          ? (orEqual ? "TRUE" : sql + " IS NOT NULL")
          : (orEqual ? equalTo(value) : "FALSE");
    }
    return orNull(comparison(value, greater, orEqual), column.nullable() && !greater);
  }

  private String comparison(String value, boolean greater, boolean orEqual) {
    int labels = column.family().isEnumOrSet() ? column.type().labels().size() : 0;
    if (labels == 0 || (column.family() == TypeFamily.SET && labels > MAX_LISTED_SET_MEMBERS)) {
      return operand() + (greater ? " >" : " <") + (orEqual ? "= " : " ") + literal(value);
    }
    // MySQL uses an index on an ENUM or a SET only for equality, so list the matching values.
    int number = Integer.parseInt(value);
    int highest = column.family() == TypeFamily.SET ? (1 << labels) - 1 : labels;
    String listed =
        IntStream.rangeClosed(0, highest)
            .filter(other -> other == number ? orEqual : (other > number) == greater)
            .mapToObj(Integer::toString)
            .collect(joining(", "));
    if (listed.isEmpty()) {
      // A contradiction that only the range optimizer sees. With FALSE, MySQL would seek by this
      // column alone and scan the rest. With a number that has no label, 8.4 would scan everything.
      return "%1$s IN (0, 0) AND %1$s IN (1, 1)".formatted(sql);
    }
    return sql + " IN (" + listed + ")";
  }

  /** The value for a message, shortened if it is long. */
  String show(String value) {
    if (value.equals(Key.NULL)) {
      return "NULL";
    }
    return switch (column.family()) {
      case INTEGER, DECIMAL, YEAR, BIT, SET, FLOAT -> value;
      case ENUM ->
          value.equals("0") ? "''" : column.type().labels().get(Integer.parseInt(value) - 1);
      case TIMESTAMP -> "'" + utc(value) + " UTC'";
      case DATE, DATETIME, TIME -> "'" + value + "'";
      case TEXT -> showText(value);
      case BINARY, JSON, GEOMETRY -> "x'" + shorten(value) + "'";
    };
  }

  private String showText(String hex) {
    String charset = column.type().charset();
    String text =
        new String(HexFormat.of().parseHex(hex), charset.startsWith("utf8") ? UTF_8 : US_ASCII);
    return text.chars().anyMatch(c -> c < ' ' || c == 0xFFFD)
        ? "_" + charset + " x'" + shorten(hex) + "'"
        : "'" + shorten(text) + "'";
  }

  private static String shorten(String text) {
    return text.length() > MAX_SHOWN_CHARACTERS
        ? text.substring(0, MAX_SHOWN_CHARACTERS) + "…"
        : text;
  }
}
