package io.tablewright.operator.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.WorkSpec;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which pairs of specs may use the same table, and so must run one after the other. */
class TableOverlapTest {
  private static WorkSpec spec(String fields) {
    Class<? extends WorkSpec> type =
        fields.startsWith("from") ? ShardMoveSpec.class : SchemaMigrationSpec.class;
    return new KubernetesSerialization().unmarshal("---\n{" + fields + "}", type);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          include: ['in*']                 | keyspace: a, sql: DROP TABLE Invoice                                 | true
          include: ['in*']                 | keyspace: a, sql: DROP TABLE orders                                  | false
          exclude: [orders]                | keyspace: a, sql: DROP TABLE orders                                  | false
          include: [x], rename: {x: z}     | keyspace: b, sql: DROP TABLE z                                       | true
          include: [x]                     | keyspace: a, schema: ''                                              | true
          include: [x]                     | keyspace: c, schema: ''                                              | false
          include: [x]                     | from: {keyspace: a}, to: {keyspace: c}                               | true
          include: [x]                     | from: {keyspace: a, shards: [high]}, to: {keyspace: c}               | false
          include: [x]                     | from: {keyspace: a}, to: {keyspace: b}, tables: {include: ['w*']}    | false
          """)
  void aMoveWaitsOnlyForWorkThatMayWantItsTables(String tables, String other, boolean overlap) {
    WorkSpec move =
        spec("from: {keyspace: a, shards: [low]}, to: {keyspace: b}, tables: {" + tables + "}");
    assertThat(
            List.of(
                TableOverlap.overlap(move, spec(other)), TableOverlap.overlap(spec(other), move)))
        .containsOnly(overlap);
  }
}
