package io.tablewright.move.journal;

import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.mysql.connection.LogPosition;
import io.tablewright.transfer.job.Findings;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a move's ledgers keep of the cutover. It is apart from the journal, which may be large,
 * because it is written while the application waits.
 *
 * @param decision in the first target's ledger, once the sources are fenced for good
 * @param witnessed in the other ledgers, the first target's {@link Ledger.Entry#prepared} once it
 *     has decided
 * @param announced in the first target's, the attempt of which the hooks have been told, or empty
 * @param bookmark where a target's log stood before the application came
 * @param stalledSince in the first target's, when the last attempt began, in milliseconds since
 *     1970; zero in the first release's notes
 * @param published in the first target's, whether the routing has been published
 */
public record Note(
    @JsonProperty("decision") @Nullable Decision decision,
    @JsonProperty("witnessed") long witnessed,
    @JsonProperty("announced") String announced,
    @JsonProperty("bookmark") @Nullable Bookmark bookmark,
    @JsonProperty("stalledSince") long stalledSince,
    @JsonProperty("published") boolean published) {
  static final Note NONE = new Note(null, 0, "", null, 0, false);

  /**
   * What the targets still need after the fence.
   *
   * @param counters by the tables' names on the source
   * @param positions for a clone, the moment of the sources that it equals
   */
  public record Decision(
      @JsonProperty("counters") Map<String, BigInteger> counters,
      @JsonProperty("positions") List<Findings.Position> positions) {}

  /** A place in the log of one run of a server. */
  public record Bookmark(
      @JsonProperty("boot") String boot, @JsonProperty("position") LogPosition position) {}

  /** Only its counters reach SQL, and they are parsed as numbers. */
  public static Note of(LedgerRow row, Ledger.Entry entry) {
    return entry.note().isEmpty() ? NONE : row.parse("note", entry.note(), Note.class);
  }

  public Note decided(Decision made) {
    return new Note(made, witnessed, announced, bookmark, stalledSince, published);
  }

  public Note witnessing(long generation) {
    return new Note(decision, generation, announced, bookmark, stalledSince, published);
  }

  public Note announcing(String attempt) {
    return new Note(decision, witnessed, attempt, bookmark, stalledSince, published);
  }

  public Note marked(Bookmark place) {
    return new Note(decision, witnessed, announced, place, stalledSince, published);
  }

  public Note stalling(long since) {
    return new Note(decision, witnessed, announced, bookmark, since, published);
  }

  public Note afterPublishing() {
    return new Note(decision, witnessed, announced, bookmark, stalledSince, true);
  }
}
