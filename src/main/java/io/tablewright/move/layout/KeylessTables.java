package io.tablewright.move.layout;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.RowIndexChooser;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Gives each moved table without a key the index by which it is copied, and refuses what needs a
 * key.
 *
 * @param chosen the indexes that an earlier attempt has chosen, by table
 */
public record KeylessTables(
    List<OwnedDatabase> sources, MoveSelection selection, Map<String, String> chosen) {
  /** Returns a table that has a key as it is. */
  Table withRowIndex(Table table) {
    table.requireInnoDb();
    if (table.hasKey()) {
      return table;
    }
    String name = table.name().table();
    OwnedDatabase source = sources.get(0);
    if (selection.tenant() != null) {
      throw refusal(table, "A tenant's rows need a key to be told from the target's other rows");
    }
    if (MoveSelection.find(selection.comparisonRules(), name, source.server()::fold).isPresent()) {
      throw refusal(table, "The rules under compare need a key to pair the rows");
    }
    Set<String> masked =
        MoveSelection.find(selection.rowRules(), name, source.server()::fold).stream()
            .flatMap(rule -> rule.set().keySet().stream())
            .flatMap(column -> table.column(column).stream())
            .map(Column::name)
            .collect(toSet());
    if (chosen.containsKey(name)) {
      return table.withRowIndex(chosen.get(name));
    }
    // The largest copy of the table decides, since an index that serves there is likely to serve
    // all.
    OwnedDatabase largest =
        sources.stream()
            .max(Comparator.comparingLong(other -> read(other, name).size().rows()))
            .orElseThrow();
    Table measured = read(largest, name);
    return table.withRowIndex(
        largest.read(
            session ->
                new RowIndexChooser(session, measured)
                    .choose(
                        index ->
                            table.indexNames().contains(index.name())
                                && index.columns().stream()
                                    .map(Column::name)
                                    .noneMatch(masked::contains))));
  }

  private static Table read(OwnedDatabase source, String name) {
    return source.read(session -> new Catalog(session).table(source.table(name)));
  }

  /** Throws a {@link Problem} if the target cannot hold a moved table that has no key. */
  public static void requireAcceptedBy(OwnedDatabase target, MoveLayout layout) {
    for (MoveLayout.MovedTable movedTable : layout.movedTables()) {
      if (!movedTable.definition().hasKey() && target.read(KeylessTables::requiresKeys)) {
        throw refusal(
            movedTable.definition(),
            target
                + " has sql_require_primary_key on or belongs to a replication group, so each table"
                + " needs a key");
      }
    }
  }

  /** A server that generates invisible primary keys meets its own requirement. */
  private static boolean requiresKeys(Session session) {
    return session.number("SELECT 0 /*!80030 + @@sql_generate_invisible_primary_key */") == 0
        && session.number(
                "SELECT @@sql_require_primary_key + (SELECT COUNT(*) FROM"
                    + " performance_schema.global_variables WHERE VARIABLE_NAME ="
                    + " 'group_replication_group_name' AND VARIABLE_VALUE <> '')")
            > 0;
  }

  /**
   * The problem for a table that has no key, where {@code need} is the sentence that says what
   * needs one.
   */
  public static Problem refusal(Table table, String need) {
    return Problem.failure(Reason.NoUsableKey, "%s, and %s has none.".formatted(need, table.name()))
        .nothingChanged()
        .withRemedy("Add a primary key with a migration first, or exclude the table.");
  }
}
