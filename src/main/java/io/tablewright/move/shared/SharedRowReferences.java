package io.tablewright.move.shared;

import static java.util.stream.Collectors.joining;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.ForeignKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Builds the SQL condition for a target's shared rows that rows outside the move refer to, by a
 * join or a foreign key. Such rows must never be deleted, even if the move wrote them.
 */
public record SharedRowReferences(MoveLayout layout, OwnedDatabase target, Catalog catalog) {
  /**
   * The condition for one shared table. It is stored in the journal, and {@code
   * MoveJournalValidator} checks its form.
   */
  public String conditionFor(MoveLayout.MovedTable movedTable) {
    List<String> references = new ArrayList<>();
    movedTable
        .rowFilter()
        .joins()
        .forEach(
            join ->
                references.add(
                    referencedByOthers(
                        movedTable,
                        Sql.name(join.table().name().table()),
                        List.of(join.from().name()),
                        List.of(join.to().name()),
                        join.rowFilter().condition())));
    for (ForeignKey key : catalog.foreignKeysTo(target.table(movedTable.nameDuringCopy()))) {
      Optional<RowFilter> moved =
          layout.movedTables().stream()
              .filter(child -> target.table(child.nameDuringCopy()).equals(key.child()))
              .map(MoveLayout.MovedTable::rowFilter)
              .findFirst();
      if (moved.isEmpty() || moved.get().kind() == RowFilter.Kind.OWNED) {
        references.add(
            referencedByOthers(
                movedTable,
                key.child().sql(),
                key.columns(),
                key.parentColumns(),
                moved.map(RowFilter::condition).orElse("FALSE")));
      }
    }
    return references.isEmpty() ? "FALSE" : "(" + String.join(" OR ", references) + ")";
  }

  private static String referencedByOthers(
      MoveLayout.MovedTable movedTable,
      String child,
      List<String> from,
      List<String> to,
      String movedRows) {
    return "EXISTS (SELECT 1 FROM %s _tw_user WHERE %s AND (%s) IS NOT TRUE)"
        .formatted(
            child,
            IntStream.range(0, from.size())
                .mapToObj(
                    i ->
                        "_tw_user.%s = %s.%s"
                            .formatted(
                                Sql.name(from.get(i)),
                                Sql.name(movedTable.nameDuringCopy()),
                                Sql.name(to.get(i))))
                .collect(joining(" AND ")),
            movedRows);
  }
}
