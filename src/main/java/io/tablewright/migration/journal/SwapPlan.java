package io.tablewright.migration.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;
import java.util.List;

/**
 * All that a cutover does on one shard, in the order of the fields. Tables are named as they are
 * just before the one RENAME.
 *
 * @param settings under which the alterations run
 * @param direct whether they run without our lock, for as long as they take
 * @param lockless whether the rest runs without it too, each statement waiting for its own lock
 * @param guards the triggers that refuse writes meanwhile, or none if no constraint is moved
 * @param oldKeys the foreign keys from and to the tables that depart
 * @param newKeys those from and to the shadows
 * @param displacedViews the views whose names tables take
 */
public record SwapPlan(
    @JsonProperty("altered") List<AlteredTable> altered,
    @JsonProperty("alterations") List<Alteration> alterations,
    @JsonProperty("settings") String settings,
    @JsonProperty("direct") boolean direct,
    @JsonProperty("lockless") boolean lockless,
    @JsonProperty("guards") List<GuardTrigger> guards,
    @JsonProperty("oldKeys") List<ForeignKey> oldKeys,
    @JsonProperty("newKeys") List<ForeignKey> newKeys,
    @JsonProperty("departures") List<MigrationJournal.OutgoingTable> outgoing,
    @JsonProperty("arrivals") List<IncomingTable> incoming,
    @JsonProperty("displaced") List<TableName> displacedViews,
    @JsonProperty("views") List<View> views) {
  /** Whether an empty table of ours is renamed along with the rest, to show that they were. */
  public boolean needsSentinel() {
    return outgoing.isEmpty() || lockless || direct;
  }

  /**
   * A table that is altered in place.
   *
   * @param fingerprints its fingerprint at the start, and after each statement
   * @param emptyPartitions those that a revert may drop only while they hold no row
   */
  public record AlteredTable(
      @JsonProperty("table") TableName table,
      @JsonProperty("to") TableName to,
      @JsonProperty("definition") List<String> definition,
      @JsonProperty("states") List<String> fingerprints,
      @JsonProperty("emptyPartitions") List<String> emptyPartitions) {}

  /** {@code state} is the index of the table's state that the statement starts from. */
  public record Alteration(
      @JsonProperty("table") TableName table,
      @JsonProperty("state") int fingerprintIndex,
      @JsonProperty("sql") String sql) {}

  /**
   * A table that gets a name.
   *
   * @param currentName where it is until the swap, which may be the scratch database
   * @param live whether it is a table in use, and not one of ours
   */
  public record IncomingTable(
      @JsonProperty("waiting") TableName currentName,
      @JsonProperty("to") TableName finalName,
      @JsonProperty("live") boolean live,
      @JsonProperty("triggers") List<Trigger> triggers) {
    public TableName stagedName() {
      return currentName.in(finalName.database());
    }
  }

  /** The statement that makes a view what it should be. It can be repeated. */
  public record View(@JsonProperty("name") TableName name, @JsonProperty("sql") String sql) {}
}
