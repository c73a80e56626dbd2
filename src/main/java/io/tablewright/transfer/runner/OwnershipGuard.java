package io.tablewright.transfer.runner;

import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Keeps a runner that was replaced from taking its work back. To such a runner the takeover looks
 * like any lost connection, and its orders may be stale.
 */
final class OwnershipGuard {
  /**
   * A successor commits a marker every second or so. One that has stopped for this long is gone.
   */
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final Map<String, Long> epochs = new HashMap<>();
  private Map<String, Ledger.Owner> successors = Map.of();
  private long lastSignOfLife;

  /** Becomes the owner on every database, unless a successor is at work. */
  void takeOver(List<OwnedDatabase> databases) {
    Map<String, Ledger.Owner> found = new HashMap<>();
    for (OwnedDatabase database : databases) {
      Long ours = epochs.get(database.toString());
      if (ours != null) {
        // A successor that cancelled the work has left no row behind, and one that finished no
        // marker.
        Ledger ledger = database.ledger();
        ledger
            .owner()
            .or(
                () ->
                    ledger.find().isEmpty()
                        ? Optional.of(new Ledger.Owner(Long.MAX_VALUE, 0))
                        : Optional.empty())
            .filter(owner -> owner.epoch() > ours)
            .ifPresent(owner -> found.put(database.toString(), owner));
      }
    }
    if (!found.equals(successors)) {
      successors = found;
      lastSignOfLife = System.nanoTime();
    }
    for (OwnedDatabase database : databases) {
      if (found.containsKey(database.toString())
          && System.nanoTime() - lastSignOfLife < PATIENCE.toNanos()) {
        throw database.ledger().deposed();
      }
    }
    for (OwnedDatabase database : databases) {
      try {
        database.ledger().takeOver();
      } finally {
        if (database.ledger().epoch() != 0) {
          epochs.put(database.toString(), database.ledger().epoch());
        }
      }
    }
  }

  /** Notes that this runner is about to remove the work from the ledgers itself. */
  void giveUp() {
    epochs.clear();
  }
}
