package io.tablewright.schema.lint;

import java.util.List;
import java.util.function.Function;

/**
 * Applies every lint rule to a table. A new rule is a class of its own, listed in {@code RULES}.
 */
public final class Lint {
  private static final List<Function<LintedTable, List<LintFinding>>> RULES =
      List.of(
          NoPrimaryKeyRule::check,
          AutoIncrementRangeRule::check,
          RedundantIndexRule::check,
          VisibleIndexDroppedRule::check,
          FloatingPointKeyRule::check,
          Utf8mb3Rule::check,
          ZeroDateDefaultRule::check,
          ForeignKeyTypeMismatchRule::check,
          NotInnoDbRule::check);

  private Lint() {}

  /** The findings, always in the same order for the same table. */
  public static List<LintFinding> check(LintedTable linted) {
    return RULES.stream().flatMap(rule -> rule.apply(linted).stream()).toList();
  }
}
