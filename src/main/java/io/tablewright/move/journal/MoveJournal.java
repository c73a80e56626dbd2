package io.tablewright.move.journal;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramName;
import java.util.List;
import java.util.Map;

/**
 * A move's plan for one database, as that database's ledger stores it. A source has a {@code
 * sourcePlan}, and the components after it are for a target.
 *
 * @param definitions the planned definition of each table, by its name in this database
 * @param shardingDigest a digest of the target keyspace's sharding rules when the move was planned
 * @param targetTables the tables that the move fills
 * @param views the views that the move creates
 * @param fencesToLift the fences that earlier moves left on these rows, which the cutover takes
 *     down
 * @param foreignKeysToRestore the foreign keys that the original move dropped, and its revert adds
 *     again
 * @param preexistingTables the tables that the target had before the move
 * @param rowIndexes on a source, the index by which each table without a key is copied
 * @param programs the functions, procedures and events that the move creates on a target
 * @param eventsToEnable the events that stop on the sources and start on this target at the cutover
 */
public record MoveJournal(
    @JsonProperty("definitions") Map<String, List<String>> definitions,
    @JsonProperty("sharding") String shardingDigest,
    @JsonProperty("leaving") SourcePlan sourcePlan,
    @JsonProperty("arrivals") List<TargetTablePlan> targetTables,
    @JsonProperty("views") List<String> views,
    @JsonProperty("lifts") List<FenceTable.FenceRow> fencesToLift,
    @JsonProperty("keys") List<ForeignKey> foreignKeysToRestore,
    @JsonProperty("residents") List<String> preexistingTables,
    @JsonProperty("rowIndexes") @JsonInclude(JsonInclude.Include.NON_EMPTY)
        Map<String, String> rowIndexes,
    @JsonProperty("programs") @JsonInclude(JsonInclude.Include.NON_EMPTY)
        List<ProgramName> programs,
    @JsonProperty("eventsToEnable") @JsonInclude(JsonInclude.Include.NON_EMPTY)
        List<String> eventsToEnable) {

  public static final MoveJournal EMPTY = ofSource(Map.of(), "", SourcePlan.NOTHING, Map.of());

  public MoveJournal {
    rowIndexes = requireNonNullElse(rowIndexes, Map.of());
    programs = requireNonNullElse(programs, List.of());
    eventsToEnable = requireNonNullElse(eventsToEnable, List.of());
  }

  /**
   * What moves away from a source, and how the source is fenced.
   *
   * @param targetNames each table's name on the targets, by its name on the source
   * @param tenantRows for each table with a tenant column, one SQL condition for each of the
   *     tenant's values
   * @param splitForeignKeys the foreign keys between a table that moves and a table that stays
   */
  public record SourcePlan(
      @JsonProperty("fencing") FenceKind fenceKind,
      @JsonProperty("names") Map<String, String> targetNames,
      @JsonProperty("tenantRows") Map<String, List<String>> tenantRows,
      @JsonProperty("cutKeys") List<ForeignKey> splitForeignKeys) {
    public static final SourcePlan NOTHING =
        new SourcePlan(FenceKind.NONE, Map.of(), Map.of(), List.of());
  }

  /** Which rows of a target's table the move deletes if it is cancelled or fails. */
  public enum RowOwnership {

    /** Every row, because the table was empty or missing. */
    @JsonProperty("ALL")
    ALL,

    /** The tenant's rows. */
    @JsonProperty("TENANT")
    TENANT,

    /** The rows that the {@code SharedRowTrackingTable} marks as written by the move. */
    @JsonProperty("LISTED")
    SHARED,

    /** No row, because the rows are behind an earlier move's fence. */
    @JsonProperty("NONE")
    NONE
  }

  /**
   * The plan for one table of a target.
   *
   * @param nameDuringCopy the table's name until the cutover; in a revert it may be a retained
   *     table's
   * @param created whether the move creates the table
   * @param condition an SQL condition: for {@code TENANT} it selects the rows to delete, and for
   *     {@code SHARED} the rows to keep because others refer to them
   * @param triggers the triggers that are created once the sources are fenced
   */
  public record TargetTablePlan(
      @JsonProperty("source") String sourceName,
      @JsonProperty("waitsAs") String nameDuringCopy,
      @JsonProperty("arrivesAs") String finalName,
      @JsonProperty("created") boolean created,
      @JsonProperty("holding") RowOwnership ownership,
      @JsonProperty("filter") String condition,
      @JsonProperty("triggers") List<Trigger> triggers) {}

  /**
   * Reads and validates a journal. Throws a {@code Problem} unless a move with this selection can
   * have written it.
   */
  public static MoveJournal of(
      OwnedDatabase database, WorkId work, MoveSelection selection, Ledger.Entry entry) {
    return new MoveJournalValidator(database, work, selection).read(entry);
  }

  public static MoveJournal ofSource(
      Map<String, List<String>> definitions,
      String shardingDigest,
      SourcePlan sourcePlan,
      Map<String, String> rowIndexes) {
    return new MoveJournal(
        definitions,
        shardingDigest,
        sourcePlan,
        List.of(),
        List.of(),
        List.of(),
        List.of(),
        List.of(),
        rowIndexes,
        List.of(),
        List.of());
  }

  /** The journal that the move being reverted left in this database, or an empty journal. */
  public static MoveJournal ofRevertedMove(OwnedDatabase database, MoveSelection selection) {
    Ledger revertedLedger = database.ledger().ofOriginal();
    return revertedLedger
        .find()
        .map(entry -> of(database, revertedLedger.work(), selection, entry))
        .orElse(EMPTY);
  }

  public MoveJournal withDefinitions(Map<String, List<String>> newDefinitions) {
    return new MoveJournal(
        newDefinitions,
        shardingDigest,
        sourcePlan,
        targetTables,
        views,
        fencesToLift,
        foreignKeysToRestore,
        preexistingTables,
        rowIndexes,
        programs,
        eventsToEnable);
  }

  public MoveJournal withPrograms(List<ProgramName> created, List<String> events) {
    return new MoveJournal(
        definitions,
        shardingDigest,
        sourcePlan,
        targetTables,
        views,
        fencesToLift,
        foreignKeysToRestore,
        preexistingTables,
        rowIndexes,
        created,
        events);
  }
}
