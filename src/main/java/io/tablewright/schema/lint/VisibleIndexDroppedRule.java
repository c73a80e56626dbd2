package io.tablewright.schema.lint;

import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.List;

/**
 * Warns of an index that is dropped without having been made invisible first. If a query turns out
 * to need the index, an invisible one can be restored at once, but a dropped one must be rebuilt.
 */
final class VisibleIndexDroppedRule {
  private VisibleIndexDroppedRule() {}

  static List<LintFinding> check(LintedTable linted) {
    Table before = linted.before();
    if (before == null) {
      return List.of();
    }
    Table after = linted.after();
    return before.indexes().stream()
        .filter(index -> !index.name().equals("PRIMARY") && IndexFacts.isVisible(before, index))
        .filter(
            index ->
                after.indexes().stream()
                    .noneMatch(
                        other ->
                            other.name().equalsIgnoreCase(index.name())
                                || replaces(before, index, after, other)))
        .filter(index -> !usesDroppedColumn(before, index, after))
        .map(
            index ->
                new LintFinding(
                    "VisibleIndexDropped",
                    "Index %s of %s is dropped while queries may still use it. Make it invisible first, and drop it once nothing has slowed down."
                        .formatted(index.name(), linted.name())))
        .toList();
  }

  private static boolean replaces(Table before, Index index, Table after, Index other) {
    // Making an index invisible tests only lookups, so uniqueness does not count here.
    Index lookups = new Index(index.name(), false, index.plain(), index.parts());
    return definitionTokens(before, index).equals(definitionTokens(after, other))
        || (IndexFacts.covers(other, lookups, name -> newName(before, name, after))
            && IndexFacts.isVisible(after, other));
  }

  private static List<String> definitionTokens(Table table, Index index) {
    return IndexFacts.line(table, index).stream()
        .filter(token -> !token.is("INVISIBLE"))
        .map(Token::text)
        .toList();
  }

  /**
   * The column's name after the change. If a new column has taken its position, that counts as a
   * rename.
   */
  private static String newName(Table before, String name, Table after) {
    int position = before.column(name).orElseThrow().position();
    if (after.column(name).isPresent() || position >= after.columns().size()) {
      return name;
    }
    String successor = after.columns().get(position).name();
    return before.column(successor).isEmpty() ? successor : name;
  }

  private static boolean usesDroppedColumn(Table before, Index index, Table after) {
    return IndexFacts.line(before, index).stream()
        .filter(token -> token.kind() == Token.Kind.QUOTED_NAME)
        .map(Token::name)
        .anyMatch(name -> before.column(name).isPresent() && after.column(name).isEmpty());
  }
}
