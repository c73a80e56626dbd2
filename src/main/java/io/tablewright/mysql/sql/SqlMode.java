package io.tablewright.mysql.sql;

import static java.util.stream.Collectors.toSet;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** A value of {@code sql_mode}. */
public record SqlMode(Set<String> flags) {
  /** Reads and writes every value that a table can hold, as it is. */
  public static final SqlMode PLAIN = parse("NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES");

  public SqlMode {
    flags = Set.copyOf(flags);
  }

  public static SqlMode parse(String value) {
    return new SqlMode(
        Stream.of(value.split(",")).filter(flag -> !flag.isEmpty()).collect(toSet()));
  }

  public boolean has(String flag) {
    return flags.contains(flag);
  }

  public boolean isStrict() {
    return has("STRICT_TRANS_TABLES") || has("STRICT_ALL_TABLES");
  }

  public SqlMode with(String... added) {
    Set<String> result = new HashSet<>(flags);
    result.addAll(List.of(added));
    return new SqlMode(result);
  }

  public SqlMode without(String... removed) {
    Set<String> result = new HashSet<>(flags);
    List.of(removed).forEach(result::remove);
    return new SqlMode(result);
  }

  /**
   * This mode, except that dates are copied unexamined. Only then does a TIMESTAMP keep its instant
   * in the hour that a time zone repeats.
   */
  public SqlMode copyingDates() {
    return without("TRADITIONAL", "NO_ZERO_DATE", "NO_ZERO_IN_DATE", "ALLOW_INVALID_DATES");
  }

  public String sql() {
    return Sql.text(String.join(",", new TreeSet<>(flags)));
  }
}
