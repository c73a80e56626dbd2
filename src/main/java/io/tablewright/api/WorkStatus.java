package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The status of any kind of work: its progress, and the checkpoint from which another process can
 * resume it.
 */
public record WorkStatus(
    @JsonPropertyDescription(
            "The generation of the spec that was last acted on, or -1 before any was.")
        long observedGeneration,
    @JsonPropertyDescription(
            "Pending, Copying, Streaming, Verifying, AwaitingCutover, CuttingOver, Completed,"
                + " Reverting, Reverted, Cancelled or Failed.")
        @Nullable String phase,
    @JsonPropertyDescription("What the work is doing or waiting for.") @Nullable String message,
    @JsonPropertyDescription("The attempt that this status is about.") int attempt,
    @JsonPropertyDescription("A digest of the change that this status is about.")
        @Nullable String change,
    @JsonPropertyDescription(
            "Whether edits to what is being changed are refused, because the work is under way or"
                + " completed.")
        boolean frozen,
    @JsonPropertyDescription("Orders work that was created within one second. Lower goes first.")
        long ticket,
    @JsonPropertyDescription(
            "Ready, Reconciling, Stalled, Copied, CaughtUp, Verified, Throttled and, for a declared"
                + " schema, Drifted.")
        List<Condition> conditions,
    @JsonPropertyDescription("What the work will do and cost, known before any row is copied.")
        @Nullable PlanStatus plan,
    @JsonPropertyDescription("Counts, which carry on across restarts.") @Nullable Progress progress,
    @JsonPropertyDescription("How far each shard of a migration has got, if there are several.")
        @Nullable List<ShardStatus> shards,
    @JsonPropertyDescription(
            "How far each table has got while rows are transferred. Of many, fifty are shown, those"
                + " under way first.")
        @Nullable List<TableStatus> tables,
    @JsonPropertyDescription("The old tables that are kept after cutover.")
        @Nullable Retention retention,
    @JsonPropertyDescription("The attempts to cut over.") @Nullable CutoverStatus cutover,
    @JsonPropertyDescription("What mode Verify has found, unless every row is equal.")
        @Nullable Comparison comparison,
    @JsonPropertyDescription(
            "For a completed clone or restore, the binlog position of each source that it equals. A"
                + " restore has them if its backup took them.")
        @Nullable List<Position> positions,
    @JsonPropertyDescription(
            "The checkpoint from which a new process resumes. An older checkpoint, or"
                + " none, is safe too.")
        @Nullable StoredCheckpoint checkpoint,
    @JsonPropertyDescription("For versionsFrom, which versions have run.")
        @Nullable VersionsStatus versions,
    @JsonPropertyDescription("The backup that is written or loaded.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable BackupStatus backup) {
  static final WorkStatus UNSEEN =
      new WorkStatus(
          -1, null, null, 0, null, false, 0, List.of(), null, null, null, null, null, null, null,
          null, null);

  public WorkStatus {
    conditions = requireNonNullElse(conditions, List.of());
  }

  /** A status without versions or a backup. */
  public WorkStatus(
      long observedGeneration,
      @Nullable String phase,
      @Nullable String message,
      int attempt,
      @Nullable String change,
      boolean frozen,
      long ticket,
      List<Condition> conditions,
      @Nullable PlanStatus plan,
      @Nullable Progress progress,
      @Nullable List<ShardStatus> shards,
      @Nullable List<TableStatus> tables,
      @Nullable Retention retention,
      @Nullable CutoverStatus cutover,
      @Nullable Comparison comparison,
      @Nullable List<Position> positions,
      @Nullable StoredCheckpoint checkpoint) {
    this(
        observedGeneration,
        phase,
        message,
        attempt,
        change,
        frozen,
        ticket,
        conditions,
        plan,
        progress,
        shards,
        tables,
        retention,
        cutover,
        comparison,
        positions,
        checkpoint,
        null,
        null);
  }

  /** A copy with new conditions and retention, which still change after the work has completed. */
  public WorkStatus after(List<Condition> newConditions, Retention newRetention) {
    return with(observedGeneration, message, ticket, newConditions, newRetention);
  }

  /** A copy for another generation of the spec, with a new message and conditions. */
  public WorkStatus restated(
      long generation, @Nullable String newMessage, List<Condition> newConditions) {
    return with(generation, newMessage, ticket, newConditions, retention);
  }

  public WorkStatus withTicket(long newTicket) {
    return with(observedGeneration, message, newTicket, conditions, retention);
  }

  private WorkStatus with(
      long generation,
      @Nullable String newMessage,
      long newTicket,
      List<Condition> newConditions,
      @Nullable Retention newRetention) {
    return new WorkStatus(
        generation,
        phase,
        newMessage,
        attempt,
        change,
        frozen,
        newTicket,
        newConditions,
        plan,
        progress,
        shards,
        tables,
        newRetention,
        cutover,
        comparison,
        positions,
        checkpoint,
        versions,
        backup);
  }

  /** One table, on all shards together. */
  public record TableStatus(
      @JsonPropertyDescription("The table's name on the source.") @Required String name,
      @JsonPropertyDescription("Pending, Copying, Streaming, Verifying or AwaitingCutover.")
          @Required
          String phase,
      @JsonPropertyDescription(
              "How much of the table's copy, and later of its verification, is done.")
          int percent) {}

  /** One shard's part of a migration. */
  public record ShardStatus(
      @JsonPropertyDescription("The shard's name in the Keyspace.") @Required String name,
      @JsonPropertyDescription(
              "The shard's phase, with the values of status.phase. A shard that is AwaitingCutover"
                  + " may be waiting for the others.")
          @Required
          String phase,
      @JsonPropertyDescription("Rows copied so far.") long rowsCopied,
      @JsonPropertyDescription("Rows verified so far.") long rowsVerified,
      @JsonPropertyDescription("How far the shard's binlog is ahead of what has been read.")
          @Nullable String lag) {}

  /** The old tables that are retained after cutover. */
  public record Retention(
      @JsonPropertyDescription("The value of spec.retain that the ledger has.") @Required
          String retain,
      @JsonPropertyDescription("How many tables are still kept.") int count,
      @JsonPropertyDescription("The total size of the retained tables.") long bytes,
      @JsonPropertyDescription("The first hundred retained tables.") @Required
          List<RetainedTable> tables) {}

  /** One retained table. */
  public record RetainedTable(
      @JsonPropertyDescription("The retained table's name on each shard.") @Required String name,
      @JsonPropertyDescription("The table's size on all shards together.") long bytes,
      @JsonPropertyDescription("The time after which the table is dropped.") @Required
          String until) {}

  /** The counts of the copy, the stream and the verification. */
  public record Progress(
      @JsonPropertyDescription("Rows copied so far.") long rowsCopied,
      @JsonPropertyDescription("Rows verified so far.") long rowsVerified,
      @JsonPropertyDescription(
              "How much of the copy, the verification and the deferred indexes is done.")
          int percent,
      @JsonPropertyDescription("The recent rate of the copy or the verification.")
          long rowsPerSecond,
      @JsonPropertyDescription(
              "The time until the copy and the verification are done, if it can be estimated.")
          @Nullable String eta,
      @JsonPropertyDescription("The age of the oldest change that the target may lack.")
          @Nullable String lag,
      @JsonPropertyDescription("Changed keys that wait to be synced.") long backlog,
      @JsonPropertyDescription("Deferred indexes that have not been built yet, on all targets.")
          int indexesToBuild,
      @JsonPropertyDescription("Rows that verification found different and repaired.")
          long mismatches,
      @JsonPropertyDescription(
              "How often the stream lost track, so that everything was verified again.")
          int resyncs) {}

  /** The cutover attempts so far, and how long they held up writers. */
  public record CutoverStatus(
      @JsonPropertyDescription("How many attempts were made.") int attempts,
      @JsonPropertyDescription(
              "The longest time in which one attempt made writes wait or refused them. For a move,"
                  + " it lasts until the routing is published.")
          @Nullable String stall,
      @JsonPropertyDescription("The connections that blocked the last attempt.")
          @Nullable List<String> blockers,
      @JsonPropertyDescription("When cutover.window next opens, while it is closed.")
          @Nullable String nextWindow,
      @JsonPropertyDescription("How many attempts exceeded cutover.maxStall.") int overruns) {
    /** A status without overruns. */
    public CutoverStatus(
        int attempts,
        @Nullable String stall,
        @Nullable List<String> blockers,
        @Nullable String nextWindow) {
      this(attempts, stall, blockers, nextWindow, 0);
    }
  }

  /** The engine's checkpoint. */
  public record StoredCheckpoint(
      @JsonPropertyDescription(
              "The format of data. An operator leaves work in a newer format alone.")
          @Required
          int version,
      @JsonPropertyDescription("Copy bounds, binlog positions and verification progress. Opaque.")
          @Required
          String data) {}

  /** The differences that a move in mode Verify found. */
  public record Comparison(
      @JsonPropertyDescription("How many rows differ.") long differingRows,
      @JsonPropertyDescription("Rows that kept changing on both sides, and were never seen equal.")
          long unsettledRows,
      @JsonPropertyDescription("The first hundred rows that differ.") @Required
          List<DifferingRow> rows) {}

  /** One row that differs. */
  public record DifferingRow(
      @JsonPropertyDescription("The row's table, by its name on the source.") @Required
          String table,
      @JsonPropertyDescription("The row's key.") @Required String key,
      @JsonPropertyDescription("The columns that differ, or the side that lacks the row.") @Required
          String difference) {}

  /** A position in a source shard's binlog. */
  public record Position(
      @JsonPropertyDescription("The source shard.") @Required String shard,
      @JsonPropertyDescription("The binlog file.") @Required String file,
      @JsonPropertyDescription("The offset in that file.") long offset,
      @JsonPropertyDescription("The executed GTID set, if the server has one.")
          @Nullable String gtids) {}
}
