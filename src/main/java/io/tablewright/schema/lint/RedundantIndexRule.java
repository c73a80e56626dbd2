package io.tablewright.schema.lint;

import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** Warns of an index that another index covers. It costs space, and time on every write. */
final class RedundantIndexRule {
  private RedundantIndexRule() {}

  static List<LintFinding> check(LintedTable linted) {
    Table table = linted.after();
    List<LintFinding> findings = new ArrayList<>();
    for (Index index : table.indexes()) {
      table.indexes().stream()
          .filter(other -> replaces(table, other, index))
          .findFirst()
          .ifPresent(
              other ->
                  findings.add(
                      new LintFinding(
                          "RedundantIndex",
                          "Index %s of %s is covered by %s. Drop it."
                              .formatted(index, linted.name(), other))));
    }
    return findings;
  }

  /**
   * Whether {@code other} makes {@code index} redundant. Of two equal indexes, the one that MySQL
   * lists first is kept.
   */
  private static boolean replaces(Table table, Index other, Index index) {
    if (other.equals(index)
        || index.name().equals("PRIMARY")
        || !IndexFacts.covers(other, index, UnaryOperator.identity())
        || !IndexFacts.isVisible(table, other)) {
      return false;
    }
    boolean mutual =
        IndexFacts.covers(index, other, UnaryOperator.identity())
            && IndexFacts.isVisible(table, index);
    return !mutual || table.indexes().indexOf(other) < table.indexes().indexOf(index);
  }
}
