package io.tablewright.cluster;

import static io.tablewright.cluster.ClusterScenario.HELD;
import static io.tablewright.cluster.ClusterScenario.SLOW_COPY;
import static io.tablewright.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Pod;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The chart and the image in a cluster with a kubelet. dev/cluster runs these by their names. */
@EnabledIfSystemProperty(named = "cluster.kubeconfig", matches = ".+")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class) // Neighbours share a rollout.
class ClusterIT {
  private static TestCluster cluster;
  private static InstalledChart chart;
  private static MySqlPods mysql;
  private ClusterScenario scenario;

  @BeforeAll
  static void startServers() {
    cluster = new TestCluster();
    chart = new InstalledChart(cluster);
    mysql = new MySqlPods(cluster);
  }

  @AfterAll
  static void removeEverything() throws Exception {
    // The chart goes last: without the operator, a namespace with work in it could not be deleted.
    try (TestCluster _cluster = cluster;
        InstalledChart _chart = chart) {
      if (mysql != null) {
        mysql.close();
      }
    }
  }

  @BeforeEach
  void createNamespace(TestInfo test) {
    System.out.println("==> " + test.getDisplayName());
    scenario = new ClusterScenario(cluster, mysql);
  }

  @AfterEach
  void noContainerHasFailedByItself(TestInfo test) throws IOException {
    try (ClusterScenario _scenario = scenario) {
      chart.saveLogs();
      Files.writeString(
          TestCluster.LOGS.resolve(test.getTestMethod().orElseThrow().getName() + ".txt"),
          cluster.kubectl("get pods,jobs,events -A -o wide")
              + cluster
                  .tool("kubectl", "get tablewright -o yaml -n " + scenario.namespace)
                  .run()
                  .out());
      assertThat(chart.takeFailures()).isEmpty();
    }
  }

  @Test
  @Order(10)
  void migrationAndSplit() {
    chart.installWithDefaults();
    assertThat(chart.leader().getSpec().getContainers().get(0).getResources().getLimits())
        .containsKey("memory");
    ApplicationPod application = scenario.routedApplication(100_000);
    scenario.migration(application, "").awaitPhase("Completed");
    ClusterWork split = scenario.split(application, "");
    scenario.finish(split);
    assertThat(List.of(scenario.idType(2, split), scenario.idType(3, split)))
        .containsOnly("bigint");
  }

  @Test
  @Order(11)
  void backupInWorker() {
    String claim = chart.createBackupVolume();
    chart.install(
        "workers.enabled=true", "backups.volume.persistentVolumeClaim.claimName=" + claim);
    ClusterWork backup = scenario.backup();
    backup.awaitPhase("Streaming");
    Pod victim = chart.pods("worker").get(0);
    kill(victim);
    backup.application().assertRecordIsOn(1);
    backup.awaitRestorePointAfter(Instant.now());
    backup.edit("{follow: null}");
    backup.awaitPhase("Completed");

    scenario.restore(backup).awaitPhase("Completed");
    String database = backup.application().database();
    assertThat(mysql.rows(2, database + ".orders"))
        .isNotEmpty()
        .isEqualTo(mysql.rows(1, database + ".orders"));
    eventually("the workers are collected", () -> assertThat(chart.workerObjects()).isEmpty());
    assertThat(chart.takeFailures()).isEqualTo(Map.of(name(victim), "Error 137"));
  }

  @Test
  @Order(2)
  void leaderKilled() {
    chart.install();
    survives(
        () -> {
          Pod leader = chart.leader();
          kill(leader);
          eventually(
              "the kubelet has seen it die",
              () ->
                  assertThat(
                          cluster
                              .pod(InstalledChart.NAMESPACE, leader.getMetadata().getName())
                              .getStatus()
                              .getContainerStatuses()
                              .get(0)
                              .getRestartCount())
                      .isPositive());
          cluster.client.resource(leader).delete();
          awaitLeaderOtherThan(leader);
        },
        1);
  }

  @Test
  @Order(3)
  void leaderEvicted() {
    chart.install();
    survives(
        () -> {
          Pod leader = chart.leader();
          Pod standby =
              chart.pods("operator").stream()
                  .filter(pod -> !name(pod).equals(name(leader)))
                  .findAny()
                  .orElseThrow();
          assertThat(cluster.client.pods().resource(leader).evict()).isTrue();
          assertThat(evictOnce(standby).err()).contains("disruption budget");
          awaitLeaderOtherThan(leader);
        },
        0);
  }

  @Test
  @Order(1)
  void upgradeFromLastRelease() {
    chart.installLastRelease();
    survives(chart::install, 0);
  }

  /** Disrupts a migration and a split in mid-copy, and another of each inside its cutover. */
  private void survives(Runnable disruption, int killedPods) {
    ClusterWork lockingMigration = scenario.migration(HELD);
    ClusterWork fencedSplit = scenario.split(HELD);
    ClusterWork copyingMigration = scenario.migration(SLOW_COPY).inMidCopy();
    ClusterWork copyingSplit = scenario.split(SLOW_COPY).inMidCopy();
    scenario.stopInCutover(fencedSplit);
    scenario.stopInCutover(lockingMigration);

    disruption.run();

    for (ClusterWork work : List.of(copyingMigration, copyingSplit)) {
      eventually(
          work.name() + " has resumed", () -> assertThat(work.eventReasons()).contains("Resumed"));
      assertThat(work.phase()).isEqualTo("Copying");
    }
    assertThat(List.of(lockingMigration.phase(), fencedSplit.phase())).doesNotContain("Completed");
    scenario.finish(lockingMigration, fencedSplit, copyingMigration, copyingSplit);
    assertThat(copyingMigration.eventReasons()).doesNotContain("Resync");
    assertThat(copyingSplit.eventReasons()).doesNotContain("Resync");
    assertThat(chart.takeFailures().values())
        .containsExactlyElementsOf(Collections.nCopies(killedPods, "Error 137"));
  }

  @Test
  @Order(7)
  void workerKilled() {
    chart.install("workers.enabled=true");
    ClusterWork migration = scenario.migration(SLOW_COPY).inMidCopy();
    Pod victim = chart.pods("worker").get(0);
    ClusterWork split = scenario.split(SLOW_COPY).inMidCopy();
    assertThat(chart.workerObjects()).filteredOn(object -> object.startsWith("job")).hasSize(2);

    List<String> before = chart.pods("worker").stream().map(ClusterIT::name).toList();

    kill(victim);

    eventually(
        "one worker is replaced",
        () ->
            assertThat(chart.pods("worker"))
                .filteredOn(pod -> pod.getStatus().getPhase().equals("Running"))
                .map(ClusterIT::name)
                .hasSize(2)
                .doesNotContain(name(victim))
                .containsAnyElementsOf(before));

    eventually(
        "the migration has resumed",
        () -> assertThat(migration.eventReasons()).contains("Resumed"));
    scenario.finish(migration, split);

    eventually("the workers are collected", () -> assertThat(chart.workerObjects()).isEmpty());
    assertThat(chart.takeFailures()).isEqualTo(Map.of(name(victim), "Error 137"));
  }

  @Test
  @Order(4)
  void moveBehindServices() {
    chart.install();
    ClusterWork byName =
        scenario.moveBehindService(
            "spec: {type: ExternalName, externalName: %s, ports: [{port: 3306}]}"
                .formatted(MySqlPods.host(1)),
            MySqlPods.host(2));
    ClusterWork byAddress =
        scenario.moveBehindService(
            """
            spec: {ports: [{port: 3306}]}
            ---
            apiVersion: discovery.k8s.io/v1
            kind: EndpointSlice
            metadata: {name: NAME-source, labels: {kubernetes.io/service-name: NAME}}
            addressType: IPv4
            ports: [{name: "", port: 3306}]
            endpoints: [{addresses: [%s]}]
            """
                .formatted(mysql.podAddress(1)),
            mysql.podAddress(2));
    byName.awaitPhase("Completed");
    byAddress.awaitPhase("Completed");
    // The cluster's DNS cache decides how long an ExternalName takes.
    byName.application().assertRecordIsOn(2);
    assertThat(byAddress.application().assertRecordIsOn(2)).isLessThan(Duration.ofSeconds(5));
  }

  @Test
  @Order(6)
  void uninstall() {
    resumesAfterReinstalling();
  }

  @Test
  @Order(9)
  void uninstallWithWorkers() {
    resumesAfterReinstalling("workers.enabled=true");
  }

  private void resumesAfterReinstalling(String... values) {
    chart.install(values);
    ClusterWork migration = scenario.migration(SLOW_COPY).inMidCopy();
    ClusterWork split = scenario.split(SLOW_COPY).inMidCopy();

    chart.uninstall();

    assertThat(chart.workerObjects()).isEmpty();
    assertThat(
            cluster.kubectl(
                "get clusterroles,clusterrolebindings -o name -l"
                    + " app.kubernetes.io/name=tablewright"))
        .isEmpty();
    eventually(
        "MySQL has no connection of Tablewright's",
        () ->
            assertThat(
                    mysql.query(
                        1,
                        "SELECT id FROM performance_schema.processlist WHERE user = 'tablewright'"))
                .isEmpty());
    chart.install(values);
    scenario.finish(migration, split);
    assertThat(migration.eventReasons()).contains("Resumed");
    assertThat(split.eventReasons()).contains("Resumed");
  }

  @Test
  @Order(5)
  void namespaceDeleted() {
    cleansUpWithItsNamespace();
  }

  @Test
  @Order(8)
  void namespaceDeletedWithWorkers() {
    cleansUpWithItsNamespace("workers.enabled=true");
  }

  private void cleansUpWithItsNamespace(String... values) {
    chart.install(values);
    ClusterWork migration = scenario.migration(SLOW_COPY).inMidCopy();
    ClusterWork split = scenario.split(SLOW_COPY).inMidCopy();
    assertThat(tablesBesideTheLedger(1, migration)).hasSizeGreaterThan(3);
    assertThat(tablesBesideTheLedger(2, split)).isNotEmpty();

    cluster.deleteNamespace(scenario.namespace);

    for (ClusterWork work : List.of(migration, split)) {
      assertThat(tablesBesideTheLedger(1, work))
          .containsExactly("countries", "customers", "orders");
      assertThat(tablesBesideTheLedger(2, work)).isEmpty();
      assertThat(tablesBesideTheLedger(3, work)).isEmpty();
      assertThat(scenario.idType(1, work)).isEqualTo("int");
      work.application().assertRecordIsOn(1);
    }
    eventually("the workers are collected", () -> assertThat(chart.workerObjects()).isEmpty());
  }

  private static List<String> tablesBesideTheLedger(int server, ClusterWork work) {
    return mysql.tables(server, work.application().database()).stream()
        .filter(table -> !table.matches("_tw_(work|markers|claims|fences)"))
        .toList();
  }

  /** The Java client would repeat a refused eviction until the budget allows it. */
  private static Tool.Result evictOnce(Pod pod) {
    return cluster
        .tool(
            "kubectl",
            "create -f - --raw /api/v1/namespaces/%s/pods/%s/eviction"
                .formatted(InstalledChart.NAMESPACE, name(pod)))
        .fed(
            "{\"apiVersion\": \"policy/v1\", \"kind\": \"Eviction\", \"metadata\": {\"name\": \"%s\"}}"
                .formatted(name(pod)))
        .run();
  }

  private static void kill(Pod pod) {
    cluster.kill(pod, MySqlPods.NAMESPACE);
  }

  private static void awaitLeaderOtherThan(Pod old) {
    eventually("another pod leads", () -> assertThat(name(chart.leader())).isNotEqualTo(name(old)));
  }

  private static String name(Pod pod) {
    return pod.getMetadata().getName();
  }
}
