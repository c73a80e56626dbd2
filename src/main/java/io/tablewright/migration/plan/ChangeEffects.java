package io.tablewright.migration.plan;

import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataLosses;
import io.tablewright.migration.copy.MappedShadow;
import io.tablewright.migration.copy.ShadowTable;
import io.tablewright.schema.key.RowIndexChooser;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Describes for the plan what a table change does to the data, and what a revert could not undo.
 * The texts in {@link Plan.Effects} are part of the plan's hash, so they must not change.
 */
record ChangeEffects(ColumnMapping mapping) {
  Plan.Effects effects(
      String sourceKey,
      String targetKey,
      List<ForeignKey> addedKeys,
      List<ForeignKey> removedKeys) {
    Table source = mapping.source();
    List<String> removedUnique =
        uniqueKeys(source)
            .filter(old -> uniqueKeys(mapping.target()).noneMatch(next -> isSameKey(old, next)))
            .map(Index::identity)
            .toList();
    List<String> removedForeign = removedKeys.stream().map(ForeignKey::identity).toList();
    List<String> obstacles = new ArrayList<>();
    mapping.conversions().stream()
        .filter(ColumnConversion::widens)
        .forEach(conversion -> obstacles.add("Newer values may not fit back: " + conversion));
    mapping.dropped().stream()
        .filter(column -> !column.nullable() && column.valueSource() == Column.ValueSource.NONE)
        .forEach(
            column ->
                obstacles.add("Newer rows will have no value for the dropped column " + column));
    Stream.concat(removedUnique.stream(), removedForeign.stream())
        .forEach(key -> obstacles.add("Newer rows may break the removed key " + key));
    return new Plan.Effects(
        sourceKey,
        targetKey,
        source.columns().stream()
            .flatMap(
                column ->
                    mapping
                        .targetColumn(column)
                        .filter(next -> !next.name().equals(column.name()))
                        .map(next -> column.name() + " to " + next.name())
                        .stream())
            .toList(),
        mapping.dropped().stream().map(Column::name).toList(),
        mapping.conversions().stream()
            .filter(ColumnConversion::narrows)
            .map(ColumnConversion::identity)
            .toList(),
        uniqueKeys(mapping.target())
            .filter(next -> uniqueKeys(source).noneMatch(old -> isSameKey(old, next)))
            .map(Index::identity)
            .toList(),
        removedUnique,
        addedKeys.stream().map(ForeignKey::identity).toList(),
        removedForeign,
        obstacles,
        Stream.of(
                mapping.added().stream()
                    .map(column -> "The contents of the added column " + column.name()),
                mapping.conversions().stream()
                    .filter(conversion -> conversion.from().isGenerated())
                    .map(
                        conversion ->
                            "What is written to "
                                + conversion.to().name()
                                + ", which is computed again"),
                DataLosses.rounded(mapping)
                    .map(
                        conversion ->
                            "What is rounded or cut from "
                                + conversion.from().name()
                                + ", which does not come back"))
            .flatMap(sentences -> sentences)
            .toList());
  }

  /** The plan's notes on the costs and side effects of copying this table. */
  List<String> notes(ShadowTable shadow) {
    List<String> notes = new ArrayList<>();
    String table = mapping.source().name().table();
    RowIndexChooser.note(mapping.source()).ifPresent(notes::add);
    if (shadow instanceof MappedShadow) {
      notes.add(
          "The key of %s is converted or replaced, so a table that maps old keys to new ones takes extra time and space."
              .formatted(table));
    }
    if (!mapping.source().namedChecks().isEmpty()) {
      notes.add(
          "The old %s gives up its named checks, so a revert would have MySQL rebuild it in one statement."
              .formatted(table));
    }
    for (Column column : mapping.added()) {
      if (column.isAutoIncrement() && !shadow.index().equals(Index.NONE)) {
        notes.add(
            "The numbers in the new column %s will be unique, but not consecutive or in key order."
                .formatted(column));
      } else if (column.valueSource() == Column.ValueSource.EXPRESSION) {
        notes.add(
            "The default of the new column %s is computed when each row is copied."
                .formatted(column));
      }
    }
    return notes;
  }

  private static Stream<Index> uniqueKeys(Table table) {
    return table.indexes().stream().filter(Index::unique);
  }

  private boolean isSameKey(Index old, Index next) {
    return (old.plain() ? next.plain() : old.name().equals(next.name()))
        && old.columns().stream()
            .map(mapping::targetColumn)
            .toList()
            .equals(next.columns().stream().map(Optional::of).toList())
        && old.parts().stream()
            .map(Index.Part::prefix)
            .toList()
            .equals(next.parts().stream().map(Index.Part::prefix).toList());
  }
}
