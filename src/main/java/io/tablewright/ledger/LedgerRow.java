package io.tablewright.ledger;

import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;

/**
 * Names one work's row of {@code _tw_work}, and reports content in it that we cannot have written.
 * The application's account can usually write to the ledger, so what is read back from it is input.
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

  /** Throws unless the row is valid. The fault names the part of it, and quotes none of its SQL. */
  public void require(boolean valid, String fault) {
    if (!valid) {
      throw invalid(fault);
    }
  }

  public Problem invalid(String fault) {
    return Problem.stall(
            Reason.InvalidLedger,
            "The ledger's row for %s is not as Tablewright wrote it: %s. Nothing in it was run, and nothing was dropped."
                .formatted(work, fault))
        .withRemedy(
            "Find out who edited the row with work = '%s' in %s._tw_work, and restore it."
                .formatted(work.id(), database));
  }
}
