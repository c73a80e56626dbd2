package io.tablewright.mysql.sql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.util.Collection;
import java.util.HexFormat;
import java.util.function.Function;

/** Quotes names and values for SQL. The results mean the same under every SQL mode. */
public final class Sql {
  private Sql() {}

  public static String name(String identifier) {
    return "`" + identifier.replace("`", "``") + "`";
  }

  public static String names(Collection<String> identifiers) {
    return list(identifiers, Sql::name);
  }

  /** Quotes an account that is given as user@host. */
  public static String account(String account) {
    int at = account.lastIndexOf('@');
    return name(account.substring(0, at)) + "@" + name(account.substring(at + 1));
  }

  /**
   * A string literal. It is written in hex, because the SQL mode changes what a backslash means.
   */
  public static String text(String value) {
    return "_utf8mb4 x'" + HexFormat.of().formatHex(value.getBytes(UTF_8)) + "'";
  }

  /** Joins the rendered items with commas. */
  public static <T> String list(Collection<T> items, Function<T, String> render) {
    return items.stream().map(render).collect(joining(", "));
  }
}
