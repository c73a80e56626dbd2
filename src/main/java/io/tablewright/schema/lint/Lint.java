package io.tablewright.schema.lint;

import java.util.List;
import java.util.function.Function;

/** Applies every rule. */
public final class Lint {
  private static final List<Function<LintedTable, List<LintFinding>>> RULES =
      List.of(
          NoPrimaryKey::check,
          AutoIncrementRange::check,
          RedundantIndex::check,
          VisibleIndexDropped::check,
          FloatingPointKey::check,
          Utf8mb3::check,
          ZeroDateDefault::check,
          ForeignKeyTypeMismatch::check,
          NotInnoDb::check);

  private Lint() {}

  /** The findings, in an order that depends only on the subject. */
  public static List<LintFinding> check(LintedTable subject) {
    return RULES.stream().flatMap(rule -> rule.apply(subject).stream()).toList();
  }
}
