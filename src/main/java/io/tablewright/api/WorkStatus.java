package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How far work has got, and all that another process needs in order to go on with it. */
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
    @JsonPropertyDescription("For a completed clone, the moment of each source that it equals.")
        @Nullable List<Position> positions,
    @JsonPropertyDescription(
            "Where a new process goes on from. An older one, or none, is safe too.")
        @Nullable StoredCheckpoint checkpoint) {
  static final WorkStatus UNSEEN =
      new WorkStatus(
          -1, null, null, 0, null, false, 0, List.of(), null, null, null, null, null, null, null,
          null, null);

  public WorkStatus {
    conditions = requireNonNullElse(conditions, List.of());
  }

  /** The same, with what has been learned of finished work. */
  public WorkStatus after(List<Condition> now, Retention kept) {
    return with(observedGeneration, message, ticket, now, kept);
  }

  /** The same, as it stands for another generation of the spec. */
  public WorkStatus restated(long generation, @Nullable String said, List<Condition> now) {
    return with(generation, said, ticket, now, retention);
  }

  public WorkStatus withTicket(long number) {
    return with(observedGeneration, message, number, conditions, retention);
  }

  private WorkStatus with(
      long generation,
      @Nullable String said,
      long number,
      List<Condition> now,
      @Nullable Retention kept) {
    return new WorkStatus(
        generation,
        phase,
        said,
        attempt,
        change,
        frozen,
        number,
        now,
        plan,
        progress,
        shards,
        tables,
        kept,
        cutover,
        comparison,
        positions,
        checkpoint);
  }

  /** One table, on all shards together. */
  public record TableStatus(
      @JsonPropertyDescription("Its name on the source.") @Required String name,
      @JsonPropertyDescription("Pending, Copying, Streaming, Verifying or AwaitingCutover.")
          @Required
          String phase,
      @JsonPropertyDescription("How much of its copy, or then of its verification, is done.")
          int percent) {}

  /** One shard's part of a migration. */
  public record ShardStatus(
      @JsonPropertyDescription("Its name in the Keyspace.") @Required String name,
      @JsonPropertyDescription(
              "As for the whole. A shard that is AwaitingCutover may be waiting for the others.")
          @Required
          String phase,
      @JsonPropertyDescription("Rows copied so far.") long rowsCopied,
      @JsonPropertyDescription("Rows verified so far.") long rowsVerified,
      @JsonPropertyDescription("How far its binary log is ahead of what has been read.")
          @Nullable String lag) {}

  /** What is kept after cutover. */
  public record Retention(
      @JsonPropertyDescription("The value of spec.retain that the ledger has.") @Required
          String retain,
      @JsonPropertyDescription("How many tables are still kept.") int count,
      @JsonPropertyDescription("Their size together.") long bytes,
      @JsonPropertyDescription("The first hundred of them.") @Required
          List<RetainedTable> tables) {}

  /** One old table. */
  public record RetainedTable(
      @JsonPropertyDescription("Its name on each shard.") @Required String name,
      @JsonPropertyDescription("Its size on all shards together.") long bytes,
      @JsonPropertyDescription("The time after which it is dropped.") @Required String until) {}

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
              "The time until the copy and the verification are done, where it can be told.")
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

  /** What cutting over has cost. */
  public record CutoverStatus(
      @JsonPropertyDescription("How many attempts were made.") int attempts,
      @JsonPropertyDescription(
              "The longest time in which one of them made writes wait or refused them. For a move,"
                  + " it lasts until the routing is published.")
          @Nullable String stall,
      @JsonPropertyDescription("The connections that stood in the way of the last one.")
          @Nullable List<String> blockers,
      @JsonPropertyDescription("When cutover.window next opens, while it is closed.")
          @Nullable String nextWindow,
      @JsonPropertyDescription("How many attempts exceeded cutover.maxStall.") int overruns) {
    /** Without overruns. */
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
      @JsonPropertyDescription("Copy bounds, log positions and verification progress. Opaque.")
          @Required
          String data) {}

  /** How two copies differ. */
  public record Comparison(
      @JsonPropertyDescription("How many rows differ.") long differingRows,
      @JsonPropertyDescription("Rows that kept changing on both sides, and were never seen equal.")
          long unsettledRows,
      @JsonPropertyDescription("The first hundred that differ.") @Required
          List<DifferingRow> rows) {}

  /** One row that differs. */
  public record DifferingRow(
      @JsonPropertyDescription("Its table, by the name on the source.") @Required String table,
      @JsonPropertyDescription("Its key.") @Required String key,
      @JsonPropertyDescription("The columns that differ, or the side that lacks it.") @Required
          String difference) {}

  /** A place in a binary log. */
  public record Position(
      @JsonPropertyDescription("The source shard.") @Required String shard,
      @JsonPropertyDescription("The log's file.") @Required String file,
      @JsonPropertyDescription("The offset in that file.") long offset,
      @JsonPropertyDescription("The executed GTID set, if the server has one.")
          @Nullable String gtids) {}
}
