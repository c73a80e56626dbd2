package io.tablewright.transfer.job;

import io.tablewright.ledger.OwnedDatabase;
import java.time.Instant;

/**
 * Is told when a cutover refuses the application's writes without holding a lock: behind a move's
 * fence, or behind a swap's guard triggers. That time counts towards the stall.
 */
public interface StallListener {
  StallListener NONE =
      new StallListener() {
        @Override
        public void writesRefused(OwnedDatabase database, Instant since) {}

        @Override
        public void writesAccepted(OwnedDatabase database) {}
      };

  /** {@code since} is when the attempt began, as stored for a process that takes over. */
  void writesRefused(OwnedDatabase database, Instant since);

  /** Does nothing unless writes were refused. */
  void writesAccepted(OwnedDatabase database);
}
