package io.tablewright.cluster;

import static io.tablewright.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.Tool;
import java.time.Duration;
import java.util.regex.Pattern;

/** A pod that runs dev/lib/OrderWriter.java, whose record of its commits judges a scenario. */
record ApplicationPod(TestCluster cluster, String database) {
  /** Starts the pod. OrderWriter explains {@code follow}. */
  void start(String host, String follow) {
    cluster.apply(
        MySqlPods.NAMESPACE,
        """
        apiVersion: v1
        kind: Pod
        metadata: {name: %s, labels: {role: application}}
        spec:
          restartPolicy: Never
          terminationGracePeriodSeconds: 1
          containers:
            - name: writer
              image: %s:%s
              command: [java, -Xmx256m, -XX:TieredStopAtLevel=1, -XX:+UseSerialGC, -cp, "/app/lib/main/*:/app/lib/boot/*:/writer/tablewright-client.jar", /writer/OrderWriter.java]
              args: [%s, "3306", %s, %s, "50", /tmp/stop]
              env: [{name: KUBERNETES_REQUEST_TIMEOUT, value: "120000"}]
              volumeMounts: [{name: writer, mountPath: /writer}]
          volumes: [{name: writer, configMap: {name: writer}}]
        """
            .formatted(database, TestCluster.IMAGE, TestCluster.TAG, host, database, follow));
  }

  private String log() {
    return cluster.client.pods().inNamespace(MySqlPods.NAMESPACE).withName(database).getLog();
  }

  private String phase() {
    return cluster.pod(MySqlPods.NAMESPACE, database).getStatus().getPhase();
  }

  void awaitWriting() {
    eventually(
        "the application of " + database + " has started",
        () -> assertThat(phase().equals("Failed") || log().contains("Writing.")).isTrue());
    assertThat(phase()).as(log()).isEqualTo("Running");
  }

  /**
   * Stops the writes, and asserts that these servers, which it now uses, hold just its record.
   * Returns the longest time that one write took.
   */
  Duration assertRecordIsOn(Integer... servers) {
    assertThat(phase()).as(log()).isEqualTo("Running");

    Tool.Result stop =
        cluster
            .tool(
                "kubectl",
                "exec -n %s %s -- touch /tmp/stop".formatted(MySqlPods.NAMESPACE, database))
            .run();
    // The container may end, and take touch with it, as soon as the file exists.
    assertThat(stop.code()).as(stop.err()).isIn(0, 137);
    String report = cluster.awaitSuccess(MySqlPods.NAMESPACE, database);
    System.out.print(report.substring(report.indexOf("The shard ")));
    assertThat(report).contains(" 0 are missing and 0 wrong");
    assertThat(
            Pattern.compile("on server (\\d+)")
                .matcher(report)
                .results()
                .map(match -> Integer.valueOf(match.group(1))))
        .containsExactly(servers);
    return Duration.ofMillis(
        Long.parseLong(report.replaceFirst("(?s).*The longest write took (\\d+) ms.*", "$1")));
  }
}
