package io.tablewright.move.request;

import io.tablewright.common.Digests;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a move takes, as its manifest says.
 *
 * @param include names or patterns with {@code *} and {@code ?}; none is every table
 * @param renames the new name of each table that gets one
 * @param comparisonRules by table, how rows that we did not write are compared
 */
public record MoveSelection(
    List<String> include,
    List<String> exclude,
    Map<String, String> renames,
    @Nullable Tenant tenant,
    Map<String, Leniency> comparisonRules) {
  public static final MoveSelection ALL =
      new MoveSelection(List.of(), List.of(), Map.of(), null, Map.of());

  /** Columns to leave out, and columns to compare by what they hold once Snappy is undone. */
  public record Leniency(List<String> ignored, List<String> snappy) {
    static final Leniency NONE = new Leniency(List.of(), List.of());
  }

  /** {@code fold} gives a name as the server stores it. */
  public boolean takes(String table, UnaryOperator<String> fold) {
    return (include.isEmpty()
            || include.stream().anyMatch(pattern -> matches(fold.apply(pattern), table)))
        && exclude.stream().noneMatch(pattern -> matches(fold.apply(pattern), table));
  }

  public static boolean isPattern(String name) {
    return name.contains("*") || name.contains("?");
  }

  public static boolean matches(String pattern, String table) {
    return TableName.fits(pattern, table);
  }

  /** Whether it is every table, under its own name. */
  public boolean isEveryTable() {
    return include.isEmpty() && exclude.isEmpty() && renames.isEmpty();
  }

  /** What tells this move from another of the same name. */
  public List<String> identity() {
    return isEveryTable() && tenant == null
        ? List.of()
        : List.of(
            Digests.listText(new TreeSet<>(include)),
            Digests.listText(new TreeSet<>(exclude)),
            Digests.mapText(renames, name -> name),
            tenant == null ? "" : tenant.identity());
  }

  /** {@code table} is named as the source stores it, and {@code fold} is the source's. */
  public Leniency comparisonRulesFor(String table, UnaryOperator<String> fold) {
    return find(comparisonRules, table, fold).orElse(Leniency.NONE);
  }

  public static <T> Optional<T> find(
      Map<String, T> byTable, String table, UnaryOperator<String> fold) {
    return byTable.entrySet().stream()
        .filter(entry -> fold.apply(entry.getKey()).equals(table))
        .map(Map.Entry::getValue)
        .findFirst();
  }
}
