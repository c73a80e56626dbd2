package io.tablewright.transfer.runner;

import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Keeps a runner that another has replaced from taking the job back. To the replaced runner the
 * takeover looks like any lost connection, so it would retry, with controls that may be stale.
 */
final class OwnershipGuard {
  /** A successor commits a marker about every second. Without one for this long, it is dead. */
  private static final Duration SUCCESSOR_TIMEOUT = Duration.ofSeconds(30);

  private final InstantSource clock;

  /** The epoch with which this runner last owned each database, by address. */
  private final Map<String, Long> epochs = new HashMap<>();

  private Map<String, Ledger.Owner> successors = Map.of();
  private Instant successorsChangedAt = Instant.EPOCH;

  OwnershipGuard(InstantSource clock) {
    this.clock = clock;
  }

  /** Takes over the ledger of every database, or throws if a successor is still active. */
  void takeOver(List<OwnedDatabase> databases) {
    Map<String, Ledger.Owner> found = new HashMap<>();
    for (OwnedDatabase database : databases) {
      Long ownEpoch = epochs.get(database.toString());
      if (ownEpoch != null) {
        // A missing row means that a successor cancelled the work, so it counts as a later epoch.
        // A successor that finished the work leaves a row without a marker.
        Ledger ledger = database.ledger();
        ledger
            .owner()
            .or(
                () ->
                    ledger.find().isEmpty()
                        ? Optional.of(new Ledger.Owner(Long.MAX_VALUE, 0))
                        : Optional.empty())
            .filter(owner -> owner.epoch() > ownEpoch)
            .ifPresent(owner -> found.put(database.toString(), owner));
      }
    }
    if (!found.equals(successors)) {
      successors = found;
      successorsChangedAt = clock.instant();
    }
    for (OwnedDatabase database : databases) {
      if (found.containsKey(database.toString())
          && clock.instant().isBefore(successorsChangedAt.plus(SUCCESSOR_TIMEOUT))) {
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

  /**
   * Forgets the epochs before this runner deletes its own ledger rows, which must not look like a
   * successor's doing.
   */
  void release() {
    epochs.clear();
  }
}
