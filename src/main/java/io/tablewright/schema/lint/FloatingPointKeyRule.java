package io.tablewright.schema.lint;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.TypeFamily;
import java.util.ArrayList;
import java.util.List;

/**
 * Warns of a FLOAT or DOUBLE column in a unique key. Its values are approximate, so a row cannot
 * reliably be found by them.
 */
final class FloatingPointKeyRule {
  private FloatingPointKeyRule() {}

  static List<LintFinding> check(LintedTable linted) {
    List<LintFinding> findings = new ArrayList<>();
    for (Index index : linted.after().indexes()) {
      for (Column column : index.columns()) {
        if (index.unique() && column.family() == TypeFamily.FLOAT) {
          findings.add(
              new LintFinding(
                  "FloatingPointKey",
                  "Key %s of %s includes the %s column %s, whose values are approximate. Use DECIMAL or an integer."
                      .formatted(index.name(), linted.name(), column.type().name(), column)));
        }
      }
    }
    return findings;
  }
}
