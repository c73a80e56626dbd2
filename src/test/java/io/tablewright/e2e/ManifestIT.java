package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Durations;
import io.tablewright.transfer.control.Controls;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The validation and the defaults that the API server applies from the CRDs, with no operator. */
class ManifestIT {
  private static final String SHARD = "host: 127.0.0.1, database: shop";

  @AutoClose private final TestNamespace namespace = new TestNamespace();

  static Stream<Arguments> wrongManifests() {
    String one = "credentials: {secretName: s}, shards: [{%s, %%s}]".formatted(SHARD);
    String two =
        "credentials: {secretName: s}, %%s shards: [{%1$s, name: a, keyRange: '-80'}, {%1$s, %%s}]"
            .formatted(SHARD);
    String migration = "keyspace: shop, sql: x, ";
    return Stream.of(
        arguments("Keyspace", "shards: [{%s}]".formatted(SHARD), "set credentials"),
        arguments("Keyspace", "credentials: {secretName: s}, shards: []", "at least 1 items"),
        arguments(
            "Keyspace",
            "credentials: {secretName: s}, shards: [{host: '127.0.0.1:1', database: d}]",
            "the port in port"),
        arguments("Keyspace", one.formatted("port: 70000"), "less than or equal to 65535"),
        arguments("Keyspace", one.formatted("keyRange: '8-'"), "pairs of hex digits"),
        arguments("Keyspace", one.formatted("keyRange: -80"), "must be of type string"),
        arguments("Keyspace", one.formatted("tls: {mode: Sometimes}"), "Unsupported value"),
        arguments(
            "Keyspace",
            one.formatted("tls: {mode: Preferred, secretName: ca}"),
            "only in the modes"),
        arguments("Keyspace", one.formatted("replica: []"), "unknown field"),
        arguments(
            "ShardMove",
            "from: {keyspace: a}, to: {keyspace: b}, tables: {include: [t]}, routing: {serviceName:"
                + " db}",
            "repoints every client"),
        arguments(
            "ChangeSet", "selector: {matchExpressions: [{key: a, operator: In}]}", "need values"),
        arguments(
            "ChangeSet",
            "selector: {}, github: {repository: a/.., commit: main, secretName: s}",
            "github.repository"),
        arguments("Keyspace", one.formatted("replicas: [{host: 'a:1'}]"), "replicas[0].host"),
        arguments("Keyspace", two.formatted("", "name: b, keyRange: '80-'"), "need sharding"),
        arguments(
            "Keyspace", two.formatted("sharding: {column: c},", "name: b"), "needs a keyRange"),
        arguments(
            "Keyspace",
            two.formatted("sharding: {column: c},", "name: a, keyRange: '80-'"),
            "Duplicate value"),
        arguments(
            "Keyspace",
            two.formatted("sharding: {function: crc},", "name: b, keyRange: '80-'"),
            "binary_md5"),
        arguments(
            "Keyspace",
            two.formatted(
                "sharding: {tables: {t: {column: c, reference: true}}},",
                "name: b, keyRange: '80-'"),
            "either column or reference"),
        arguments("SchemaMigration", "keyspace: shop", "exactly one of sql"),
        arguments("SchemaMigration", migration + "schema: y", "exactly one of sql"),
        arguments("SchemaMigration", migration + "prune: true", "not with sql"),
        arguments(
            "SchemaMigration",
            migration + "storedPrograms: Manage",
            "storedPrograms goes with schema"),
        arguments("SchemaMigration", "keyspace: shop, schema: y, renames: [{to: z}]", "set from"),
        arguments("SchemaMigration", migration + "retain: forever", "such as 0s"),
        arguments("SchemaMigration", migration + "dependsOn: [Pod/x]", "dependsOn[0]"),
        arguments(
            "SchemaMigration", migration + "throttle: {maxReplicaLag: '10'}", "such as 1500ms"),
        arguments("SchemaMigration", "keyspace: Shop/1, sql: x", "spec.keyspace"),
        arguments("SchemaMigration", migration + "strategy: Fast", "Unsupported value"),
        arguments("SchemaMigration", migration + "attempt: 0", "spec.attempt"),
        arguments("SchemaMigration", migration + "copy: {threads: 33}", "less than or equal to 32"),
        arguments("SchemaMigration", migration + "cutover: {maxStall: 1999ms}", "2s or more"),
        arguments("SchemaMigration", migration + "cutover: {maxStall: 0d}", "2s or more"),
        arguments("SchemaMigration", migration + "cutover: {maxStall: soon}", "2s or more"),
        arguments("SchemaMigration", migration + "cutover: {forceAfter: '30'}", "such as 90s"),
        arguments("ShardMove", "from: {keyspace: a}", "spec.to: Required"),
        arguments("ShardMove", "from: {keyspace: a}, to: {keyspace: a}", "different Keyspaces"),
        arguments(
            "ShardMove",
            "from: {keyspace: a}, to: {keyspace: b}, routing: {}",
            "set configMapName"));
  }

  @ParameterizedTest
  @MethodSource("wrongManifests")
  void refusesAWrongManifest(String kind, String spec, String complaint) {
    assertThatThrownBy(() -> namespace.apply(kind, "wrong", "{" + spec + "}"))
        .isInstanceOfSatisfying(
            KubernetesClientException.class,
            refusal -> assertThat(refusal.getStatus().getMessage()).contains(complaint));
  }

  @ParameterizedTest
  @ValueSource(strings = {"2s", "2000ms", "90s", "1h30m", "1.5h", "7d", "1d12h"})
  void acceptsOnlyDurationsThatTheOperatorCanRead(String duration) {
    AppliedResource work =
        namespace.migration(
            "widen",
            TestNamespace.WIDEN,
            "cutover: {maxStall: %1$s, forceAfter: %1$s}".formatted(duration));

    assertThat(Durations.parse(work.text("/spec/cutover/maxStall")))
        .isGreaterThanOrEqualTo(Controls.MIN_STALL);
  }

  @Test
  void fillsInTheDefaults() {
    JsonNode work = namespace.move().json();
    JsonNode keyspace =
        namespace
            .apply(
                "Keyspace",
                "other",
                "{credentials: {secretName: s}, shards: [{%s}]}".formatted(SHARD))
            .json();

    assertThat(work.at("/spec/copy")).hasToString("{\"deferIndexes\":\"Auto\",\"threads\":4}");
    assertThat(work.at("/spec/cutover")).hasToString("{\"hold\":false,\"maxStall\":\"2s\"}");
    assertThat(work.at("/spec/attempt").asInt()).isOne();
    assertThat(keyspace.at("/spec/shards/0/port").asInt()).isEqualTo(3306);
    assertThat(keyspace.at("/spec/credentials/passwordKey").asText()).isEqualTo("password");
  }

  @Test
  void describesEveryFieldAndDefaultsTheStatus() {
    var crds =
        ApiServer.shared()
            .client()
            .apiextensions()
            .v1()
            .customResourceDefinitions()
            .list()
            .getItems();

    assertThat(crds)
        .filteredOn(crd -> crd.getSpec().getGroup().equals("tablewright.io"))
        .hasSize(7)
        .allSatisfy(
            crd -> {
              JsonNode schema =
                  new ObjectMapper().valueToTree(crd.getSpec().getVersions().get(0).getSchema());
              assertThat(fieldsWithoutDescription(schema.path("openAPIV3Schema"))).isEmpty();
              assertThat(
                      schema
                          .at("/openAPIV3Schema/properties/status/default/observedGeneration")
                          .asInt())
                  .isEqualTo(-1);
              assertThat(crd.getSpec().getNames().getCategories()).containsExactly("tablewright");
            });
  }

  private static List<String> fieldsWithoutDescription(JsonNode schema) {
    List<String> names = new ArrayList<>();
    for (Map.Entry<String, JsonNode> field : schema.path("properties").properties()) {
      if (field.getValue().path("description").asText().isBlank()) {
        names.add(field.getKey());
      }
      Stream.of(
              field.getValue(),
              field.getValue().path("items"),
              field.getValue().path("additionalProperties"))
          .forEach(inner -> names.addAll(fieldsWithoutDescription(inner)));
    }
    return names;
  }
}
