package io.tablewright.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.NamespaceBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One test's namespace, with its databases and resources. Closing it removes them all. */
final class TestNamespace implements AutoCloseable {
  static final String WIDEN = "ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT";
  static final String HOLD = "cutover: {hold: true}";
  static final String RELEASE = "{cutover: {hold: false}}";

  private final String namespace = "test-" + UUID.randomUUID().toString().substring(0, 8);
  private final Deque<AutoCloseable> closeables = new ArrayDeque<>();
  private final List<AppliedResource> applied = new ArrayList<>();
  private final Map<TestDatabase, Relay> relays = new HashMap<>();
  private final Map<String, AppliedResource> secrets = new HashMap<>();

  TestNamespace() {
    ApiServer.shared()
        .client()
        .resource(
            new NamespaceBuilder().withNewMetadata().withName(namespace).endMetadata().build())
        .create();
  }

  String name() {
    return namespace;
  }

  <T extends AutoCloseable> T closeLater(T resource) {
    closeables.push(resource);
    return resource;
  }

  TestDatabase database() {
    return database(MySqlServer.shared(Version.DEFAULT));
  }

  /** A database on a second server, so that a move crosses between two. */
  TestDatabase remoteDatabase() {
    return database(
        MySqlServer.shared(Version.DEFAULT, "--local-infile=ON", "--secure-file-priv="));
  }

  TestDatabase database(MySqlServer server) {
    return closeLater(server.createDatabase());
  }

  /** Returns the database's relay. Keyspaces created after this call use it, without TLS. */
  Relay relay(TestDatabase database) {
    return relays.computeIfAbsent(
        database, _key -> closeLater(new Relay(database.server().port())));
  }

  /** Creates and fills the table {@code orders}, and keeps writing to it. */
  Writer writer(TestDatabase database, int rows) {
    return closeLater(Writer.on(database, "orders").createTable().seed(rows).start());
  }

  AppliedResource apply(String yaml) {
    AppliedResource resource = new AppliedResource(namespace, yaml).create();
    applied.add(resource);
    return resource;
  }

  AppliedResource apply(String kind, String name, String spec) {
    return apply(
        "apiVersion: tablewright.io/v1\nkind: %s\nmetadata: {name: %s}\nspec: %s"
            .formatted(kind, name, spec));
  }

  /** A labelled Secret whose stringData is this YAML. */
  AppliedResource secret(String name, String data) {
    return apply(
        """
        apiVersion: v1
        kind: Secret
        metadata: {name: %s, labels: {tablewright.io/credentials: "true"}}
        stringData: %s
        """
            .formatted(name, data));
  }

  /** The Secret of the database's account, which has the database's name. */
  AppliedResource secret(TestDatabase database) {
    return secrets.computeIfAbsent(
        database.name(),
        _key ->
            secret(
                database.name(),
                "{username: %s, password: %s}".formatted(database.name(), MySqlServer.PASSWORD)));
  }

  /** The YAML fields with which a Keyspace's shard connects to this database. */
  String address(TestDatabase database) {
    secret(database);
    Relay relay = relays.get(database);
    return "host: %s, port: %d, database: %s, credentials: {secretName: %3$s}%s"
        .formatted(
            MySqlServer.HOST,
            relay == null ? database.server().port() : relay.port(),
            database.name(),
            relay == null ? "" : ", tls: {mode: Disabled}");
  }

  AppliedResource keyspace(String name, TestDatabase database) {
    return apply("Keyspace", name, "{shards: [{%s}]}".formatted(address(database)));
  }

  /** A Keyspace whose shards are named s0, s1 and so on. */
  AppliedResource keyspace(
      String name, String sharding, List<String> ranges, List<TestDatabase> databases) {
    String shards =
        IntStream.range(0, ranges.size())
            .mapToObj(
                n ->
                    "{name: s%d, keyRange: \"%s\", %s}"
                        .formatted(n, ranges.get(n), address(databases.get(n))))
            .collect(joining(", "));
    return apply("Keyspace", name, "{sharding: %s, shards: [%s]}".formatted(sharding, shards));
  }

  /** A migration in the Keyspace {@code shop}. */
  AppliedResource migration(String name, String sql, String... controls) {
    return apply(
        "SchemaMigration", name, spec("keyspace: shop, sql: " + TextNode.valueOf(sql), controls));
  }

  /** Applies a migration that copies orders, and waits until it is held at AwaitingCutover. */
  AppliedResource heldMigration() {
    return migration("widen", WIDEN, HOLD).awaitPhase("AwaitingCutover");
  }

  /** A move from the Keyspace {@code shop} to {@code shop-v2}, published in {@code routes}. */
  AppliedResource move(String... controls) {
    return apply(
        "ShardMove",
        "move",
        spec(
            "from: {keyspace: shop}, to: {keyspace: shop-v2}, routing: {configMapName: routes}",
            controls));
  }

  private static String spec(String change, String... controls) {
    return Stream.concat(Stream.of(change), Stream.of(controls)).collect(joining(", ", "{", "}"));
  }

  /** The routing document, or null if nothing has been published. */
  JsonNode routes() {
    KubernetesClient client = ApiServer.shared().client();
    ConfigMap routes = client.configMaps().inNamespace(namespace).withName("routes").get();
    String document = routes == null ? null : routes.getData().get("routing.json");
    return document == null
        ? null
        : client.getKubernetesSerialization().unmarshal(document, JsonNode.class);
  }

  /**
   * Deletes the resources without waiting for their cleanup, since the databases are dropped too.
   */
  @Override
  public void close() throws Exception {
    Collections.reverse(applied);
    for (AppliedResource resource : applied) {
      resource.delete();
      try {
        resource.patch("metadata: {finalizers: null}");
      } catch (KubernetesClientException e) {
        assertThat(e.getCode()).isEqualTo(404);
      }
    }
    while (!closeables.isEmpty()) {
      closeables.pop().close();
    }
  }
}
