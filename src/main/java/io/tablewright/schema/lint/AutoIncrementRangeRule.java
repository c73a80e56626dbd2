package io.tablewright.schema.lint;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.TypeFamily;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;

/** A counter that runs out refuses every insert. The messages hold no reading that drifts. */
final class AutoIncrementRangeRule {
  private static final int NEARLY_ALL_PERCENT = 80;

  private AutoIncrementRangeRule() {}

  static List<LintFinding> check(LintedTable subject) {
    return subject.after().columns().stream()
        .filter(column -> column.isAutoIncrement() && column.family() == TypeFamily.INTEGER)
        .flatMap(column -> check(subject, column).stream())
        .toList();
  }

  private static Optional<LintFinding> check(LintedTable subject, Column column) {
    ColumnType type = column.type();
    int bits = Byte.SIZE * type.integerBytes() - (type.unsigned() ? 0 : 1);
    BigInteger highest = BigInteger.ONE.shiftLeft(bits).subtract(BigInteger.ONE);
    BigInteger limit =
        highest.multiply(BigInteger.valueOf(NEARLY_ALL_PERCENT)).divide(BigInteger.valueOf(100));
    String what = "Auto-increment column %s of %s".formatted(column, subject.name());
    String cure = bits == Long.SIZE ? "Renumber the rows." : "Make it BIGINT UNSIGNED.";
    if (subject.nextAutoIncrement().filter(next -> next.compareTo(limit) > 0).isPresent()) {
      return Optional.of(
          new LintFinding(
              "AutoIncrementNearlyUsedUp",
              "%s has used %d%% or more of its values, which end at %d. %s"
                  .formatted(what, NEARLY_ALL_PERCENT, highest, cure)));
    }
    return type.integerBytes() == Long.BYTES
        ? Optional.empty()
        : Optional.of(
            new LintFinding(
                "NarrowAutoIncrement",
                "%s is %s, which ends at %d. %s".formatted(what, type.canonical(), highest, cure)));
  }
}
