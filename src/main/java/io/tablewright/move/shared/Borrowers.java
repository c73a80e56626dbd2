package io.tablewright.move.shared;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.Layout;
import io.tablewright.move.layout.Share;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.ForeignKey;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Finds the shared rows of a target that others have come to refer to. Those must stay, even if we
 * wrote them.
 */
public record Borrowers(Layout layout, OwnedDatabase target, Catalog catalog) {
  /** The condition for such rows of the table. */
  public String of(Layout.Item item) {
    List<String> uses = new ArrayList<>();
    item.share()
        .links()
        .forEach(
            link ->
                uses.add(
                    use(
                        item,
                        Sql.name(link.table().name().table()),
                        List.of(link.from().name()),
                        List.of(link.to().name()),
                        link.share().filter())));
    for (ForeignKey key : catalog.foreignKeysTo(target.table(item.waitsAs()))) {
      Optional<Share> moved =
          layout.items().stream()
              .filter(child -> target.table(child.waitsAs()).equals(key.child()))
              .map(Layout.Item::share)
              .findFirst();
      if (moved.isEmpty() || moved.get().kind() == Share.Kind.OWNED) {
        uses.add(
            use(
                item,
                key.child().sql(),
                key.columns(),
                key.parentColumns(),
                moved.map(Share::filter).orElse("FALSE")));
      }
    }
    return uses.isEmpty() ? "FALSE" : "(" + String.join(" OR ", uses) + ")";
  }

  private static String use(
      Layout.Item item, String child, List<String> from, List<String> to, String ours) {
    return "EXISTS (SELECT 1 FROM %s _tw_user WHERE %s AND (%s) IS NOT TRUE)"
        .formatted(
            child,
            IntStream.range(0, from.size())
                .mapToObj(
                    i ->
                        "_tw_user.%s = %s.%s"
                            .formatted(
                                Sql.name(from.get(i)),
                                Sql.name(item.waitsAs()),
                                Sql.name(to.get(i))))
                .collect(joining(" AND ")),
            ours);
  }
}
