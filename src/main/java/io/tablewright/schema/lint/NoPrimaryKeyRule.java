package io.tablewright.schema.lint;

import java.util.List;

/** Warns of a table without a primary key, which replicas may scan for each changed row. */
final class NoPrimaryKeyRule {
  private NoPrimaryKeyRule() {}

  static List<LintFinding> check(LintedTable linted) {
    if (linted.after().indexes().stream().anyMatch(index -> index.name().equals("PRIMARY"))) {
      return List.of();
    }
    String remedy =
        linted.after().identifyingKeys().stream()
            .findFirst()
            .map(key -> "Make unique key %s the primary key.".formatted(key))
            .orElse("Add one, or the table cannot be changed or moved while it is in use.");
    return List.of(
        new LintFinding(
            "NoPrimaryKey", "Table %s has no primary key. %s".formatted(linted.name(), remedy)));
  }
}
