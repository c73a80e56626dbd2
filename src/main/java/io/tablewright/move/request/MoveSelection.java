package io.tablewright.move.request;

import io.tablewright.common.Digests;
import io.tablewright.mysql.sql.TableName;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The tables and rows that a move selects, as its manifest gives them.
 *
 * @param include table names, or patterns with {@code *} and {@code ?}; empty selects every table
 * @param renames the name on the targets of each table that is renamed
 * @param tenant the tenant whose rows move, or null for whole tables
 * @param rowRules a clone's filters and masks, by table
 * @param movesPrograms whether the functions, procedures and events move too
 * @param databases the names or patterns of the further databases that move in the same cutover
 */
public record MoveSelection(
    List<String> include,
    List<String> exclude,
    Map<String, String> renames,
    @Nullable Tenant tenant,
    Map<String, ComparisonRules> comparisonRules,
    Map<String, RowRule> rowRules,
    boolean movesPrograms,
    List<String> databases) {
  /** The most further databases in one move. Each needs connections of its own. */
  public static final int MAX_DATABASES = 200;

  public static final MoveSelection ALL =
      new MoveSelection(List.of(), List.of(), Map.of(), null, Map.of());

  /** A selection that takes its rows as they are. */
  public MoveSelection(
      List<String> include,
      List<String> exclude,
      Map<String, String> renames,
      @Nullable Tenant tenant,
      Map<String, ComparisonRules> comparisonRules) {
    this(include, exclude, renames, tenant, comparisonRules, Map.of(), false, List.of());
  }

  /** This selection with the functions, procedures and events. */
  public MoveSelection withPrograms() {
    return new MoveSelection(
        include, exclude, renames, tenant, comparisonRules, rowRules, true, databases);
  }

  /** This selection with further databases. */
  public MoveSelection withDatabases(List<String> patterns) {
    return new MoveSelection(
        include, exclude, renames, tenant, comparisonRules, rowRules, movesPrograms, patterns);
  }

  /**
   * How a table's rows are compared when the move did not write them.
   *
   * @param ignored the columns that are not compared
   * @param snappy the columns that are compared after Snappy decompression
   */
  public record ComparisonRules(List<String> ignored, List<String> snappy) {
    static final ComparisonRules NONE = new ComparisonRules(List.of(), List.of());
  }

  /**
   * Whether the table is selected. {@code fold} gives a name in the letter case in which the server
   * stores it ({@code lower_case_table_names}).
   */
  public boolean includes(String table, UnaryOperator<String> fold) {
    return (include.isEmpty()
            || include.stream().anyMatch(pattern -> matches(fold.apply(pattern), table)))
        && exclude.stream().noneMatch(pattern -> matches(fold.apply(pattern), table));
  }

  public static boolean isPattern(String name) {
    return name.contains("*") || name.contains("?");
  }

  public static boolean matches(String pattern, String table) {
    return TableName.matchesGlob(pattern, table);
  }

  /** Whether every table is selected, and none is renamed. */
  public boolean isEveryTable() {
    return include.isEmpty() && exclude.isEmpty() && renames.isEmpty();
  }

  /**
   * Tells this move from another of the same name. Part of the work's id, so the texts must stay as
   * they are.
   */
  public List<String> identity() {
    List<String> parts = new ArrayList<>(tablesIdentity());
    if (!rowRules.isEmpty()) {
      parts.add(Digests.mapText(rowRules, RowRule::identity));
    }
    if (movesPrograms) {
      parts.add("storedPrograms");
    }
    if (!databases.isEmpty()) {
      parts.add("databases " + Digests.listText(new TreeSet<>(databases)));
    }
    return parts;
  }

  private List<String> tablesIdentity() {
    return isEveryTable() && tenant == null
        ? List.of()
        : List.of(
            Digests.listText(new TreeSet<>(include)),
            Digests.listText(new TreeSet<>(exclude)),
            Digests.mapText(renames, name -> name),
            tenant == null ? "" : tenant.identity());
  }

  /**
   * The comparison rules of a table. {@code table} is named as the source stores it, and {@code
   * fold} is the source's.
   */
  public ComparisonRules comparisonRulesFor(String table, UnaryOperator<String> fold) {
    return find(comparisonRules, table, fold).orElse(ComparisonRules.NONE);
  }

  /** Looks up a table in a map from the manifest, whose keys may be in another letter case. */
  public static <T> Optional<T> find(
      Map<String, T> byTable, String table, UnaryOperator<String> fold) {
    return byTable.entrySet().stream()
        .filter(entry -> fold.apply(entry.getKey()).equals(table))
        .map(Map.Entry::getValue)
        .findFirst();
  }
}
