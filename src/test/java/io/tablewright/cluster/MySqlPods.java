package io.tablewright.cluster;

import static io.tablewright.cluster.TestCluster.eventually;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Tool;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Three MySQL servers, each a pod behind a Service, with the server ids 1 to 3. The applications
 * run in their namespace too, so that they outlive the namespace of a scenario.
 */
final class MySqlPods implements AutoCloseable {
  static final String NAMESPACE = "tablewright-test-mysql";
  static final List<Integer> SERVERS = List.of(1, 2, 3);

  private final TestCluster cluster;
  private final Map<Integer, Connection> connections = new HashMap<>();
  private final List<Tool.Running> forwards = new ArrayList<>();

  MySqlPods(TestCluster cluster) {
    this.cluster = cluster;
    cluster.createNamespace(NAMESPACE, "privileged");
    cluster.kubectl(
        "create configmap writer -n %s --from-file=dev/lib/OrderWriter.java"
            + " --from-file=client/target/tablewright-client.jar",
        NAMESPACE);
    for (int server : SERVERS) {
      cluster.apply(
          NAMESPACE,
          """
          apiVersion: v1
          kind: Pod
          metadata: {name: mysql-%1$d, labels: {server: "%1$d"}}
          spec:
            terminationGracePeriodSeconds: 1
            containers:
              - name: mysql
                image: localhost/mysql:8.4
                args: [--server-id=%1$d, --skip-name-resolve, --local-infile=ON, --max-connections=400]
                env: [{name: MYSQL_ROOT_PASSWORD, value: %2$s}]
                readinessProbe: {tcpSocket: {port: 3306}, periodSeconds: 2}
                volumeMounts: [{name: data, mountPath: /tmp}]
            volumes: [{name: data, emptyDir: {}}]
          ---
          apiVersion: v1
          kind: Service
          metadata: {name: mysql-%1$d}
          spec: {selector: {server: "%1$d"}, ports: [{port: 3306}]}
          """
              .formatted(server, MySqlServer.PASSWORD));
    }
    eventually(
        "MySQL is ready",
        () ->
            cluster
                .tool("kubectl", "wait --for=condition=Ready pods --all -n " + NAMESPACE)
                .succeeds());
    for (int server : SERVERS) {
      connections.put(server, connect(server));
      execute(server, TestCluster.read("dev/lib/demo-server.sql") + "DROP DATABASE shop");
    }
  }

  static String host(int server) {
    return "mysql-%d.%s.svc.cluster.local".formatted(server, NAMESPACE);
  }

  String podAddress(int server) {
    return cluster.pod(NAMESPACE, "mysql-" + server).getStatus().getPodIP();
  }

  /**
   * Connects as root. Each connection has its own tunnel, because kubectl ends one that is reset.
   */
  Connection connect(int server) {
    int port = MySqlServer.freePort();
    Tool.Running forward =
        cluster
            .tool(
                "kubectl",
                "port-forward -n %s mysql-%d --address=127.0.0.1 %d:3306"
                    .formatted(NAMESPACE, server, port))
            .start();
    forwards.add(forward);
    forward.awaitOutput("Forwarding from");
    return Jdbc.connect(port, "root", "");
  }

  /** Creates the database on every server, and fills it on the first. */
  void createShop(String database, int orders) {
    for (int server : SERVERS) {
      execute(
          server,
          "CREATE DATABASE %1$s; GRANT ALL ON %1$s.* TO tablewright, application"
              .formatted(database));
    }
    execute(
        1,
        "USE %s; SET @orders = %d;\n%s"
            .formatted(database, orders, TestCluster.read("dev/lib/demo-shop.sql").strip()));
  }

  private void execute(int server, String script) {
    Jdbc.execute(connections.get(server), script);
  }

  /** The first column of each row. */
  List<String> query(int server, String format, Object... values) {
    return Jdbc.query(connections.get(server), format.formatted(values)).stream()
        .map(row -> row.get(0))
        .toList();
  }

  List<List<String>> rows(int server, String table) {
    return Jdbc.query(connections.get(server), "SELECT * FROM " + table + " ORDER BY id");
  }

  List<String> tables(int server, String database) {
    return query(server, "SHOW TABLES FROM %s", database);
  }

  @Override
  public void close() {
    forwards.forEach(Tool.Running::close);
    cluster.deleteNamespace(NAMESPACE);
  }
}
