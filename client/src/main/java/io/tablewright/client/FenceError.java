package io.tablewright.client;

import java.sql.SQLException;
import java.util.Optional;

/** The errors with which the source of a move refuses a statement. */
enum FenceError {
  /** Error 1644 from a fence trigger. The application's own SIGNALs have another text. */
  MOVED,

  /** Error 1146: a fence has renamed the table away, or the statement has a misspelt name. */
  NO_SUCH_TABLE;

  private static final int MAX_CAUSES = 20;

  /** Looks through the causes too, since frameworks wrap the driver's exception. */
  static Optional<FenceError> of(Throwable thrown) {
    Throwable cause = thrown;
    for (int depth = 0; cause != null && depth < MAX_CAUSES; depth++, cause = cause.getCause()) {
      if (cause instanceof SQLException error) {
        if (error.getErrorCode() == 1146) {
          return Optional.of(NO_SUCH_TABLE);
        }
        if (error.getErrorCode() == 1644
            && String.valueOf(error.getMessage()).startsWith("Tablewright: ")) {
          return Optional.of(MOVED);
        }
      }
    }
    return Optional.empty();
  }
}
