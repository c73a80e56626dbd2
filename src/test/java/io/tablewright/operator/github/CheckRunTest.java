package io.tablewright.operator.github;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.Work;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The text and the state that a ChangeSet's check run shows. */
class CheckRunTest {
  private static Work work(String name, String rest) {
    return new KubernetesSerialization()
        .unmarshal(
            "---\n{metadata: {name: '%s', generation: 2, labels: {tablewright.io/environment: a_b_c}}, spec: {keyspace: www.shop}, %s}\n"
                .formatted(name, rest),
            SchemaMigration.class);
  }

  @Test
  void aLongSummaryIsCutAtTheEndOfARow() {
    List<Work> members =
        IntStream.range(0, 1_000).mapToObj(n -> work("é".repeat(100) + n, "")).toList();
    String summary = CheckRun.summary("In progress.", members);
    assertThat(summary.getBytes(UTF_8).length)
        .isBetween(CheckRun.MAX_BYTES - 300, CheckRun.MAX_BYTES);
    long shown = summary.lines().filter(line -> line.startsWith("| SchemaMigration/")).count();
    assertThat(summary)
        .endsWith("| InProgress |\n\n" + (1_000 - shown) + " more rows are left out.\n");
  }

  @Test
  void namesAreEscapedForMarkdown() {
    assertThat(CheckRun.summary("@all <b>", List.of(work("a|[b](c)", ""))))
        .startsWith("\\@all \\<b\\>")
        .endsWith(
            "| SchemaMigration/a\\|\\[b\\]\\(c\\) | www\\.shop | a\\_b\\_c | Pending | InProgress"
                + " |\n");
  }

  @Test
  void aMemberWhoseStatusLagsIsInProgress() {
    String completed =
        "status: {observedGeneration: %d, phase: Completed, conditions: [{type: Ready, status:"
            + " 'True'}]}";
    assertThat(
            CheckRun.summary(
                "", List.of(work("a", completed.formatted(1)), work("b", completed.formatted(2)))))
        .containsSubsequence("Completed | InProgress", "Completed | Succeeded");
  }
}
