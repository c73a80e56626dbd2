package io.tablewright.faults;

import io.tablewright.faults.FaultProxy.Moment;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A place in a run. Several threads send statements, so their order varies, and a statement is
 * known by its shape, its effects and by how many like it came before it.
 */
record FaultPoint(
    boolean inCutover, Moment moment, String shape, Set<Effect> effects, int occurrence) {
  /**
   * What others can see of a statement, which may stand anywhere in a batch. To the server, a fault
   * at a read or inside a transaction is the same as one before the next such statement.
   */
  enum Effect {
    LOCK("LOCK"),
    UNLOCK("UNLOCK"),
    RENAME("RENAME"),
    CREATE("CREATE (?!TEMPORARY)"),
    DROP("DROP (?!TEMPORARY)"),
    ALTER("ALTER (?!TABLE \\S+ AUTO_INCREMENT)"),
    FENCE("UPDATE \\S*_tw_fences"),
    LEDGER_COMMIT("COMMIT"),
    ROW_COMMIT("COMMIT"),
    /** Sent only if the writer has left the counter above the highest row. */
    COUNTER("ALTER TABLE \\S+ AUTO_INCREMENT"),
    ANALYZE("ANALYZE"),
    MARKER("UPDATE \\S*_tw_markers");

    private final Pattern pattern;

    Effect(String start) {
      pattern = Pattern.compile("(^|;)\\s*" + start);
    }

    boolean isIn(String statement) {
      return pattern.matcher(statement).find();
    }
  }

  /** Whether every run comes here. How many markers and syncs a run needs depends on timing. */
  boolean isInEveryRun() {
    return inCutover
        && effects.stream()
            .anyMatch(
                effect ->
                    switch (effect) {
                      case LOCK, UNLOCK, RENAME, CREATE, DROP, ALTER, FENCE, LEDGER_COMMIT -> true;
                      case ROW_COMMIT -> occurrence == 1;
                      case COUNTER, ANALYZE, MARKER -> false;
                    });
  }

  FaultPoint at(Moment other) {
    return new FaultPoint(inCutover, other, shape, effects, occurrence);
  }

  /** The statement's start, without the names and numbers that differ from run to run. */
  static String shapeOf(String statement) {
    String shape =
        statement
            .replaceAll("\\s+", " ")
            .replaceAll("`db\\p{XDigit}{12}`\\.", "")
            .replaceAll("\\p{XDigit}{12,}|\\d+", "#");
    return shape.substring(0, Math.min(shape.length(), 44));
  }

  @Override
  public String toString() {
    return "%s %s %s (%d) %s"
        .formatted(moment, shape, effects, occurrence, inCutover ? "in the cutover" : "earlier");
  }
}
