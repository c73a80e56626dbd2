package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The plan in a work's status: what the work will do, and its estimated cost. */
public record PlanStatus(
    @JsonPropertyDescription(
            "The value for spec.approval.plan. Estimates and findings do not affect it.")
        @Required
        String hash,
    @JsonPropertyDescription("How many tables are copied.") int tables,
    @JsonPropertyDescription("The rows to copy, by the server's statistics.") long estimatedRows,
    @JsonPropertyDescription("The disk space that the copy will take, indexes included.")
        long estimatedBytes,
    @JsonPropertyDescription(
            "The schema changes, in the order in which they take effect. A move has none. A long"
                + " plan is shown in less detail.")
        @Required
        List<Step> steps,
    @JsonPropertyDescription("How many steps are left out to keep the status small.")
        @JsonInclude(JsonInclude.Include.NON_DEFAULT)
        int omittedSteps,
    @JsonPropertyDescription("The changes that need allowUnsafe.") @Required List<String> unsafe,
    @JsonPropertyDescription("Anything else worth knowing, such as a clause that is ignored.")
        @Required
        List<String> notes,
    @JsonPropertyDescription(
            "For a move, the CREATE USER and GRANT statements for the accounts that a target lacks."
                + " They hold no passwords, and Tablewright does not run them.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable List<String> accountStatements,
    @JsonPropertyDescription(
            "The time and the further space that a migration or a move needs, from a short timed"
                + " sample.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable Cost estimate) {

  /** A plan without an estimate. */
  public PlanStatus(
      String hash,
      int tables,
      long estimatedRows,
      long estimatedBytes,
      List<Step> steps,
      int omittedSteps,
      List<String> unsafe,
      List<String> notes,
      @Nullable List<String> accountStatements) {
    this(
        hash,
        tables,
        estimatedRows,
        estimatedBytes,
        steps,
        omittedSteps,
        unsafe,
        notes,
        accountStatements,
        null);
  }

  /** A plan without account statements. */
  public PlanStatus(
      String hash,
      int tables,
      long estimatedRows,
      long estimatedBytes,
      List<Step> steps,
      int omittedSteps,
      List<String> unsafe,
      List<String> notes) {
    this(hash, tables, estimatedRows, estimatedBytes, steps, omittedSteps, unsafe, notes, null);
  }

  /** How long the work should take, and the space that it needs besides {@code estimatedBytes}. */
  public record Cost(
      @JsonPropertyDescription("The whole time, without any wait for replicas or for the cutover.")
          @Required
          String duration,
      @JsonPropertyDescription("The time of the copy.") @Required String copy,
      @JsonPropertyDescription("The time to build the deferred indexes.") @Required
          String indexBuild,
      @JsonPropertyDescription("The time of the verification.") @Required String verification,
      @JsonPropertyDescription("The space for the index build, in MySQL's temporary folder.")
          long indexBuildBytes,
      @JsonPropertyDescription("What the copied rows add to the binlog.") long binlogBytes) {}

  /** One change to a table or a view. */
  public record Step(
      @JsonPropertyDescription("The table or view that is changed.") @Required String table,
      @JsonPropertyDescription("The statement, or those that share one copy.") @Required
          String statement,
      @JsonPropertyDescription(
              "Copy, Instant, Metadata, Direct, Create, Rename, Drop, View, Trigger, Program,"
                  + " Transaction, Batches or Unplanned.")
          @Required
          String method,
      @JsonPropertyDescription(
              "Steps with the same number take effect together, in one rename on each shard.")
          int group,
      @JsonPropertyDescription("The shards that take this step, unless all do.")
          @Nullable List<String> shards,
      @JsonPropertyDescription("The rows that the step processes, by the server's statistics.")
          @JsonInclude(JsonInclude.Include.NON_DEFAULT)
          long estimatedRows,
      @JsonPropertyDescription("The disk space that the step needs while it runs.")
          @JsonInclude(JsonInclude.Include.NON_DEFAULT)
          long estimatedBytes,
      @JsonPropertyDescription("The lint warnings about the resulting table.")
          @Nullable List<String> findings,
      @JsonPropertyDescription("What the step does to the data.") @Nullable Effects effects,
      @JsonPropertyDescription("The name of the old table after cutover.")
          @Nullable String retainedAs) {}

  /** What a step does to the data. Whatever does not apply is left out. */
  public record Effects(
      @JsonPropertyDescription("The key by which a copy reads the rows.")
          @Nullable String sourceKey,
      @JsonPropertyDescription("The key by which the rows are found in the new table.")
          @Nullable String targetKey,
      @JsonPropertyDescription("Columns that keep their values under a new name.")
          @Nullable List<String> renamedColumns,
      @JsonPropertyDescription("Columns whose values are discarded.")
          @Nullable List<String> droppedColumns,
      @JsonPropertyDescription("Columns whose new type holds less than the old.")
          @Nullable List<String> narrowedColumns,
      @JsonPropertyDescription("Unique keys that the rows must newly satisfy.")
          @Nullable List<String> addedUniqueKeys,
      @JsonPropertyDescription("Unique keys that no longer hold.")
          @Nullable List<String> removedUniqueKeys,
      @JsonPropertyDescription("Foreign keys that the rows must newly satisfy.")
          @Nullable List<String> addedForeignKeys,
      @JsonPropertyDescription("Foreign keys that no longer hold.")
          @Nullable List<String> removedForeignKeys,
      @JsonPropertyDescription("What could keep later rows from fitting the old definition.")
          @Nullable List<String> revertObstacles,
      @JsonPropertyDescription("What a revert would discard.")
          @Nullable List<String> revertDiscards) {}
}
