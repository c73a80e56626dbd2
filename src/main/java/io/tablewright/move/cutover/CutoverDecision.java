package io.tablewright.move.cutover;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.Ledger;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.transfer.job.JobResult;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * The decision that a move goes forward. It is made in the first target's ledger, and witnessed by
 * all others before the routing is published, so that no failover of one server can take it back.
 */
public record CutoverDecision(List<MoveShard> sources, List<MoveShard> targets) {
  /** Decides. Every source must be fenced. */
  public void record(List<JobResult.Position> positions) {
    coordinator()
        .cutoverState(
            Ledger.Stage.DECIDED,
            coordinator()
                .cutoverState()
                .withDecision(new CutoverState.Decision(highestAutoIncrements(), positions)));
  }

  /** Every target gets the highest counter of any source, so that no number is used again. */
  Map<String, BigInteger> highestAutoIncrements() {
    Map<String, BigInteger> counters = new ConcurrentHashMap<>();
    TaskScope.inParallel(
        sources,
        source -> {
          Fence fence = new Fence(source);
          if (!fence.isForTenant()) {
            Map<String, BigInteger> found =
                source
                    .database()
                    .read(session -> new Catalog(session).counters(source.database().name()));
            fence
                .tables()
                .forEach(
                    table ->
                        Optional.ofNullable(
                                found.getOrDefault(
                                    fence.retainedName(table).table(), found.get(table)))
                            .ifPresent(counter -> counters.merge(table, counter, BigInteger::max)));
          }
        });
    return new TreeMap<>(counters);
  }

  /** Notes in the other ledgers that there is a decision. */
  void recordOnParticipants() {
    TaskScope.inParallel(
        participants().filter(witness -> witness.stage() == Ledger.Stage.PREPARED).toList(),
        witness ->
            witness.cutoverState(
                Ledger.Stage.DECIDED,
                witness.cutoverState().withDecidedGeneration(coordinator().generation())));
  }

  /**
   * Whether another ledger knows of a decision that the first target's has lost. It must be about
   * these very tables, and not those of another move of the same name.
   */
  public boolean wasLost() {
    return coordinator().stage() == Ledger.Stage.PREPARED
        && participants()
            .anyMatch(
                witness ->
                    witness.cutoverState().decidedGeneration() == coordinator().generation());
  }

  public MoveShard coordinator() {
    return targets.get(0);
  }

  private Stream<MoveShard> participants() {
    return Stream.concat(sources.stream(), targets.stream().skip(1));
  }
}
