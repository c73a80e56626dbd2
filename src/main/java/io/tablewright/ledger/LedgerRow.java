package io.tablewright.ledger;

import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;

/**
 * Parses and validates one work's row of {@code _tw_work}, and reports content that Tablewright
 * cannot have written. The application's account can usually write to the ledger, so the row is
 * untrusted input.
 */
public record LedgerRow(String database, WorkId work) {
  /** Parses one of the row's JSON columns. */
  public <T> T parse(String column, String json, Class<T> type) {
    try {
      return Json.read(json, type);
    } catch (IllegalArgumentException _unreadable) {
      throw invalid("its column " + column + " cannot be read");
    }
  }

  /**
   * Throws unless {@code valid}. {@code fault} names the invalid part of the row, and must not
   * quote SQL from it.
   */
  public void require(boolean valid, String fault) {
    if (!valid) {
      throw invalid(fault);
    }
  }

  public Problem invalid(String fault) {
    return Problem.needsAction(
            Reason.InvalidLedger,
            "The ledger's row for %s is not as Tablewright wrote it: %s. Nothing in it was run, and nothing was dropped."
                .formatted(work, fault))
        .withRemedy(
            "Find out who edited the row with work = '%s' in %s._tw_work, and restore it."
                .formatted(work.id(), database));
  }
}
