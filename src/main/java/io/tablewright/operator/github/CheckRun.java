package io.tablewright.operator.github;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.tablewright.api.ChangeSetSpec;
import io.tablewright.api.ChangeSetStatus;
import io.tablewright.api.ChangeSetStatus.State;
import io.tablewright.api.Work;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The content of one GitHub check run. A run without a conclusion is in progress. */
record CheckRun(String name, @Nullable String conclusion, String title, String summary) {
  static final int MAX_BYTES = 65_535;
  static final String MEMBER_SEPARATOR = " / ";
  private static final String TABLE_HEADER =
      "| Work | Keyspace | Environment | Phase | State |\n|---|---|---|---|---|\n";
  private static final String LEFT_OUT = "\n%d more rows are left out.\n";

  /** Returns the ChangeSet's run, followed by one for each member if {@code perMember} is set. */
  static List<CheckRun> all(ChangeSetSpec.GitHub spec, ChangeSetSummary changeSet) {
    List<CheckRun> runs =
        new ArrayList<>(
            List.of(
                of(
                    spec.checkName(),
                    changeSet.state(),
                    changeSet.succeeded() + " succeeded",
                    summary(changeSet.message(), changeSet.members()))));
    for (Work work : spec.perMember() ? changeSet.members() : List.<Work>of()) {
      runs.add(
          of(
              spec.checkName() + MEMBER_SEPARATOR + ChangeSetSummary.name(work),
              ChangeSetSummary.stateOf(work),
              ChangeSetSummary.describe(work).phase(),
              TABLE_HEADER + row(work)));
    }
    return runs;
  }

  /**
   * Concludes the run of a member that has left the ChangeSet, which would otherwise stay in
   * progress for ever.
   */
  static CheckRun withdrawn(String name) {
    return new CheckRun(name, "neutral", "No longer a member", "This work has left the ChangeSet.");
  }

  private static CheckRun of(String name, State state, String detail, String summary) {
    return switch (state) {
      case InProgress -> new CheckRun(name, null, "In progress: " + detail, summary);
      case Failed -> new CheckRun(name, "failure", "Failed: " + detail, summary);
      case ActionRequired ->
          new CheckRun(name, "action_required", "Waiting for a person: " + detail, summary);
      case Succeeded -> new CheckRun(name, "success", "Done: " + detail, summary);
    };
  }

  static String summary(String message, List<Work> members) {
    StringBuilder text =
        new StringBuilder(
            Texts.escapeMarkdown(message) + "\n\n" + (members.isEmpty() ? "" : TABLE_HEADER));
    int bytesLeft = MAX_BYTES - bytes(text.toString()) - bytes(LEFT_OUT.formatted(members.size()));
    for (int shown = 0; shown < members.size(); shown++) {
      String row = row(members.get(shown));
      bytesLeft -= bytes(row);
      if (bytesLeft < 0) {
        return text + LEFT_OUT.formatted(members.size() - shown);
      }
      text.append(row);
    }
    return text.toString();
  }

  private static String row(Work work) {
    ChangeSetStatus.Member member = ChangeSetSummary.describe(work);
    return Stream.of(
            ChangeSetSummary.name(work),
            member.keyspace(),
            requireNonNullElse(member.environment(), ""),
            member.phase(),
            member.state())
        .map(Texts::escapeMarkdown)
        .collect(joining(" | ", "| ", " |\n"));
  }

  private static int bytes(String text) {
    return text.getBytes(UTF_8).length;
  }

  Map<String, Object> fields() {
    Map<String, Object> fields =
        new TreeMap<>(
            Map.of(
                "name",
                name,
                "status",
                conclusion == null ? "in_progress" : "completed",
                "output",
                Map.of("title", title, "summary", summary)));
    if (conclusion != null) {
      fields.put("conclusion", conclusion);
    }
    return fields;
  }
}
