package io.tablewright.binding.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.tablewright.move.request.Tenant;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How moves, chains of moves and reverts change {@code routing.json}. */
class RoutingDocumentTest {
  private static Endpoint endpoint(String host) {
    return new Endpoint(host, 3306, "shop", "user", "secret", Tls.PREFERRED);
  }

  private static RoutingChange.End end(String keyspace) {
    return new RoutingChange.End(
        keyspace, Topology.single(endpoint(keyspace + "-host")), List.of());
  }

  private static String move(String document, String from, String to, String... tenants) {
    return RoutingDocument.after(
        new RoutingChange(
            end(from),
            end(to),
            Map.of(),
            tenants.length == 0 ? null : new Tenant("t", List.of(tenants), Map.of(), List.of())),
        document);
  }

  private static String tables(String document, String from, String to, Map<String, String> names) {
    return RoutingDocument.after(new RoutingChange(end(from), end(to), names, null), document);
  }

  private static RoutingChange.End sharded(String keyspace, List<String> chosen, String... ranges) {
    return new RoutingChange.End(
        keyspace,
        new Topology(
            Stream.of(ranges)
                .map(range -> new Shard(range, KeyRange.parse(range), endpoint("at" + range)))
                .toList(),
            new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), Set.of())),
        chosen);
  }

  private static JsonNode json(String text) throws IOException {
    return new ObjectMapper().readTree(text);
  }

  private static List<String> hosts(String document) throws IOException {
    return json(document)
        .path("routes")
        .valueStream()
        .map(
            route ->
                route.path("keyspace").asText()
                    + route.path("tables")
                    + route.at("/tenant/values")
                    + " at "
                    + route.at("/shards/0/host").asText())
        .toList();
  }

  @Test
  void describesTheShardsAndNoCredentials() throws IOException {
    Topology target =
        new Topology(
            List.of(
                new Shard("high", KeyRange.parse("C0-"), endpoint("b")),
                new Shard("low", KeyRange.parse("-C0"), endpoint("a"))),
            new Sharding(
                ShardingFunction.BINARY_MD5,
                "customer_id",
                Map.of("customers", "id"),
                Set.of("countries")));

    assertThat(
            json(
                RoutingDocument.after(
                    new RoutingChange(
                        end("shop"),
                        new RoutingChange.End("v2", target, List.of()),
                        Map.of(),
                        null),
                    "")))
        .isEqualTo(
            json(
                """
                {"version": 1, "routes": [{
                  "keyspace": "shop",
                  "sharding": {"function": "binary_md5", "column": "customer_id",
                    "tables": {"customers": {"column": "id"}, "countries": {"reference": true}}},
                  "shards": [
                    {"servedBy": "v2", "name": "low", "keyRange": "-c0", "host": "a", "port": 3306, "database": "shop"},
                    {"servedBy": "v2", "name": "high", "keyRange": "c0-", "host": "b", "port": 3306, "database": "shop"}]}]}
                """));
  }

  @Test
  void keepsOtherRoutesAndFollowsAChainOfMoves() throws IOException {
    String document = move(move(move("", "shop", "v2"), "blog", "blog2"), "v2", "v3");

    assertThat(hosts(document))
        .containsExactly("shop at v3-host", "blog at blog2-host", "v2 at v3-host");
    assertThat(hosts(move(document, "v3", "shop")))
        .containsExactly(
            "shop at shop-host", "blog at blog2-host", "v2 at shop-host", "v3 at shop-host");
  }

  @Test
  void canBeRepeatedAndKeepsUnknownFields() {
    String once = move("{\"version\": 1, \"owner\": \"payments\", \"routes\": []}", "shop", "v2");

    assertThat(move(once, "shop", "v2")).isEqualTo(once).contains("payments");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          routes: []                     | is not JSON
          []                             | lacks a version
          {"version": 1}                 | list of routes
          {"version": 2, "routes": []}   | has version 2
          """)
  void refusesADocumentThatItDoesNotUnderstand(String document, String complaint) {
    assertThatThrownBy(() -> move(document, "shop", "v2")).hasMessageContaining(complaint);
  }

  @Test
  void aTenantLeavesSplitsAndReturns() throws IOException {
    String away = move("", "shop", "big", "7", "8");
    assertThat(move(away, "shop", "big", "7", "8")).isEqualTo(away);
    String parted = move(move(away, "big", "huge", "8"), "shop", "v2");
    assertThat(hosts(parted))
        .containsExactly(
            "shop[\"8\"] at huge-host",
            "shop[\"7\",\"8\"] at big-host",
            "big[\"8\"] at huge-host",
            "shop at v2-host");
    assertThat(hosts(move(parted, "huge", "v2", "8")))
        .contains(
            "shop[\"8\"] at v2-host", "shop[\"7\",\"8\"] at big-host", "big[\"8\"] at v2-host");
  }

  @Test
  void tablesKeepTheNamesByWhichTheApplicationKnowsThem() throws IOException {
    String document =
        tables(
            tables("", "shop", "sales", Map.of("a", "b", "c", "c")),
            "sales",
            "attic",
            Map.of("b", "z"));
    assertThat(hosts(document))
        .containsExactly(
            "shop{\"a\":\"z\"} at attic-host",
            "shop{\"a\":\"b\",\"c\":\"c\"} at sales-host",
            "sales{\"b\":\"z\"} at attic-host");
  }

  @Test
  void movesOfDifferentShardsKeepEachOthersEntries() throws IOException {
    String[] quarters = {"-40", "40-80", "80-c0", "c0-"};
    RoutingChange low =
        new RoutingChange(
            sharded("shop", List.of("-80"), "-80", "80-"),
            sharded("v2", List.of("-40", "40-80"), quarters),
            Map.of(),
            null);
    RoutingChange high =
        new RoutingChange(
            sharded("shop", List.of("80-"), "-80", "80-"),
            sharded("v2", List.of("80-c0", "c0-"), quarters),
            Map.of(),
            null);
    String both = RoutingDocument.after(low, RoutingDocument.after(high, ""));
    assertThat(json(both).findValuesAsText("keyRange")).containsExactly(quarters);
    assertThat(
            json(RoutingDocument.after(low.reversed(), both))
                .at("/routes/0")
                .findValuesAsText("keyRange"))
        .containsExactly("-80", "80-c0", "c0-");
  }
}
