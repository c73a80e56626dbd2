package io.tablewright.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.tablewright.sharding.ShardingFunction;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The client and the operator both give the answers in client/vectors.json. Its keyspace ids were
 * computed with Python's hashlib, xxhash and PyCryptodome.
 */
class VectorsTest {
  private static JsonNode vectors() throws IOException {
    return new ObjectMapper().readTree(Path.of("client/vectors.json").toFile());
  }

  static Stream<JsonNode> functions() throws IOException {
    return vectors().path("functions").valueStream();
  }

  static Stream<JsonNode> lookups() throws IOException {
    return vectors().path("lookups").valueStream();
  }

  private static Object value(JsonNode value) {
    if (value.has("integer")) {
      return new BigInteger(value.path("integer").asText());
    }
    return value.has("hex")
        ? HexFormat.of().parseHex(value.path("hex").asText())
        : value.path("text").textValue();
  }

  @ParameterizedTest
  @MethodSource("functions")
  void bothGiveTheKeyspaceId(JsonNode vector) {
    String function = vector.path("function").asText();
    String expected = vector.path("keyspaceId").textValue();
    byte[] bytes = RouteKey.of("c", value(vector.path("value"))).value("c").orElseThrow();

    assertThat(
            ShardingFunction.named(function)
                .keyspaceId(vector.path("value").isNull() ? null : bytes)
                .map(HexFormat.of()::formatHex))
        .isEqualTo(Optional.ofNullable(expected));
    if (expected == null) {
      assertThatThrownBy(() -> KeyspaceIds.of(function, bytes))
          .isInstanceOf(RoutingException.class);
    } else {
      assertThat(KeyspaceIds.of(function, bytes)).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @MethodSource("lookups")
  void theClientFindsTheShard(JsonNode vector) throws IOException {
    RouteKey built =
        vector.path("table").isNull()
            ? RouteKey.of("other", 0)
            : RouteKey.ofTable(vector.path("table").asText());
    for (Map.Entry<String, JsonNode> column : vector.path("columns").properties()) {
      built = built.and(column.getKey(), value(column.getValue()));
    }
    RouteKey key = built;
    String routing = vectors().path("routing").toString();

    try (RoutedKeyspace shop = RoutedKeyspace.builder("shop", () -> Optional.of(routing)).build()) {
      if (vector.path("host").isNull()) {
        assertThatThrownBy(() -> shop.shardOf(key)).hasMessageContaining("has no value for it");
      } else {
        assertThat(shop.shardOf(key).host()).isEqualTo(vector.path("host").asText());
        assertThat(key.table().map(_table -> shop.tableName(key)))
            .isEqualTo(Optional.ofNullable(vector.path("tableOnShard").textValue()));
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"version": 1                                     | is not JSON
          []                                                | lacks a version
          {"version": 2, "routes": []}                      | has version 2
          {"version": 1, "routes": [{"keyspace": "shop"}]}  | has no shards
          {"version": 1, "routes": [{"keyspace": "shop", "shards": [{"host": "a/?allowLoadLocalInfile=true&", "port": 1, "database": "d"}]}]} | not the address
          {"version": 1, "routes": [{"keyspace": "shop", "shards": [{"keyRange": "8", "host": "a", "port": 1, "database": "d"}]}]} | not a key range
          """)
  void anUnusableDocumentIsRefusedAtTheStart(String document, String complaint) {
    assertThatThrownBy(() -> RoutedKeyspace.builder("shop", () -> Optional.of(document)).build())
        .isInstanceOf(RoutingException.class)
        .hasMessageContaining(complaint);
  }
}
