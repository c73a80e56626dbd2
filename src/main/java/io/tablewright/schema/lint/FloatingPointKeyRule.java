package io.tablewright.schema.lint;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.TypeFamily;
import java.util.ArrayList;
import java.util.List;

/** A row cannot reliably be found by a value that is stored only approximately. */
final class FloatingPointKeyRule {
  private FloatingPointKeyRule() {}

  static List<LintFinding> check(LintedTable subject) {
    List<LintFinding> findings = new ArrayList<>();
    for (Index index : subject.after().indexes()) {
      for (Column column : index.columns()) {
        if (index.unique() && column.family() == TypeFamily.FLOAT) {
          findings.add(
              new LintFinding(
                  "FloatingPointKey",
                  "Key %s of %s includes the %s column %s, whose values are approximate. Use DECIMAL or an integer."
                      .formatted(index.name(), subject.name(), column.type().name(), column)));
        }
      }
    }
    return findings;
  }
}
