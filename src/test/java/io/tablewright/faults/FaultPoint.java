package io.tablewright.faults;

import io.tablewright.faults.FaultProxy.Moment;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A statement of a run before or after which a fault is injected. Several threads send statements
 * in varying order, so a statement is identified by its shape, its effects and the number of equal
 * statements before it.
 */
record FaultPoint(
    boolean inCutover, Moment moment, String shape, Set<Effect> effects, int occurrence) {
  /**
   * An effect of a statement that other connections can see. The statement may be anywhere in a
   * batch. Only such statements are fault points: for the server, a fault at a read or inside a
   * transaction equals a fault before the next visible effect.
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
    /** A move's decision and the like, which commit by themselves. */
    CUTOVER_STATE("UPDATE \\S*_tw_work` SET stage = '\\w+', note"),
    ROW_COMMIT("COMMIT"),
    /** Sent only if the writer has left AUTO_INCREMENT above the highest id. */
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

  /** Whether every run reaches this point. The number of markers and syncs depends on timing. */
  boolean isInEveryRun() {
    return inCutover
        && effects.stream()
            .anyMatch(
                effect ->
                    switch (effect) {
                      case LOCK,
                          UNLOCK,
                          RENAME,
                          CREATE,
                          DROP,
                          ALTER,
                          FENCE,
                          LEDGER_COMMIT,
                          CUTOVER_STATE ->
                          true;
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
