package io.tablewright.script.plan;

import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Collects the steps, risks and notes of one script's plan. */
final class PlanDraft {
  private static final int MAX_SHOWN_LENGTH = 200;

  final List<Plan.Step> steps = new ArrayList<>();
  final Set<String> unsafe = new LinkedHashSet<>();
  final Set<String> notes = new LinkedHashSet<>();
  private int group;

  /** The following steps take effect after those so far. */
  void nextGroup() {
    group++;
  }

  void addStep(String table, String statement, String method) {
    addStep(table, statement, method, 0);
  }

  void addStep(String table, String statement, String method, long estimatedRows) {
    String shown =
        statement.length() > MAX_SHOWN_LENGTH
            ? statement.substring(0, MAX_SHOWN_LENGTH - 1) + "…"
            : statement;
    steps.add(
        new Plan.Step(
            table, shown, method, group, List.of(), estimatedRows, 0, List.of(), null, ""));
  }

  /** Adds a plan whose groups follow those so far. */
  void add(Plan plan) {
    for (Plan.Step step : plan.steps()) {
      steps.add(
          new Plan.Step(
              step.table(),
              step.statement(),
              step.method(),
              group + step.group(),
              step.shards(),
              step.estimatedRows(),
              step.estimatedBytes(),
              step.findings(),
              step.effects(),
              step.retainedAs()));
    }
    group += plan.steps().stream().mapToInt(Plan.Step::group).max().orElse(0);
    unsafe.addAll(plan.unsafe());
    notes.addAll(plan.notes());
  }

  Plan toPlan() {
    return Plan.of(steps, List.copyOf(unsafe), List.copyOf(notes));
  }
}
