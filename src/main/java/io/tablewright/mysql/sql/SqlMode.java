package io.tablewright.mysql.sql;

import static java.util.stream.Collectors.toSet;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** A value of MySQL's {@code sql_mode}, as a set of flags. */
public record SqlMode(Set<String> flags) {
  /** The mode in which every value that a table can hold is read and written unchanged. */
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
   * This mode without the flags that make MySQL examine dates. Only without them does a copied
   * TIMESTAMP keep its instant in the hour that repeats when daylight saving time ends.
   */
  public SqlMode withoutDateChecks() {
    return without("TRADITIONAL", "NO_ZERO_DATE", "NO_ZERO_IN_DATE", "ALLOW_INVALID_DATES");
  }

  public String sql() {
    return Sql.text(String.join(",", new TreeSet<>(flags)));
  }
}
