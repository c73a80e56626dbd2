package io.tablewright.transfer.plan;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a job will do and cost, known before any row is copied.
 *
 * @param hash identifies the steps, without their estimates, their findings and the names of the
 *     engine's own tables. An approval names it
 * @param tables how many tables are copied
 * @param estimatedBytes the disk space that the copy will take, indexes included
 * @param steps the schema changes; a move has none
 * @param omittedSteps how many steps are left out of {@code steps}
 * @param unsafe a sentence for each change that needs {@code allowUnsafe}
 * @param accountStatements the statements that create the accounts which the targets of a move lack
 */
public record Plan(
    @JsonProperty("hash") String hash,
    @JsonProperty("tables") int tables,
    @JsonProperty("estimatedRows") long estimatedRows,
    @JsonProperty("estimatedBytes") long estimatedBytes,
    @JsonProperty("steps") List<Step> steps,
    @JsonProperty("omittedSteps") int omittedSteps,
    @JsonProperty("unsafe") List<String> unsafe,
    @JsonProperty("notes") List<String> notes,
    @JsonProperty("accountStatements") @JsonInclude(JsonInclude.Include.NON_EMPTY)
        List<String> accountStatements,
    @JsonProperty("estimate") @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable Estimate estimate) {
  public static final Plan NONE = of(List.of(), List.of(), List.of());

  public Plan {
    accountStatements = requireNonNullElse(accountStatements, List.of());
  }

  /** A plan without account statements and without an estimate. */
  public Plan(
      String hash,
      int tables,
      long estimatedRows,
      long estimatedBytes,
      List<Step> steps,
      int omittedSteps,
      List<String> unsafe,
      List<String> notes) {
    this(
        hash,
        tables,
        estimatedRows,
        estimatedBytes,
        steps,
        omittedSteps,
        unsafe,
        notes,
        List.of(),
        null);
  }

  /**
   * One change to a table or a view.
   *
   * @param group steps with the same number take effect together
   * @param shards the shards that take the step, or none if all do
   * @param retainedAs the name of the old table after cutover, or empty
   */
  public record Step(
      @JsonProperty("table") String table,
      @JsonProperty("statement") String statement,
      @JsonProperty("method") String method,
      @JsonProperty("group") int group,
      @JsonProperty("shards") List<String> shards,
      @JsonProperty("estimatedRows") long estimatedRows,
      @JsonProperty("estimatedBytes") long estimatedBytes,
      @JsonProperty("findings") List<String> findings,
      @JsonProperty("effects") @Nullable Effects effects,
      @JsonProperty("retainedAs") String retainedAs) {
    /** A step without estimates, findings or effects. */
    public static Step of(String table, String statement, String method, int group) {
      return new Step(table, statement, method, group, List.of(), 0, 0, List.of(), null, "");
    }

    /** Part of the plan's hash, and what makes the steps of two shards one step. */
    private String identity() {
      return Digests.of(
          List.of(
              table,
              statement,
              method,
              String.valueOf(group),
              effects == null ? "" : effects.identity()));
    }

    private Step with(List<String> newShards, long rows, long bytes, List<String> newFindings) {
      return new Step(
          table,
          statement,
          method,
          group,
          newShards,
          rows,
          bytes,
          newFindings,
          effects,
          retainedAs);
    }

    private Step plus(Step other) {
      return with(
          union(shards, other.shards),
          estimatedRows + other.estimatedRows,
          estimatedBytes + other.estimatedBytes,
          union(findings, other.findings));
    }
  }

  /**
   * What a step does to the data.
   *
   * @param sourceKey the key by which a copy reads the rows, such as {@code PRIMARY (id)}
   * @param targetKey the key by which the copy finds the rows in the new table
   */
  public record Effects(
      @JsonProperty("sourceKey") String sourceKey,
      @JsonProperty("targetKey") String targetKey,
      @JsonProperty("renamedColumns") List<String> renamedColumns,
      @JsonProperty("droppedColumns") List<String> droppedColumns,
      @JsonProperty("narrowedColumns") List<String> narrowedColumns,
      @JsonProperty("addedUniqueKeys") List<String> addedUniqueKeys,
      @JsonProperty("removedUniqueKeys") List<String> removedUniqueKeys,
      @JsonProperty("addedForeignKeys") List<String> addedForeignKeys,
      @JsonProperty("removedForeignKeys") List<String> removedForeignKeys,
      @JsonProperty("revertObstacles") List<String> revertObstacles,
      @JsonProperty("revertDiscards") List<String> revertDiscards) {
    /** Part of the plan's hash, which approvals name, so the names and their order must stay. */
    private String identity() {
      Map<String, Object> json = new LinkedHashMap<>();
      json.put("sourceKey", sourceKey);
      json.put("targetKey", targetKey);
      json.put("renamedColumns", renamedColumns);
      json.put("droppedColumns", droppedColumns);
      json.put("narrowedColumns", narrowedColumns);
      json.put("addedUniqueKeys", addedUniqueKeys);
      json.put("removedUniqueKeys", removedUniqueKeys);
      json.put("addedForeignKeys", addedForeignKeys);
      json.put("removedForeignKeys", removedForeignKeys);
      json.put("revertObstacles", revertObstacles);
      json.put("revertDiscards", revertDiscards);
      return Json.write(json);
    }
  }

  public static Plan of(List<Step> steps, List<String> unsafe, List<String> notes) {
    List<Step> copies =
        steps.stream()
            .filter(step -> step.effects() != null && !step.effects().sourceKey().isEmpty())
            .toList();
    return new Plan(
        Digests.of(
            steps.stream().map(step -> step.identity() + Digests.listText(step.shards())).toList()),
        copies.size(),
        copies.stream().mapToLong(Step::estimatedRows).sum(),
        copies.stream().mapToLong(Step::estimatedBytes).sum(),
        List.copyOf(steps),
        0,
        List.copyOf(unsafe),
        notes);
  }

  /** Merges the plans of several shards, and lists a step once however many shards take it. */
  public static Plan merge(Map<String, Plan> shards) {
    Map<String, Step> steps = new LinkedHashMap<>();
    shards.forEach(
        (shard, plan) ->
            plan.steps()
                .forEach(
                    step ->
                        steps.merge(
                            step.identity(),
                            step.with(
                                List.of(shard),
                                step.estimatedRows(),
                                step.estimatedBytes(),
                                step.findings()),
                            Step::plus)));
    return of(
        steps.values().stream()
            .sorted(Comparator.comparingInt(Step::group))
            .map(
                step ->
                    step.shards().size() < shards.size()
                        ? step
                        : step.with(
                            List.of(),
                            step.estimatedRows(),
                            step.estimatedBytes(),
                            step.findings()))
            .toList(),
        shards.values().stream().map(Plan::unsafe).reduce(List.of(), Plan::union),
        shards.values().stream().map(Plan::notes).reduce(List.of(), Plan::union));
  }

  /** This plan under another hash, such as that of the script which it is a part of. */
  public Plan withHash(String other) {
    return new Plan(
        other,
        tables,
        estimatedRows,
        estimatedBytes,
        steps,
        omittedSteps,
        unsafe,
        notes,
        accountStatements,
        estimate);
  }

  /** This plan with further notes. Notes are not part of the hash. */
  public Plan withNotes(List<String> more) {
    return new Plan(
        hash,
        tables,
        estimatedRows,
        estimatedBytes,
        steps,
        omittedSteps,
        unsafe,
        union(notes, more),
        accountStatements,
        estimate);
  }

  /** This plan with these account statements, which are not part of the hash. */
  public Plan withAccountStatements(List<String> statements) {
    return new Plan(
        hash,
        tables,
        estimatedRows,
        estimatedBytes,
        steps,
        omittedSteps,
        unsafe,
        notes,
        statements,
        estimate);
  }

  /** This plan with this estimate, which is not part of the hash. */
  Plan withEstimate(Estimate cost) {
    return new Plan(
        hash,
        tables,
        estimatedRows,
        estimatedBytes,
        steps,
        omittedSteps,
        unsafe,
        notes,
        accountStatements,
        cost);
  }

  private static List<String> union(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).distinct().toList();
  }
}
