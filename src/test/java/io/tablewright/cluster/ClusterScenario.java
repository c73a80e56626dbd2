package io.tablewright.cluster;

import static io.tablewright.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.Jdbc;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * One scenario's namespace, in which it applies the manifests of examples/ to its own databases.
 */
final class ClusterScenario implements AutoCloseable {

  static final String SLOW_COPY = "throttle: {maxRowsPerSecond: 200}";

  static final String HELD = "cutover: {hold: true, maxStall: 5m}";
  private static final int ORDERS = 30_000;
  private static final AtomicInteger NUMBERS = new AtomicInteger();

  final String namespace = "tablewright-test-" + NUMBERS.incrementAndGet();
  private final TestCluster cluster;
  private final MySqlPods mysql;
  private final List<Connection> blockers = new ArrayList<>();

  ClusterScenario(TestCluster cluster, MySqlPods mysql) {
    this.cluster = cluster;
    this.mysql = mysql;
    cluster.createNamespace(namespace, "restricted");
    cluster.kubectl(
        "create rolebinding application -n %s --clusterrole=view --serviceaccount=%s:default",
        namespace, MySqlPods.NAMESPACE);
  }

  /** An example, with this database and the cluster's servers in place of the demo's. */
  private String example(String file, String database) {
    String text =
        TestCluster.read("examples/" + file)
            .replace("shop", database)
            .replace("widen-order-id", "widen-" + database);
    for (int server : MySqlPods.SERVERS) {
      text = text.replace("127.0.0.1, port: " + (13305 + server), MySqlPods.host(server));
    }
    return text;
  }

  private ApplicationPod application(int orders) {
    String database = "shop" + NUMBERS.incrementAndGet();
    mysql.createShop(database, orders);
    cluster.apply(namespace, example("1-keyspace.yaml", database));
    return new ApplicationPod(cluster, database);
  }

  /** An application that follows its routing ConfigMap. */
  ApplicationPod routedApplication(int orders) {
    ApplicationPod application = application(orders);
    application.start(MySqlPods.host(1), namespace + "/" + application.database() + "-routes");
    application.awaitWriting();
    return application;
  }

  /** An application that writes to the first server, and fails if its table is ever missing. */
  private ApplicationPod directApplication(int orders) {
    ApplicationPod application = application(orders);
    application.start(MySqlPods.host(1), "fail");
    application.awaitWriting();
    return application;
  }

  /** Creates the Keyspace NAME-v2 for the database NAME on that host. */
  private void targetKeyspace(String name, String host) {
    cluster.apply(
        namespace,
        """
        apiVersion: tablewright.io/v1
        kind: Keyspace
        metadata: {name: NAME-v2}
        spec: {credentials: {secretName: NAME-admin}, shards: [{host: %s, database: NAME}]}
        """
            .formatted(host)
            .replace("NAME", name));
  }

  /** Migrates a new database. */
  ClusterWork migration(String controls) {
    return migration(directApplication(ordersFor(controls)), controls);
  }

  ClusterWork migration(ApplicationPod application, String controls) {
    String text = example("2-migration.yaml", application.database());
    cluster.apply(
        namespace, controls.isEmpty() ? text : text.replaceAll("(?s)cutover:.*", controls));
    return new ClusterWork(
        cluster, namespace, "SchemaMigration", "widen-" + application.database(), application);
  }

  ClusterWork split(String controls) {
    return split(routedApplication(ordersFor(controls)), controls);
  }

  ClusterWork split(ApplicationPod application, String controls) {
    cluster.apply(namespace, example("3-split.yaml", application.database()) + "  " + controls);
    return new ClusterWork(
        cluster, namespace, "ShardMove", "split-" + application.database(), application);
  }

  /** Backs up a new database to the chart's volume, and follows its application's writes. */
  ClusterWork backup() {
    ApplicationPod application = directApplication(ORDERS);
    cluster.apply(
        namespace,
        """
        apiVersion: tablewright.io/v1
        kind: Backup
        metadata: {name: NAME}
        spec: {keyspace: NAME, storage: {path: backups}, follow: {interval: 2s}}
        """
            .replace("NAME", application.database()));
    return new ClusterWork(cluster, namespace, "Backup", application.database(), application);
  }

  /** Restores the backup onto the second server. */
  ClusterWork restore(ClusterWork backup) {
    targetKeyspace(backup.name(), MySqlPods.host(2));
    cluster.apply(
        namespace,
        """
        apiVersion: tablewright.io/v1
        kind: Restore
        metadata: {name: NAME}
        spec: {from: {backup: NAME}, to: {keyspace: NAME-v2}}
        """
            .replace("NAME", backup.name()));
    return new ClusterWork(cluster, namespace, "Restore", backup.name(), backup.application());
  }

  private static int ordersFor(String controls) {
    return controls.equals(SLOW_COPY) ? ORDERS : ORDERS / 10;
  }

  /**
   * Moves a new database to the second server, under an application that knows only a Service, and
   * only retries.
   *
   * @param service the Service's spec and any further manifests, in which NAME stands for its name
   */
  ClusterWork moveBehindService(String service, String targetHost) {
    ApplicationPod application = application(ordersFor(""));
    String name = application.database();
    cluster.apply(
        namespace,
        """
        apiVersion: v1
        kind: Service
        metadata: {name: NAME, labels: {tablewright.io/routing: "true"}}
        """
            .concat(service)
            .replace("NAME", name));
    application.start(name + "." + namespace + ".svc.cluster.local", "retry");
    application.awaitWriting();
    targetKeyspace(name, targetHost);
    cluster.apply(
        namespace,
        """
        apiVersion: tablewright.io/v1
        kind: ShardMove
        metadata: {name: move-NAME}
        spec:
          from: {keyspace: NAME}
          to: {keyspace: NAME-v2}
          routing: {serviceName: NAME, disconnectUsers: [application]}
        """
            .replace("NAME", name));
    return new ClusterWork(cluster, namespace, "ShardMove", "move-" + name, application);
  }

  /**
   * Releases held work, and stops it inside its cutover until {@link #letCutoversEnd}. A move stops
   * with its source fenced, because the API server refuses its routing. A migration stops while it
   * waits for its lock, behind an open transaction.
   */
  void stopInCutover(ClusterWork work) {
    String database = work.application().database();
    work.awaitPhase("AwaitingCutover");
    if (work.isMove()) {
      refuseRouting(database + "-routes");
      work.edit("{cutover: {hold: false}}");
      eventually(
          database + " is fenced",
          () -> assertThat(mysql.tables(1, database)).doesNotContain("orders"));
    } else {
      Connection blocker = mysql.connect(1);
      blockers.add(blocker);
      Jdbc.execute(blocker, "BEGIN; SELECT 1 FROM %s.orders LIMIT 1".formatted(database));
      work.edit("{cutover: {hold: false}}");
      eventually(
          work.name() + " waits for its lock",
          () ->
              assertThat(
                      mysql.query(
                          1,
                          "SELECT info FROM performance_schema.processlist WHERE user ="
                              + " 'tablewright' AND state LIKE '%%metadata lock' AND db = '%s'",
                          database))
                  .anyMatch(statement -> statement.contains("LOCK TABLES")));
    }
  }

  /** Dry runs still pass, or the move would notice before it fences. */
  private void refuseRouting(String configMap) {
    cluster.apply(
        namespace,
        """
        apiVersion: admissionregistration.k8s.io/v1
        kind: ValidatingAdmissionPolicy
        metadata: {name: %1$s}
        spec:
          matchConstraints:
            namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: %1$s}}
            resourceRules: [{apiGroups: [""], apiVersions: [v1], operations: [CREATE, UPDATE], resources: [configmaps]}]
          validations: [{expression: "object.metadata.name != 'probe' && (request.dryRun || object.metadata.name != '%2$s')"}]
        ---
        apiVersion: admissionregistration.k8s.io/v1
        kind: ValidatingAdmissionPolicyBinding
        metadata: {name: %1$s}
        spec: {policyName: %1$s, validationActions: [Deny]}
        """
            .formatted(namespace, configMap));
    eventually(
        "the API server refuses " + configMap,
        () ->
            assertThat(
                    cluster
                        .tool("kubectl", "create configmap probe --dry-run=server -n " + namespace)
                        .run()
                        .err())
                .contains("denied"));
  }

  void letCutoversEnd() {
    blockers.forEach(blocker -> Jdbc.execute(blocker, "ROLLBACK"));
    blockers.clear();
    cluster.kubectl(
        "delete --ignore-not-found validatingadmissionpolicybinding,validatingadmissionpolicy %s",
        namespace);
  }

  /** Lifts the throttle, and judges each migration or split once it has completed. */
  void finish(ClusterWork... works) {
    letCutoversEnd();
    for (ClusterWork work : works) {
      work.edit("{throttle: null}");
    }
    for (ClusterWork work : works) {
      work.awaitPhase("Completed");
      if (work.isMove()) {
        assertThat(mysql.tables(1, work.application().database())).doesNotContain("orders");
        work.application().assertRecordIsOn(2, 3);
      } else {
        assertThat(idType(1, work)).isEqualTo("bigint");
        work.application().assertRecordIsOn(1);
      }
    }
  }

  String idType(int server, ClusterWork work) {
    return mysql
        .query(
            server,
            "SELECT data_type FROM information_schema.columns WHERE table_schema = '%s' AND"
                + " table_name = 'orders' AND column_name = 'id'",
            work.application().database())
        .get(0);
  }

  /** Removes the finalizers too, so that a scenario that has failed does not hold up the next. */
  @Override
  public void close() {
    letCutoversEnd();
    cluster.kubectl("delete pods -l role=application --wait=false -n %s", MySqlPods.NAMESPACE);
    cluster.kubectl("delete namespace %s --ignore-not-found --wait=false", namespace);
    for (String work :
        cluster
            .tool(
                "kubectl",
                "get schemamigrations,shardmoves,backups,restores -o name -n " + namespace)
            .run()
            .out()
            .lines()
            .toList()) {
      cluster
          .tool(
              "kubectl",
              "patch %s -n %s --type=merge -p {\"metadata\":{\"finalizers\":null}}"
                  .formatted(work, namespace))
          .run();
    }
  }
}
