package io.tablewright.move.cutover;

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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The decision to finish a move's cutover, which is its commit point. The decision is recorded in
 * the ledger of the coordinator, the first target. The participants, which are all other sources
 * and targets, record that it was made before the routing is published. A failover of any one
 * server therefore cannot lose a decision on which the application has acted.
 */
public record CutoverDecision(List<MoveShard> sources, List<MoveShard> targets) {
  private static final Logger LOG = LoggerFactory.getLogger(CutoverDecision.class);

  /** Records the decision in the coordinator's ledger. Every source must be fenced. */
  public void record(List<JobResult.Position> positions) {
    coordinator()
        .recordCutoverState(
            Ledger.Stage.DECIDED,
            coordinator()
                .cutoverState()
                .withDecision(new CutoverState.Decision(highestAutoIncrements(), positions)));
    coordinator()
        .withLogContext(
            () ->
                LOG.info(
                    "Recorded the cutover decision on {}; from here the cutover is finished, never"
                        + " undone",
                    coordinator().database()));
  }

  /**
   * Each table's highest auto-increment counter on any source. Every target gets that counter, so
   * that no id is used twice. Empty for a tenant's move.
   */
  Map<String, BigInteger> highestAutoIncrements() {
    Map<String, BigInteger> counters = new ConcurrentHashMap<>();
    MoveShard.inParallel(
        sources,
        source -> {
          Fence fence = new Fence(source);
          if (!fence.isForTenant()) {
            Map<String, BigInteger> found =
                source
                    .database()
                    .read(session -> new Catalog(session).autoIncrements(source.database().name()));
            fence
                .tables()
                .forEach(
                    table ->
                        Optional.ofNullable(
                                found.getOrDefault(
                                    fence.retainedName(table).table(), found.get(table)))
                            .ifPresent(
                                counter ->
                                    counters.merge(
                                        source.qualify(table), counter, BigInteger::max)));
          }
        });
    return new TreeMap<>(counters);
  }

  /** Records in each participant's ledger that the coordinator has decided. */
  void recordOnParticipants() {
    MoveShard.inParallel(
        participants().filter(participant -> participant.stage() == Ledger.Stage.PREPARED).toList(),
        participant ->
            participant.recordCutoverState(
                Ledger.Stage.DECIDED,
                participant.cutoverState().withDecidedGeneration(coordinator().generation())));
  }

  /**
   * Whether a participant knows of a decision that the coordinator has lost in a failover. The
   * generations must match, so that the record of an earlier move with the same name does not
   * count.
   */
  public boolean wasLost() {
    return coordinator().stage() == Ledger.Stage.PREPARED
        && participants()
            .anyMatch(
                participant ->
                    participant.cutoverState().decidedGeneration() == coordinator().generation());
  }

  public MoveShard coordinator() {
    return targets.get(0);
  }

  private Stream<MoveShard> participants() {
    return Stream.concat(sources.stream(), targets.stream().skip(1));
  }
}
