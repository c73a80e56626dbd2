package io.tablewright.schema.lint;

import java.util.List;

/** Without a primary key, replicas may scan the table for each changed row. */
final class NoPrimaryKeyRule {
  private NoPrimaryKeyRule() {}

  static List<LintFinding> check(LintedTable subject) {
    if (subject.after().indexes().stream().anyMatch(index -> index.name().equals("PRIMARY"))) {
      return List.of();
    }
    String cure =
        subject.after().keys().stream()
            .findFirst()
            .map(key -> "Make unique key %s the primary key.".formatted(key))
            .orElse("Add one, or the table cannot be changed or moved while it is in use.");
    return List.of(
        new LintFinding(
            "NoPrimaryKey", "Table %s has no primary key. %s".formatted(subject.name(), cure)));
  }
}
