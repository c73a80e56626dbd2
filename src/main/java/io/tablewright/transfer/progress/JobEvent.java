package io.tablewright.transfer.progress;

/**
 * One step or incident of work. Its message holds no row values other than keys.
 *
 * @param database as its {@code Endpoint} prints it, or empty if it is about no single one
 * @param table likewise
 */
public record JobEvent(Kind kind, String message, String database, String table) {
  /** The names are the reasons of Events, and part of the API. */
  public enum Kind {
    StatementsSkipped,
    Planned,
    Resumed,
    Copied,
    Verified,
    MismatchRepaired,
    Resync,
    CutoverStarted,
    CutoverDeferred,
    BlockerKilled,
    StallExceeded,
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
            CutoverDeferred,
            BlockerKilled,
            StallExceeded,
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
}
