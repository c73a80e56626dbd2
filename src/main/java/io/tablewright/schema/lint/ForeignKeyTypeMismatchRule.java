package io.tablewright.schema.lint;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Warns of a foreign key whose child and parent columns differ in type, so that one side can hold
 * values that the other cannot.
 */
final class ForeignKeyTypeMismatchRule {
  private ForeignKeyTypeMismatchRule() {}

  static List<LintFinding> check(LintedTable linted) {
    List<LintFinding> findings = new ArrayList<>();
    for (ForeignKey key : linted.after().foreignKeys()) {
      Optional<Table> parent =
          key.parent().equals(key.child())
              ? Optional.of(linted.after())
              : linted.parents().apply(key.parent());
      for (int i = 0; i < key.columns().size(); i++) {
        Column column = linted.after().column(key.columns().get(i)).orElseThrow();
        String parentColumn = key.parentColumns().get(i);
        parent
            .flatMap(table -> table.column(parentColumn))
            .filter(other -> !other.type().canonical().equals(column.type().canonical()))
            .ifPresent(
                other ->
                    findings.add(
                        new LintFinding(
                            "ForeignKeyTypeMismatch",
                            "Column %s of %s is %s, but foreign key %s ties it to %s.%s, which is %s. Give both the same type."
                                .formatted(
                                    column,
                                    linted.name(),
                                    column.type().canonical(),
                                    key.name(),
                                    parent.orElseThrow().name().table(),
                                    other,
                                    other.type().canonical()))));
      }
    }
    return findings;
  }
}
