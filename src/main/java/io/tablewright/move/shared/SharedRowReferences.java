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
 * Finds the shared rows of a target that others have come to refer to. Those must stay, even if we
 * wrote them.
 */
public record SharedRowReferences(MoveLayout layout, OwnedDatabase target, Catalog catalog) {
  /** The condition for such rows of the table. */
  public String conditionFor(MoveLayout.MovedTable item) {
    List<String> uses = new ArrayList<>();
    item.rowFilter()
        .joins()
        .forEach(
            link ->
                uses.add(
                    referencedByOthers(
                        item,
                        Sql.name(link.table().name().table()),
                        List.of(link.from().name()),
                        List.of(link.to().name()),
                        link.rowFilter().condition())));
    for (ForeignKey key : catalog.foreignKeysTo(target.table(item.nameDuringCopy()))) {
      Optional<RowFilter> moved =
          layout.movedTables().stream()
              .filter(child -> target.table(child.nameDuringCopy()).equals(key.child()))
              .map(MoveLayout.MovedTable::rowFilter)
              .findFirst();
      if (moved.isEmpty() || moved.get().kind() == RowFilter.Kind.OWNED) {
        uses.add(
            referencedByOthers(
                item,
                key.child().sql(),
                key.columns(),
                key.parentColumns(),
                moved.map(RowFilter::condition).orElse("FALSE")));
      }
    }
    return uses.isEmpty() ? "FALSE" : "(" + String.join(" OR ", uses) + ")";
  }

  private static String referencedByOthers(
      MoveLayout.MovedTable item, String child, List<String> from, List<String> to, String ours) {
    return "EXISTS (SELECT 1 FROM %s _tw_user WHERE %s AND (%s) IS NOT TRUE)"
        .formatted(
            child,
            IntStream.range(0, from.size())
                .mapToObj(
                    i ->
                        "_tw_user.%s = %s.%s"
                            .formatted(
                                Sql.name(from.get(i)),
                                Sql.name(item.nameDuringCopy()),
                                Sql.name(to.get(i))))
                .collect(joining(" AND ")),
            ours);
  }
}
