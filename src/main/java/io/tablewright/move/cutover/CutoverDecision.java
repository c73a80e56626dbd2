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
    decider()
        .note(
            Ledger.Stage.DECIDED,
            decider().note().decided(new CutoverState.Decision(counters(), positions)));
  }

  /** Every target gets the highest counter of any source, so that no number is used again. */
  Map<String, BigInteger> counters() {
    Map<String, BigInteger> counters = new ConcurrentHashMap<>();
    TaskScope.inParallel(
        sources,
        source -> {
          Fence fence = new Fence(source);
          if (!fence.isOfATenant()) {
            Map<String, BigInteger> found =
                source
                    .database()
                    .read(session -> new Catalog(session).counters(source.database().name()));
            fence
                .tables()
                .forEach(
                    table ->
                        Optional.ofNullable(
                                found.getOrDefault(fence.retained(table).table(), found.get(table)))
                            .ifPresent(counter -> counters.merge(table, counter, BigInteger::max)));
          }
        });
    return new TreeMap<>(counters);
  }

  /** Notes in the other ledgers that there is a decision. */
  void witness() {
    TaskScope.inParallel(
        witnesses().filter(witness -> witness.stage() == Ledger.Stage.PREPARED).toList(),
        witness ->
            witness.note(Ledger.Stage.DECIDED, witness.note().witnessing(decider().generation())));
  }

  /**
   * Whether another ledger knows of a decision that the first target's has lost. It must be about
   * these very tables, and not those of another move of the same name.
   */
  public boolean wasLost() {
    return decider().stage() == Ledger.Stage.PREPARED
        && witnesses().anyMatch(witness -> witness.note().witnessed() == decider().generation());
  }

  public MoveShard decider() {
    return targets.get(0);
  }

  private Stream<MoveShard> witnesses() {
    return Stream.concat(sources.stream(), targets.stream().skip(1));
  }
}
