package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Someone sets the routing of a completed move back to its source. */
class RoutingDriftIT extends EndToEnd {
  private static final String ROUTES_IN_GIT =
      """
      apiVersion: v1
      kind: ConfigMap
      metadata: {name: routes, labels: {tablewright.io/routing: "true"}}
      data: {routing.json: '{"version": 1, "routes": []}'}
      """;

  private final TestDatabase shop = namespace.database();
  private final TestDatabase target = namespace.remoteDatabase();

  private void syncAsArgoCd() {
    ApiServer.shared()
        .tool(
            "kubectl",
            "apply",
            "-n",
            namespace.name(),
            "--server-side",
            "--force-conflicts",
            "--field-manager=argocd-controller",
            "-f",
            "-")
        .fed(ROUTES_IN_GIT)
        .succeeds();
  }

  private static void awaitNoDrift(AppliedResource move) {
    Eventually.holds(
        () -> assertThat(move.condition("Drifted").path("status").asText()).isEqualTo("False"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tables: {include: [orders]}",
        "tenant: {column: customer_id, values: ['7'], purge: true}"
      })
  void itIsReportedUntilTheRowsReturn(String selection) {
    shop.execute(
        "CREATE TABLE orders (id INT PRIMARY KEY, customer_id INT); INSERT INTO orders VALUES (1,"
            + " 7), (2, 8)");
    namespace.keyspace("shop", shop);
    namespace.keyspace("shop-v2", target);
    syncAsArgoCd();
    AppliedResource move = namespace.move(selection, "allowUnsafe: true, retain: 0s").awaitReady();
    awaitNoDrift(move);
    assertThat(move.json().at("/status/plan/notes").toString())
        .contains("argocd-controller manages routing.json of ConfigMap routes");

    syncAsArgoCd();

    assertThat(move.awaitEvent("RoutingDrifted"))
        .contains("ConfigMap routes no longer leads to Keyspace shop-v2");
    assertThat(move.conditions()).contains("Ready", "Drifted");
    Eventually.holds(
        () ->
            assertThat(Http.get("http://" + operator.metricsAddress() + "/metrics"))
                .containsPattern(
                    "tablewright_work_drifted\\{(?=.*%s).*RoutingDrifted"
                        .formatted(namespace.name())));

    Eventually.holds(() -> assertThat(move.text("/status/retention/count")).isEqualTo("0"));
    AppliedResource back =
        namespace
            .apply(
                "ShardMove",
                "back",
                "{from: {keyspace: shop-v2}, to: {keyspace: shop}, allowUnsafe: true, %s}"
                    .formatted(selection))
            .awaitReady();
    back.delete();
    awaitNoDrift(move);
    move.awaitEvent("RoutingRestored");
    assertThat(shop.query("SELECT id FROM orders")).hasSize(2);
  }
}
