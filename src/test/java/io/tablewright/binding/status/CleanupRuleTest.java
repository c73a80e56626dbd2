package io.tablewright.binding.status;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.Work;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** When the operator and the command line may drop the expired tables of stored work. */
class CleanupRuleTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          retain: 1h               | 2 | Completed | 1h | true  | true
          retain: 9h               | 2 | Completed | 1h | false | true
          retain: 1h               | 1 | Completed | 1h | false | false
          retain: 1h, revert: true | 2 | Completed | 1h | false | false
          retain: 1h, revert: true | 2 | Reverting | 1h | false | false
          retain: 1h               | 2 | Completed |    | false | true
          retain: 1h               | 2 | Failed    |    | true  | true
          retain: 1h               | 2 | Copying   |    | false | false
          retain: 1h               | 2 | Unknown   | 1h | false | false
          """)
  void tablesAreKeptWhileTheSpecMayStillNeedThem(
      String spec,
      int observedGeneration,
      String phase,
      String appliedRetain,
      boolean inCluster,
      boolean standalone) {
    Work work =
        new KubernetesSerialization()
            .unmarshal(
                "---\n{metadata: {name: a, generation: 2}, spec: {keyspace: shop, %s}, status: {frozen: true, observedGeneration: %d, phase: %s%s}}\n"
                    .formatted(
                        spec,
                        observedGeneration,
                        phase,
                        appliedRetain == null
                            ? ""
                            : ", retention: {retain: " + appliedRetain + ", tables: []}"),
                SchemaMigration.class);
    assertThat(CleanupRule.allowsInCluster(work)).isEqualTo(inCluster);
    assertThat(CleanupRule.allowsStandalone(work)).isEqualTo(standalone);
  }
}
