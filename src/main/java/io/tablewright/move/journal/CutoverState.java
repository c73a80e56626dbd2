package io.tablewright.move.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.mysql.connection.BinlogBookmark;
import io.tablewright.transfer.job.JobResult;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a move's ledgers keep of the cutover. It is apart from the journal, which may be large,
 * because it is written while the application waits.
 *
 * @param decision in the first target's ledger, once the sources are fenced for good
 * @param decidedGeneration in the other ledgers, the first target's {@link Ledger.Entry#prepared}
 *     once it has decided
 * @param pendingHookAttempt in the first target's, the attempt of which the hooks have been told,
 *     or empty
 * @param bookmark where a target's log stood before the application came
 * @param stalledSince in the first target's, when the last attempt began, in milliseconds since
 *     1970; zero in the first release's notes
 * @param published in the first target's, whether the routing has been published
 */
public record CutoverState(
    @JsonProperty("decision") @Nullable Decision decision,
    @JsonProperty("witnessed") long decidedGeneration,
    @JsonProperty("announced") String pendingHookAttempt,
    @JsonProperty("bookmark") @Nullable BinlogBookmark bookmark,
    @JsonProperty("stalledSince") long stalledSince,
    @JsonProperty("published") boolean published) {
  static final CutoverState NONE = new CutoverState(null, 0, "", null, 0, false);

  /**
   * What the targets still need after the fence.
   *
   * @param counters by the tables' names on the source
   * @param positions for a clone, the moment of the sources that it equals
   */
  public record Decision(
      @JsonProperty("counters") Map<String, BigInteger> counters,
      @JsonProperty("positions") List<JobResult.Position> positions) {}

  /** Only its counters reach SQL, and they are parsed as numbers. */
  public static CutoverState of(LedgerRow row, Ledger.Entry entry) {
    return entry.note().isEmpty() ? NONE : row.parse("note", entry.note(), CutoverState.class);
  }

  public CutoverState withDecision(Decision made) {
    return new CutoverState(
        made, decidedGeneration, pendingHookAttempt, bookmark, stalledSince, published);
  }

  public CutoverState withDecidedGeneration(long generation) {
    return new CutoverState(
        decision, generation, pendingHookAttempt, bookmark, stalledSince, published);
  }

  public CutoverState withPendingHookAttempt(String attempt) {
    return new CutoverState(
        decision, decidedGeneration, attempt, bookmark, stalledSince, published);
  }

  public CutoverState withBookmark(BinlogBookmark place) {
    return new CutoverState(
        decision, decidedGeneration, pendingHookAttempt, place, stalledSince, published);
  }

  public CutoverState withStalledSince(long since) {
    return new CutoverState(
        decision, decidedGeneration, pendingHookAttempt, bookmark, since, published);
  }

  public CutoverState asPublished() {
    return new CutoverState(
        decision, decidedGeneration, pendingHookAttempt, bookmark, stalledSince, true);
  }
}
