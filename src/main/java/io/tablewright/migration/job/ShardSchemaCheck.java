package io.tablewright.migration.job;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.plan.StatementResolver;
import io.tablewright.migration.request.ReferencedTables;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Refuses to run statements on shards whose tables differ, because the statements could then have a
 * different effect on each shard.
 */
final class ShardSchemaCheck {
  private ShardSchemaCheck() {}

  static void require(Map<ShardMigration, StatementResolver.Result> shards) {
    List<ShardMigration> all = List.copyOf(shards.keySet());
    for (int i = 1; i < all.size(); i++) {
      ShardMigration first = all.get(0);
      ShardMigration other = all.get(i);
      boolean exactly = first.database().server().version() == other.database().server().version();
      List<String> expected = lines(requireNonNull(shards.get(first)).referenced(), exactly);
      List<String> actual = lines(requireNonNull(shards.get(other)).referenced(), exactly);
      if (!expected.equals(actual)) {
        throw Problem.failure(
                Reason.DefinitionsDiffer,
                "Shard %s differs from shard %s: %s."
                    .formatted(
                        other.name(), first.name(), Catalog.describeDifference(expected, actual)))
            .nothingChanged()
            .withRemedy("Make the shards alike, for instance by declaring the schema.")
            .withRetryHint();
      }
    }
  }

  /**
   * The lines to compare. MySQL versions print one definition differently, so between versions
   * ({@code exactly} is false) only columns, indexes and foreign keys count.
   */
  private static List<String> lines(ReferencedTables referenced, boolean exactly) {
    List<String> lines = new ArrayList<>();
    for (Table table : referenced.tables().values()) {
      String name = table.name().table();
      lines.add("table " + name);
      Stream<String> parts =
          exactly
              ? table.create().lines().stream()
              : Stream.of(
                      table.columns().stream()
                          .map(
                              column ->
                                  column
                                      + " "
                                      + column.type().canonical()
                                      + (column.nullable() ? "" : " NOT NULL")),
                      table.indexes().stream().map(Index::toString),
                      table.foreignKeys().stream().map(ForeignKey::toString))
                  .flatMap(group -> group);
      // Sort all but the columns: the order of indexes shows only when they were added.
      List<String> all = parts.map(line -> line + " in " + name).toList();
      lines.addAll(all.subList(0, table.columns().size()));
      all.stream().skip(table.columns().size()).sorted().forEach(lines::add);
    }
    return lines;
  }
}
