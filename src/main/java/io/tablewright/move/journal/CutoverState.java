package io.tablewright.move.journal;

import com.fasterxml.jackson.annotation.JsonInclude;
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
 * The progress of a move's cutover, as one ledger stores it. It is kept apart from the journal,
 * which may be large, because it is written while the application waits. The coordinator is the
 * first target.
 *
 * @param decision in the coordinator's ledger, the decision to finish the cutover, once all sources
 *     are fenced
 * @param decidedGeneration in the other ledgers, the coordinator's {@link MoveShard#generation}
 *     once it has decided
 * @param pendingHookAttempt in the coordinator's ledger, the id of the attempt whose outcome the
 *     hooks have yet to be told, or empty
 * @param bookmark in a target's ledger, its binlog position before the application's first write; a
 *     revert streams from there
 * @param stalledSince in the coordinator's ledger, when the last attempt began, in milliseconds
 *     since 1970; zero in a row of ledger format 1
 * @param published in the coordinator's ledger, whether the routing has been published
 * @param databases in the ledgers of the Keyspaces' own databases, what the patterns of {@code
 *     spec.databases} have matched
 */
public record CutoverState(
    @JsonProperty("decision") @Nullable Decision decision,
    @JsonProperty("witnessed") long decidedGeneration,
    @JsonProperty("announced") String pendingHookAttempt,
    @JsonProperty("bookmark") @Nullable BinlogBookmark bookmark,
    @JsonProperty("stalledSince") long stalledSince,
    @JsonProperty("published") boolean published,
    @JsonProperty("databases") @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable MatchedDatabases databases) {
  static final CutoverState NONE = new CutoverState(null, 0, "", null, 0, false, null);

  /**
   * The databases that match {@code spec.databases}.
   *
   * @param moved those of the source's server
   * @param preexisting those that only the target's server had, which a revert leaves alone
   */
  public record MatchedDatabases(
      @JsonProperty("moved") List<String> moved,
      @JsonProperty("preexisting") List<String> preexisting) {}

  /**
   * The decision, with the facts from the sources that are needed to finish the cutover.
   *
   * @param counters the highest auto-increment counters, by {@link MoveShard#qualify} of the
   *     tables' names on the sources
   * @param positions for a clone, the sources' binlog positions at which it equals them
   */
  public record Decision(
      @JsonProperty("counters") Map<String, BigInteger> counters,
      @JsonProperty("positions") List<JobResult.Position> positions) {}

  /**
   * Reads the state from a ledger entry. Its counters are parsed as numbers, and {@code
   * FurtherDatabases} checks its databases. Nothing else of it reaches SQL.
   */
  public static CutoverState of(LedgerRow row, Ledger.Entry entry) {
    return entry.cutoverState().isEmpty()
        ? NONE
        : row.parse("note", entry.cutoverState(), CutoverState.class);
  }

  public CutoverState withDecision(Decision decided) {
    return new CutoverState(
        decided,
        decidedGeneration,
        pendingHookAttempt,
        bookmark,
        stalledSince,
        published,
        databases);
  }

  public CutoverState withDecidedGeneration(long generation) {
    return new CutoverState(
        decision, generation, pendingHookAttempt, bookmark, stalledSince, published, databases);
  }

  public CutoverState withPendingHookAttempt(String attempt) {
    return new CutoverState(
        decision, decidedGeneration, attempt, bookmark, stalledSince, published, databases);
  }

  public CutoverState withBookmark(BinlogBookmark position) {
    return new CutoverState(
        decision,
        decidedGeneration,
        pendingHookAttempt,
        position,
        stalledSince,
        published,
        databases);
  }

  public CutoverState withStalledSince(long since) {
    return new CutoverState(
        decision, decidedGeneration, pendingHookAttempt, bookmark, since, published, databases);
  }

  public CutoverState asPublished() {
    return new CutoverState(
        decision, decidedGeneration, pendingHookAttempt, bookmark, stalledSince, true, databases);
  }

  public CutoverState withDatabases(MatchedDatabases matched) {
    return new CutoverState(
        decision,
        decidedGeneration,
        pendingHookAttempt,
        bookmark,
        stalledSince,
        published,
        matched);
  }
}
