package io.tablewright.schema.lint;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Where the ends of a foreign key differ, one can hold values that the other cannot. */
final class ForeignKeyTypeMismatchRule {
  private ForeignKeyTypeMismatchRule() {}

  static List<LintFinding> check(LintedTable subject) {
    List<LintFinding> findings = new ArrayList<>();
    for (ForeignKey key : subject.after().foreignKeys()) {
      Optional<Table> parent =
          key.parent().equals(key.child())
              ? Optional.of(subject.after())
              : subject.parents().apply(key.parent());
      for (int i = 0; i < key.columns().size(); i++) {
        Column column = subject.after().column(key.columns().get(i)).orElseThrow();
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
                                    subject.name(),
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
