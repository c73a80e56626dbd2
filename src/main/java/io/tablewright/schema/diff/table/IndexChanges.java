package io.tablewright.schema.diff.table;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.diff.definition.ForeignKeyLine;
import io.tablewright.schema.diff.definition.IndexLine;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;

/**
 * Pairs a table's old indexes with its new indexes, and writes the clauses for the differences. An
 * index that changes only its name or visibility is not rebuilt.
 */
final class IndexChanges {
  private final TableDefinition from;
  private final ColumnChanges columns;
  private final List<IndexLine> dropped;
  private final List<IndexLine> added;

  /** Maps each old index that is kept to its new definition. */
  private final Map<IndexLine, IndexLine> kept = new LinkedHashMap<>();

  IndexChanges(TableDefinition from, TableDefinition to, ColumnChanges columns) {
    this.from = from;
    this.columns = columns;
    dropped = new ArrayList<>(from.indexes());
    added = new ArrayList<>(to.indexes());
    pair((old, next) -> old.name().equalsIgnoreCase(next.name()));
    pair((_old, _next) -> true);
  }

  private void pair(BiPredicate<IndexLine, IndexLine> eligible) {
    for (IndexLine old : List.copyOf(dropped)) {
      if (!Collections.disjoint(TokenText.quotedNames(old.parts()), columns.dropped())
          || !Collections.disjoint(old.referencedColumns(), columns.droppedOrRenamed())) {
        continue;
      }
      String shape = old.signature(columns::newName);
      added.stream()
          .filter(next -> eligible.test(old, next) && next.signature().equals(shape))
          .findFirst()
          .ifPresent(
              next -> {
                kept.put(old, next);
                dropped.remove(old);
                added.remove(next);
              });
    }
  }

  boolean dropsIndexOn(List<String> oldColumns) {
    return dropped.stream().anyMatch(index -> index.startsWith(oldColumns));
  }

  boolean addsIndexOn(List<String> newColumns) {
    return added.stream().anyMatch(index -> index.startsWith(newColumns));
  }

  List<String> clauses(List<ForeignKeyLine> addedKeys) {
    List<String> clauses = new ArrayList<>();
    List<IndexLine> built = new ArrayList<>(added);
    dropped.forEach(index -> clauses.add(index.dropClause()));
    kept.forEach(
        (old, next) -> {
          if (mayBeDroppedImplicitly(old, next, addedKeys)) {
            clauses.add(old.dropClause());
            built.add(next);
          } else if (!old.name().equalsIgnoreCase(next.name())) {
            clauses.add("RENAME KEY " + Sql.name(old.name()) + " TO " + Sql.name(next.name()));
          } else if (old.invisible() != next.invisible()) {
            clauses.add(visibility(next));
          }
        });
    built.forEach(index -> clauses.add("ADD " + index.sql()));
    return clauses;
  }

  /**
   * The visibility changes of renamed indexes. They need a later statement, because one statement
   * cannot both rename an index and change its visibility.
   */
  List<String> lastClauses() {
    return kept.entrySet().stream()
        .filter(pair -> !pair.getKey().name().equalsIgnoreCase(pair.getValue().name()))
        .filter(pair -> pair.getKey().invisible() != pair.getValue().invisible())
        .map(pair -> visibility(pair.getValue()))
        .toList();
  }

  private static String visibility(IndexLine index) {
    return "ALTER INDEX "
        + Sql.name(index.name())
        + (index.invisible() ? " INVISIBLE" : " VISIBLE");
  }

  /**
   * Whether MySQL might drop this index unasked. It drops the implicit index of a foreign key once
   * another index can serve that key, and does not show which indexes are implicit. Dropping and
   * adding the index makes it an ordinary one.
   */
  private boolean mayBeDroppedImplicitly(
      IndexLine old, IndexLine next, List<ForeignKeyLine> addedKeys) {
    boolean mayBeImplicit =
        old.kind().equals("KEY")
            && from.foreignKeys().stream()
                .filter(
                    key ->
                        old.startsWith(key.columns())
                            && old.columns().size() == key.columns().size())
                .anyMatch(
                    key ->
                        old.name().equals(key.name())
                            || old.name().startsWith(key.columns().get(0)));
    return mayBeImplicit
        && (addsIndexOn(next.columns())
            || addedKeys.stream()
                .anyMatch(
                    key -> next.startsWith(key.columns()) && !key.name().equals(next.name())));
  }
}
