package io.tablewright.schema.lint;

import java.util.List;
import java.util.function.Function;

/** Applies every rule. */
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

  /** The findings, in an order that depends only on the subject. */
  public static List<LintFinding> check(LintedTable subject) {
    return RULES.stream().flatMap(rule -> rule.apply(subject).stream()).toList();
  }
}
