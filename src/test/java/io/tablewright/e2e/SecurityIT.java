package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.TextNode;
import io.fabric8.kubernetes.api.model.authorization.v1.SubjectAccessReviewBuilder;
import io.tablewright.testing.Certificates;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a namespace's users, the operator and its workers can and cannot do. */
class SecurityIT {
  @AutoClose private final TestNamespace namespace = new TestNamespace();

  /**
   * Asks the API server whether the user may make a request, which is given as a verb and a
   * resource, such as {@code update shardmoves.tablewright.io/status}.
   */
  private static boolean isAllowed(String user, String namespace, String request) {
    Matcher parts = Pattern.compile("(\\w+) (\\w+)\\.?([^/]*)/?(.*)").matcher(request);
    assertThat(parts.matches()).isTrue();
    return ApiServer.shared()
        .client()
        .authorization()
        .v1()
        .subjectAccessReview()
        .create(
            new SubjectAccessReviewBuilder()
                .withNewSpec()
                .withUser(user)
                .withNewResourceAttributes()
                .withNamespace(namespace)
                .withVerb(parts.group(1))
                .withResource(parts.group(2))
                .withGroup(parts.group(3))
                .withSubresource(parts.group(4))
                .endResourceAttributes()
                .endSpec()
                .build())
        .getStatus()
        .getAllowed();
  }

  private static void assertRights(
      String user, String namespace, List<String> has, List<String> lacks) {
    Eventually.holds(
        () -> assertThat(has).allMatch(request -> isAllowed(user, namespace, request)));
    assertThat(lacks).noneMatch(request -> isAllowed(user, namespace, request));
  }

  @Test
  void eachAccountHasTheLeastThatItNeeds() {
    HelmRelease chart = HelmRelease.watching(namespace, "workers.enabled=true");
    String operator = "system:serviceaccount:" + chart.namespace() + ":" + chart.name();
    String status = "update schemamigrations.tablewright.io/status";
    assertRights(
        operator,
        namespace.name(),
        List.of("get secrets", status),
        List.of(
            "list secrets",
            "watch secrets",
            "create secrets",
            "list configmaps",
            "delete configmaps",
            "create jobs.batch",
            "create pods",
            "create leases.coordination.k8s.io",
            "delete shardmoves.tablewright.io"));
    assertRights(
        operator + "-worker",
        namespace.name(),
        List.of("get secrets"),
        List.of(status, "patch schemamigrations.tablewright.io", "list secrets"));
    assertRights(
        operator + "-worker",
        chart.namespace(),
        List.of("update configmaps"),
        List.of("create jobs.batch", "get secrets"));
    assertRights(
        operator, "default", List.of(), List.of("get secrets", "list shardmoves.tablewright.io"));

    for (String role : List.of("view", "edit")) {
      assertThat(
              chart
                  .server()
                  .tool(
                      "kubectl",
                      "get",
                      "clusterroles",
                      "-o",
                      "name",
                      "-l",
                      "rbac.authorization.k8s.io/aggregate-to-" + role + "=true")
                  .succeeds())
          .contains(chart.name() + "-" + role);
      chart
          .server()
          .tool(
              "kubectl",
              "create",
              "rolebinding",
              role,
              "-n",
              namespace.name(),
              "--clusterrole",
              chart.name() + "-" + role,
              "--user",
              role)
          .succeeds();
    }
    assertRights(
        "view",
        namespace.name(),
        List.of("watch changesets.tablewright.io"),
        List.of("patch shardmoves.tablewright.io", "get secrets"));
    assertRights(
        "edit",
        namespace.name(),
        List.of("create keyspaces.tablewright.io", "patch shardmoves.tablewright.io"),
        List.of(status, "get secrets"));
  }

  @Test
  void onlyListedServersAndOwnSecretsAreUsed() {
    TestDatabase shop = namespace.database();
    TestDatabase other = namespace.database();
    AtomicInteger requests = new AtomicInteger();
    namespace.relay(other).trap(_request -> requests.incrementAndGet() < 0);
    namespace.closeLater(
        HelmRelease.watching(
                namespace, "mysqlHosts={*.db.example,127.0.0.1:" + shop.server().port() + "}")
            .startLeader());
    AppliedResource keyspace = namespace.keyspace("shop", shop).awaitReady();
    assertThat(namespace.keyspace("other", other).awaitReason("HostNotAllowed"))
        .contains(":" + namespace.relay(other).port(), "mysql-hosts");
    keyspace
        .edit(
            "{shards: [{%s, replicas: [{host: 127.0.0.1, port: %d}]}]}"
                .formatted(namespace.address(shop), namespace.relay(other).port()))
        .awaitReason("HostNotAllowed");
    assertThat(requests).hasValue(0);

    TestNamespace neighbour = namespace.closeLater(new TestNamespace());
    neighbour.secret(
        "theirs", "{username: %s, password: %s}".formatted(shop.name(), MySqlServer.PASSWORD));
    AppliedResource unwatched = neighbour.keyspace("shop", shop);
    keyspace
        .edit(
            "{shards: [{%s}]}"
                .formatted(
                    namespace
                        .address(shop)
                        .replace("secretName: " + shop.name(), "secretName: theirs")))
        .awaitReason("SecretNotFound");
    assertThat(unwatched.number("/status/observedGeneration")).isEqualTo(-1);
    assertThatThrownBy(
            () ->
                keyspace.edit(
                    "{credentials: {secretName: ../%s/secrets/theirs}}"
                        .formatted(neighbour.name())))
        .hasMessageContaining("secretName");
    assertThatThrownBy(
            () ->
                keyspace.edit(
                    "{shards: [{%s}]}"
                        .formatted(
                            namespace
                                .address(shop)
                                .replace("127.0.0.1", "'127.0.0.1/?allowLoadLocalInfile=true'"))))
        .hasMessageContaining("host name or an IP address alone");
  }

  @Test
  void aMigrationRunsOverMutualTlsAndNoSecretGetsOut(@TempDir Path folder) {
    OperatorProcess operator = OperatorProcess.shared();
    Certificates authority = new Certificates(folder, "ca").sign("client", true);
    TestDatabase shop =
        namespace.database(namespace.closeLater(authority.startServer(Version.DEFAULT)));
    shop.server().execute("ALTER USER %s REQUIRE SUBJECT '/CN=client'".formatted(shop.name()));
    Writer writer = namespace.writer(shop, 500);
    String key = authority.traditionalKey("client");
    AppliedResource secret =
        namespace.secret(
            "tls",
            "{ca.crt: %s, tls.crt: %s, tls.key: %s}"
                .formatted(
                    TextNode.valueOf(authority.read("ca.crt")),
                    TextNode.valueOf(authority.read("client.crt")),
                    TextNode.valueOf(key.replace("KEY", "KAY"))));
    AppliedResource keyspace =
        namespace.apply(
            "Keyspace",
            "shop",
            "{shards: [{%s, tls: {mode: VerifyIdentity, secretName: tls}}]}"
                .formatted(namespace.address(shop)));
    assertThat(keyspace.awaitReason("SecretIncomplete")).contains("tls.key of Secret tls");
    secret.patch("stringData: {tls.key: %s}".formatted(TextNode.valueOf(key)));
    AppliedResource work = namespace.migration("widen", TestNamespace.WIDEN).awaitReady();
    writer.assertMatches(shop);
    assertThat(
            operator.log()
                + keyspace.json()
                + keyspace.events()
                + work.json()
                + work.events()
                + Http.get("http://" + operator.metricsAddress() + "/metrics")
                + Http.get(
                    operator.pageUrl() + "api/work/" + namespace.name() + "/SchemaMigration/widen"))
        .doesNotContain(MySqlServer.PASSWORD, key.lines().toList().get(1));
  }

  @Test
  void oversizedWorkIsRefusedWithoutAServerAndHoldsUpNoOther() {
    OperatorProcess operator = OperatorProcess.shared();
    TestDatabase shop = namespace.database();
    shop.execute("CREATE TABLE t (id INT PRIMARY KEY)");
    namespace.keyspace("shop", shop);
    AppliedResource deep =
        namespace.migration(
            "deep", "ALTER TABLE t ADD CHECK " + "(".repeat(100_000) + "1" + ")".repeat(100_000));
    AppliedResource many = namespace.migration("many", "ALTER TABLE t FORCE;".repeat(10_000));
    AppliedResource forged =
        namespace.migration(
            "forged", "ALTER TABLE `x\n2026-01-01 ERROR forged\u001b[2J` ADD a INT");
    namespace.migration("fine", "ALTER TABLE t ADD a INT").awaitReady();
    assertThat(deep.awaitReason("LimitExceeded")).contains("256 deep");
    assertThat(many.awaitReason("LimitExceeded")).contains("10000 statements");
    assertThatThrownBy(() -> namespace.migration("long", "-".repeat(300_000)))
        .hasMessageContaining("262144");
    AppliedResource greedy =
        namespace.migration(
            "greedy",
            "ALTER TABLE t MODIFY id BIGINT",
            "throttle: {query: 'SELECT REPEAT(9, 16000000) FROM information_schema.COLLATIONS LIMIT"
                + " 200'}");
    Eventually.holds(
        () ->
            assertThat(greedy.condition("Throttled").path("message").asText())
                .contains("too large"));
    forged.awaitEvent("Failed");
    assertThat(operator.log()).contains("ERROR forged").doesNotContain("\n2026-01-01", "\u001b");
  }
}
