package io.tablewright.schema.lint;

import java.util.List;

/** Other engines have no transactions, on which every copy of a live table rests. */
final class NotInnoDbRule {
  private NotInnoDbRule() {}

  static List<LintFinding> check(LintedTable subject) {
    String engine = subject.after().engine();
    return engine.equals("InnoDB")
        ? List.of()
        : List.of(
            new LintFinding(
                "NotInnoDb",
                "Table %s uses the %s engine, so it cannot be changed or moved while it is in use. Use InnoDB."
                    .formatted(subject.name(), engine)));
  }
}
