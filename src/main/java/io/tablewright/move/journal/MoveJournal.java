package io.tablewright.move.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;
import java.util.List;
import java.util.Map;

/**
 * What the ledger of one of a move's databases keeps of the plan.
 *
 * @param definitions of its tables as they were planned, by their names there
 * @param shardingDigest the target's rules when the move was planned
 * @param targetTables a target's tables
 * @param views those that the move creates on a target
 * @param fencesToLift the fences of earlier moves behind which a target's rows were left
 * @param foreignKeysToRestore the foreign keys that a revert gives back to a target
 * @param preexistingTables the tables that a target had before the move
 */
public record MoveJournal(
    @JsonProperty("definitions") Map<String, List<String>> definitions,
    @JsonProperty("sharding") String shardingDigest,
    @JsonProperty("leaving") SourcePlan sourcePlan,
    @JsonProperty("arrivals") List<TargetTablePlan> targetTables,
    @JsonProperty("views") List<String> views,
    @JsonProperty("lifts") List<FenceTable.Post> fencesToLift,
    @JsonProperty("keys") List<ForeignKey> foreignKeysToRestore,
    @JsonProperty("residents") List<String> preexistingTables) {
  public static final MoveJournal EMPTY = ofSource(Map.of(), "", SourcePlan.NOTHING);

  /**
   * What a source gives up.
   *
   * @param targetNames each table's name on the targets
   * @param tenantRows for each table that a tenant owns, the condition for each of its values
   * @param splitForeignKeys those between a table that leaves and one that stays
   */
  public record SourcePlan(
      @JsonProperty("fencing") Fence.Kind fenceKind,
      @JsonProperty("names") Map<String, String> targetNames,
      @JsonProperty("tenantRows") Map<String, List<String>> tenantRows,
      @JsonProperty("cutKeys") List<ForeignKey> splitForeignKeys) {
    public static final SourcePlan NOTHING =
        new SourcePlan(Fence.Kind.NONE, Map.of(), Map.of(), List.of());
  }

  /** Which rows of a target's table are ours to remove if the move is given up. */
  public enum RowOwnership {
    @JsonProperty("ALL")
    ALL,
    @JsonProperty("TENANT")
    TENANT,
    @JsonProperty("LISTED")
    SHARED,
    @JsonProperty("NONE")
    NONE
  }

  /**
   * One table of a target.
   *
   * @param condition the condition for a tenant's rows or, among listed ones, for those that others
   *     use
   * @param triggers those that it gets once the sources are fenced
   */
  public record TargetTablePlan(
      @JsonProperty("source") String sourceName,
      @JsonProperty("waitsAs") String nameDuringCopy,
      @JsonProperty("arrivesAs") String finalName,
      @JsonProperty("created") boolean created,
      @JsonProperty("holding") RowOwnership ownership,
      @JsonProperty("filter") String condition,
      @JsonProperty("triggers") List<Trigger> triggers) {}

  /** Throws a {@code Problem} unless the work with this cargo can have written it. */
  public static MoveJournal of(
      OwnedDatabase database, WorkId work, MoveSelection cargo, Ledger.Entry entry) {
    return new MoveJournalValidator(database, work, cargo).read(entry);
  }

  public static MoveJournal ofSource(
      Map<String, List<String>> definitions, String sharding, SourcePlan leaving) {
    return new MoveJournal(
        definitions, sharding, leaving, List.of(), List.of(), List.of(), List.of(), List.of());
  }

  /** What one of a revert's databases remembers of the move that is undone. */
  public static MoveJournal ofRevertedMove(OwnedDatabase database, MoveSelection cargo) {
    Ledger undone = database.ledger().undone();
    return undone.find().map(entry -> of(database, undone.work(), cargo, entry)).orElse(EMPTY);
  }

  public MoveJournal withDefinitions(Map<String, List<String>> known) {
    return new MoveJournal(
        known,
        shardingDigest,
        sourcePlan,
        targetTables,
        views,
        fencesToLift,
        foreignKeysToRestore,
        preexistingTables);
  }
}
