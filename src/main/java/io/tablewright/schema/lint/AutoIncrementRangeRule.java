package io.tablewright.schema.lint;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.TypeFamily;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;

/**
 * Warns of an auto-increment column that is narrower than BIGINT or has used most of its range.
 * Once the range is used up, every insert fails. The messages omit the current value, so that they
 * do not change as rows are inserted.
 */
final class AutoIncrementRangeRule {
  private static final int WARNING_PERCENT = 80;

  private AutoIncrementRangeRule() {}

  static List<LintFinding> check(LintedTable linted) {
    return linted.after().columns().stream()
        .filter(column -> column.isAutoIncrement() && column.family() == TypeFamily.INTEGER)
        .flatMap(column -> check(linted, column).stream())
        .toList();
  }

  private static Optional<LintFinding> check(LintedTable linted, Column column) {
    ColumnType type = column.type();
    int bits = Byte.SIZE * type.integerBytes() - (type.unsigned() ? 0 : 1);
    BigInteger highest = BigInteger.ONE.shiftLeft(bits).subtract(BigInteger.ONE);
    BigInteger limit =
        highest.multiply(BigInteger.valueOf(WARNING_PERCENT)).divide(BigInteger.valueOf(100));
    String what = "Auto-increment column %s of %s".formatted(column, linted.name());
    String remedy = bits == Long.SIZE ? "Renumber the rows." : "Make it BIGINT UNSIGNED.";
    if (linted.nextAutoIncrement().filter(next -> next.compareTo(limit) > 0).isPresent()) {
      return Optional.of(
          new LintFinding(
              "AutoIncrementNearlyUsedUp",
              "%s has used %d%% or more of its values, which end at %d. %s"
                  .formatted(what, WARNING_PERCENT, highest, remedy)));
    }
    return type.integerBytes() == Long.BYTES
        ? Optional.empty()
        : Optional.of(
            new LintFinding(
                "NarrowAutoIncrement",
                "%s is %s, which ends at %d. %s"
                    .formatted(what, type.canonical(), highest, remedy)));
  }
}
