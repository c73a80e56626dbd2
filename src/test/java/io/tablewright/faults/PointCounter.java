package io.tablewright.faults;

import io.tablewright.faults.FaultPoint.Effect;
import io.tablewright.faults.FaultProxy.Moment;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Turns the statements of one run into {@link FaultPoint}s. Not thread-safe: the {@link FaultProxy}
 * passes it one statement at a time.
 */
final class PointCounter {
  private static final Pattern LEDGER_WRITE = Pattern.compile("UPDATE \\S*_tw_(work|fences)");

  /** A swap's batch holds this only if the writer has moved the counter, so it is left out. */
  private static final Pattern COUNTER_IN_BATCH =
      Pattern.compile(";\nALTER TABLE \\S+ AUTO_INCREMENT[^;]*");

  private final FaultScenario scenario;
  private final Map<List<Object>, Integer> seen = new HashMap<>();

  /** The proxy threads, one for each connection, that have an uncommitted write to the ledger. */
  private final Set<Thread> writingLedger = new HashSet<>();

  private boolean inCutover;

  PointCounter(FaultScenario scenario) {
    this.scenario = scenario;
  }

  /** The point before this statement, or empty if sweeps skip the statement. */
  Optional<FaultPoint> next(String request) {
    String statement = COUNTER_IN_BATCH.matcher(request).replaceAll("");
    if (!inCutover && scenario.beginsCutover(statement)) {
      inCutover = true;
      // Write just before the cutover, so that the drain has rows to sync.
      scenario.writer().write(3);
    }
    Set<Effect> effects = effectsOf(statement);
    if (effects.isEmpty() && !FaultSweep.ALL_STATEMENTS) {
      return Optional.empty();
    }
    // A batch that commits rows begins in different ways, depending on what the writer did.
    String shape =
        effects.equals(Set.of(Effect.ROW_COMMIT)) ? "COMMIT" : FaultPoint.shapeOf(statement);
    int occurrence = seen.merge(List.of(inCutover, shape, effects), 1, Integer::sum);
    return Optional.of(new FaultPoint(inCutover, Moment.BEFORE, shape, effects, occurrence));
  }

  private Set<Effect> effectsOf(String statement) {
    Set<Effect> effects = EnumSet.allOf(Effect.class);
    effects.removeIf(effect -> !effect.isIn(statement));
    if (LEDGER_WRITE.matcher(statement).find() && !effects.contains(Effect.CUTOVER_STATE)) {
      writingLedger.add(Thread.currentThread());
    }
    if (effects.contains(Effect.ROW_COMMIT)) {
      boolean ofLedger = writingLedger.remove(Thread.currentThread());
      effects.remove(ofLedger ? Effect.ROW_COMMIT : Effect.LEDGER_COMMIT);
    }
    return effects;
  }
}
