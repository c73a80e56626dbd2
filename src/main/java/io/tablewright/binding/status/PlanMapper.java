package io.tablewright.binding.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.Durations;
import io.tablewright.api.PlanStatus;
import io.tablewright.binding.text.Texts;
import io.tablewright.common.Json;
import io.tablewright.transfer.plan.Estimate;
import io.tablewright.transfer.plan.Plan;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Converts between the engine's {@link Plan} and {@code status.plan}. A large plan must fit into a
 * resource, so it loses detail first, and then its last steps.
 */
public final class PlanMapper {
  private static final int MAX_BYTES = 160 * 1024;
  private static final int MAX_SENTENCES = 20;

  /** The lengths to which statements are cut, tried in this order until all steps fit. */
  private static final List<Integer> STATEMENT_LENGTHS = List.of(20_000, 2_000, 200, 60);

  /** Below this statement length, a step's effects are left out too. */
  private static final int MIN_LENGTH_WITH_EFFECTS = 200;

  private PlanMapper() {}

  public static PlanStatus status(Plan plan) {
    List<PlanStatus.Step> steps = List.of();
    for (int length : STATEMENT_LENGTHS) {
      steps = stepsThatFit(plan.steps().stream().map(step -> status(step, length)).toList());
      if (steps.size() == plan.steps().size()) {
        break;
      }
    }
    return new PlanStatus(
        plan.hash(),
        plan.tables(),
        plan.estimatedRows(),
        plan.estimatedBytes(),
        steps,
        plan.omittedSteps() + plan.steps().size() - steps.size(),
        limitSentences(plan.unsafe()),
        limitSentences(plan.notes()),
        unlessEmpty(plan.accountStatements()),
        plan.estimate() == null ? null : cost(plan.estimate()));
  }

  private static PlanStatus.Cost cost(Estimate estimate) {
    return new PlanStatus.Cost(
        Durations.format(estimate.duration()),
        Durations.format(Duration.ofMillis(estimate.copyMillis())),
        Durations.format(Duration.ofMillis(estimate.indexBuildMillis())),
        Durations.format(Duration.ofMillis(estimate.verificationMillis())),
        estimate.indexBuildBytes(),
        estimate.binlogBytes());
  }

  private static Estimate estimate(PlanStatus.Cost cost) {
    return new Estimate(
        Durations.parse(cost.copy()).toMillis(),
        Durations.parse(cost.indexBuild()).toMillis(),
        Durations.parse(cost.verification()).toMillis(),
        cost.indexBuildBytes(),
        cost.binlogBytes());
  }

  private static List<PlanStatus.Step> stepsThatFit(List<PlanStatus.Step> steps) {
    int count = 0;
    for (int bytes = 0; count < steps.size(); count++) {
      bytes += Json.writeWithoutNulls(steps.get(count)).getBytes(UTF_8).length + 1;
      if (bytes > MAX_BYTES) {
        break;
      }
    }
    return steps.subList(0, count);
  }

  private static PlanStatus.Step status(Plan.Step step, int length) {
    boolean detailed = length >= MIN_LENGTH_WITH_EFFECTS;
    Plan.Effects effects = detailed ? step.effects() : null;
    return new PlanStatus.Step(
        step.table(),
        Texts.truncate(step.statement(), length),
        step.method(),
        step.group(),
        unlessEmpty(step.shards()),
        step.estimatedRows(),
        step.estimatedBytes(),
        unlessEmpty(
            detailed
                ? limitSentences(step.findings())
                : step.findings().stream()
                    .map(finding -> finding.split(":", 2)[0])
                    .distinct()
                    .toList()),
        effects == null
            ? null
            : new PlanStatus.Effects(
                unlessEmpty(effects.sourceKey()),
                unlessEmpty(effects.targetKey()),
                unlessEmpty(effects.renamedColumns()),
                unlessEmpty(effects.droppedColumns()),
                unlessEmpty(effects.narrowedColumns()),
                unlessEmpty(effects.addedUniqueKeys()),
                unlessEmpty(effects.removedUniqueKeys()),
                unlessEmpty(effects.addedForeignKeys()),
                unlessEmpty(effects.removedForeignKeys()),
                unlessEmpty(effects.revertObstacles()),
                unlessEmpty(effects.revertDiscards())),
        detailed ? unlessEmpty(step.retainedAs()) : null);
  }

  private static List<String> limitSentences(List<String> sentences) {
    Stream<String> shown = sentences.stream().map(sentence -> Texts.truncate(sentence, 1_000));
    return sentences.size() <= MAX_SENTENCES
        ? shown.toList()
        : Stream.concat(
                shown.limit(MAX_SENTENCES - 1),
                Stream.of("And %d more.".formatted(sentences.size() - MAX_SENTENCES + 1)))
            .toList();
  }

  static Plan plan(PlanStatus status) {
    return new Plan(
        status.hash(),
        status.tables(),
        status.estimatedRows(),
        status.estimatedBytes(),
        status.steps().stream().map(PlanMapper::step).toList(),
        status.omittedSteps(),
        status.unsafe(),
        status.notes(),
        orEmpty(status.accountStatements()),
        status.estimate() == null ? null : estimate(status.estimate()));
  }

  private static Plan.Step step(PlanStatus.Step step) {
    PlanStatus.Effects effects = step.effects();
    return new Plan.Step(
        step.table(),
        step.statement(),
        step.method(),
        step.group(),
        orEmpty(step.shards()),
        step.estimatedRows(),
        step.estimatedBytes(),
        orEmpty(step.findings()),
        effects == null
            ? null
            : new Plan.Effects(
                requireNonNullElse(effects.sourceKey(), ""),
                requireNonNullElse(effects.targetKey(), ""),
                orEmpty(effects.renamedColumns()),
                orEmpty(effects.droppedColumns()),
                orEmpty(effects.narrowedColumns()),
                orEmpty(effects.addedUniqueKeys()),
                orEmpty(effects.removedUniqueKeys()),
                orEmpty(effects.addedForeignKeys()),
                orEmpty(effects.removedForeignKeys()),
                orEmpty(effects.revertObstacles()),
                orEmpty(effects.revertDiscards())),
        requireNonNullElse(step.retainedAs(), ""));
  }

  private static @Nullable List<String> unlessEmpty(List<String> list) {
    return list.isEmpty() ? null : list;
  }

  private static @Nullable String unlessEmpty(String text) {
    return text.isEmpty() ? null : text;
  }

  private static List<String> orEmpty(@Nullable List<String> list) {
    return requireNonNullElse(list, List.of());
  }
}
