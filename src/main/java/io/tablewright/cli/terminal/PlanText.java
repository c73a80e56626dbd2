package io.tablewright.cli.terminal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.api.PlanStatus;
import io.tablewright.binding.text.Texts;
import io.tablewright.cli.manifest.Manifests;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Renders a plan as text for a terminal, or as Markdown for a pull request. */
public final class PlanText {
  private static final double MIB = 1 << 20;

  private PlanText() {}

  /**
   * What applying a manifest would do. The names appear in {@code plan -o json}, and must not
   * change.
   */
  public enum Verdict {
    Change,
    NoChange,
    Done,
    Revert,
    Cancel,
    Fail,
    NotPlanned
  }

  /** The result of planning one work. The component names are the keys of {@code plan -o json}. */
  public record Outcome(
      String name, Verdict verdict, @Nullable PlanStatus plan, @Nullable String error) {
    public static Outcome of(String name, PlanStatus plan) {
      return new Outcome(
          name,
          plan.steps().isEmpty() && plan.tables() == 0 ? Verdict.NoChange : Verdict.Change,
          plan,
          null);
    }

    String headline() {
      return switch (verdict) {
        case Change -> cost(requireNonNull(plan));
        case NoChange -> "No change.";
        case Done -> "Done already, and will not run again.";
        case Revert ->
            "Takes the work back if it has completed and is still retained, and otherwise cancels"
                + " it.";
        case Cancel -> "Cancels the work, unless it has completed.";
        case NotPlanned ->
            "Restores a backup. Only the operator can open its storage, so set approval.required to"
                + " see the plan in its status.";
        case Fail -> "Would fail. " + error;
      };
    }

    private static String cost(PlanStatus plan) {
      return (plan.tables() == 0
              ? "Copies no rows."
              : String.format(
                  Locale.ROOT,
                  "Copies %d %s: about %,d rows and %,.1f MiB.",
                  plan.tables(),
                  plan.tables() == 1 ? "table" : "tables",
                  plan.estimatedRows(),
                  plan.estimatedBytes() / MIB))
          + (plan.estimate() == null ? "" : sentence(plan.estimate()))
          + " The plan's hash is "
          + plan.hash()
          + ".";
    }

    private static String sentence(PlanStatus.Cost cost) {
      return String.format(
              Locale.ROOT,
              " Takes about %s, and writes %,.1f MiB of binlog.",
              cost.duration(),
              cost.binlogBytes() / MIB)
          + (cost.indexBuildBytes() == 0
              ? ""
              : String.format(
                  Locale.ROOT,
                  " The index build needs %,.1f MiB of temporary space.",
                  cost.indexBuildBytes() / MIB));
    }
  }

  public static Stream<String> text(Outcome outcome) {
    List<String> lines = new ArrayList<>(List.of(outcome.name() + ": " + outcome.headline()));
    PlanStatus plan = outcome.plan();
    if (plan != null) {
      for (PlanStatus.Step step : plan.steps()) {
        lines.add("  " + heading(step));
        step.statement().lines().forEach(line -> lines.add("      " + line));
        details(step).forEach(detail -> lines.add("    - " + detail));
      }
      footnotes(plan).forEach(footnote -> lines.add("  " + footnote));
    }
    return lines.stream().map(Texts::singleLine);
  }

  public static Stream<String> markdown(Outcome outcome) {
    List<String> lines =
        new ArrayList<>(
            List.of(
                "### " + Texts.escapeMarkdown(outcome.name()),
                "",
                Texts.escapeMarkdown(outcome.headline()),
                ""));
    PlanStatus plan = outcome.plan();
    if (plan != null) {
      footnotes(plan)
          .forEach(footnote -> lines.addAll(List.of("> " + Texts.escapeMarkdown(footnote), "")));
      for (PlanStatus.Step step : plan.steps()) {
        // The code fence must be longer than any run of backticks in the statement.
        String fence =
            "`"
                .repeat(
                    Math.max(
                        3,
                        1
                            + Pattern.compile("`+")
                                .matcher(step.statement())
                                .results()
                                .mapToInt(run -> run.group().length())
                                .max()
                                .orElse(0)));
        lines.addAll(List.of("**" + Texts.escapeMarkdown(heading(step)) + "**", "", fence + "sql"));
        step.statement().lines().map(Texts::singleLine).forEach(lines::add);
        lines.addAll(List.of(fence, ""));
        details(step).forEach(detail -> lines.add("- " + Texts.escapeMarkdown(detail)));
        lines.add("");
      }
    }
    return lines.stream();
  }

  private static String heading(PlanStatus.Step step) {
    return (step.table().isEmpty() ? "The database" : step.table())
        + ", by "
        + step.method()
        + (step.shards() == null ? "" : " on " + String.join(", ", step.shards()));
  }

  private static Stream<String> details(PlanStatus.Step step) {
    JsonNode effects = Manifests.JSON.valueToTree(requireNonNullElse(step.effects(), Map.of()));
    return Stream.concat(
        effects
            .propertyStream()
            .map(
                effect ->
                    effect.getKey().replaceAll("[A-Z]", " $0").toLowerCase(Locale.ROOT)
                        + ": "
                        + (effect.getValue().isArray()
                            ? effect
                                .getValue()
                                .valueStream()
                                .map(JsonNode::asText)
                                .collect(joining("; "))
                            : effect.getValue().asText())),
        requireNonNullElse(step.findings(), List.<String>of()).stream());
  }

  private static Stream<String> footnotes(PlanStatus plan) {
    return Stream.of(
            plan.unsafe().stream().map(sentence -> "Needs allowUnsafe: " + sentence),
            plan.notes().stream().map(note -> "Note: " + note),
            requireNonNullElse(plan.accountStatements(), List.<String>of()).stream(),
            Stream.of(plan.omittedSteps())
                .filter(count -> count > 0)
                .map(count -> count + " more steps are left out."))
        .flatMap(some -> some);
  }
}
