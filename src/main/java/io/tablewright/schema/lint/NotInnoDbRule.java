package io.tablewright.schema.lint;

import java.util.List;

/** Warns of an engine other than InnoDB. Copying a live table requires transactions. */
final class NotInnoDbRule {
  private NotInnoDbRule() {}

  static List<LintFinding> check(LintedTable linted) {
    String engine = linted.after().engine();
    return engine.equals("InnoDB")
        ? List.of()
        : List.of(
            new LintFinding(
                "NotInnoDb",
                "Table %s uses the %s engine, so it cannot be changed or moved while it is in use. Use InnoDB."
                    .formatted(linted.name(), engine)));
  }
}
