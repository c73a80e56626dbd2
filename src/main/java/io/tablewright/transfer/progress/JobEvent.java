package io.tablewright.transfer.progress;

import io.tablewright.common.Problem;
import io.tablewright.mysql.connection.SqlError;

/**
 * A milestone or an incident of a job, which the operator records as a Kubernetes Event. The
 * message holds no row values other than keys.
 *
 * @param database the database as its {@code Endpoint} prints it, or empty unless the event
 *     concerns exactly one
 * @param table the table, or empty unless the event concerns exactly one
 */
public record JobEvent(Kind kind, String message, String database, String table) {
  /** The names are the reasons of Events, and part of the API. */
  public enum Kind {
    StatementsSkipped,
    HistoryWarning,
    Planned,
    Resumed,
    Copied,
    Verified,
    MismatchRepaired,
    Resync,
    CutoverStarted,
    CutoverDeferred,
    BlockerKilled,
    BlockerNotKilled,
    StallExceeded,
    StatusHookFailed,
    Suspended,
    Retrying,
    Stalled,
    Completed,
    Reverting,
    Reverted,
    Cancelled,
    Failed;

    public boolean isWarning() {
      return switch (this) {
        case MismatchRepaired,
            Resync,
            StatementsSkipped,
            HistoryWarning,
            CutoverDeferred,
            BlockerKilled,
            BlockerNotKilled,
            StallExceeded,
            StatusHookFailed,
            Retrying,
            Stalled,
            Failed ->
            true;
        case Planned,
            Resumed,
            Copied,
            Verified,
            CutoverStarted,
            Suspended,
            Completed,
            Reverting,
            Reverted,
            Cancelled ->
            false;
      };
    }
  }

  /** The event for a problem that delays the job. */
  static JobEvent of(Problem problem) {
    return new JobEvent(
        problem.severity() == Problem.Severity.NEEDS_ACTION ? Kind.Stalled : Kind.Retrying,
        problem.getMessage(),
        problem.getCause() instanceof SqlError error ? error.server() : "",
        "");
  }
}
