package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.tablewright.common.Json;
import io.tablewright.operator.metrics.StepTimings;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.progress.JobListener;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Work that runs in Kubernetes Jobs. The test stands in for the Job controller and the kubelet. */
class WorkersIT {
  @AutoClose private final TestNamespace namespace = new TestNamespace();
  private final KubernetesClient admin = ApiServer.shared().client();
  private final HelmRelease chart =
      HelmRelease.watching(
          namespace,
          "workers.enabled=true",
          "hookHosts[0]=" + MySqlServer.HOST,
          "workers.nodeSelector.pool=batch",
          "workers.resources.requests.cpu=3");
  private final TestDatabase shop = namespace.database();
  private final Relay source = namespace.relay(shop);
  private final Writer writer = namespace.writer(shop, 3_000);
  private OperatorProcess operator = namespace.closeLater(chart.startLeader());

  private List<Job> jobs() {
    return admin.batch().v1().jobs().inNamespace(chart.namespace()).list().getItems();
  }

  private Job job() {
    return Eventually.passes(this::jobs, all -> assertThat(all).hasSize(1)).get(0);
  }

  private OperatorProcess startPod() {
    return namespace.closeLater(
        OperatorProcess.pod(
            chart.server(), chart.namespace(), job().getSpec().getTemplate().getSpec()));
  }

  private void assertEndsAndLeavesNothing(OperatorProcess worker) {
    assertThat(worker.awaitExit()).isZero();
    Eventually.holds(() -> assertThat(jobs()).isEmpty());
    assertThat(
            admin
                .configMaps()
                .inNamespace(chart.namespace())
                .withLabel("app.kubernetes.io/component")
                .list()
                .getItems())
        .isEmpty();
    assertThat(worker.log()).doesNotContain(MySqlServer.PASSWORD, "Waiting for the API server");
  }

  /**
   * Starts a worker and signals it at the trapped statement, which never reaches MySQL. TERM stands
   * for an eviction, and KILL for a lost node.
   */
  private void evictIn(String phase, String signal, AppliedResource work, Relay.Trap trap) {
    OperatorProcess worker = startPod();
    trap.awaitSprung();
    work.awaitPhase(phase);
    worker.signal(signal);
    source.cut();
    worker.awaitExit();
    source.restore();
    writer.awaitCommits(10);
  }

  @Test
  @Tag("slow")
  void aMigrationSurvivesAnEvictionInEachPhase() {
    namespace.keyspace("shop", shop);
    AppliedResource work = namespace.migration("widen", TestNamespace.WIDEN, TestNamespace.HOLD);
    assertThat(work.awaitReason("WorkerUnavailable")).contains(job().getMetadata().getName());
    var pod = job().getSpec().getTemplate().getSpec();
    assertThat(pod.getNodeSelector()).containsEntry("pool", "batch");
    assertThat(pod.getContainers().get(0).getResources().getRequests().get("cpu")).hasToString("3");
    assertThat(pod.getContainers().get(0).getImage())
        .isEqualTo(chart.pod().getContainers().get(0).getImage());
    PackagingIT.assertRestricted(chart.server(), chart.namespace(), pod);

    evictIn("Pending", "TERM", work, source.trap(EngineStatements.TAKEOVER));
    evictIn("Copying", "KILL", work, source.trap(EngineStatements::isChunk));
    evictIn("Streaming", "TERM", work, EngineStatements.beforeVerification(source, source));
    evictIn("Verifying", "KILL", work, source.trap(EngineStatements::isChunkChecksum));
    evictIn("AwaitingCutover", "TERM", work, source.delay(_request -> true, Duration.ZERO));
    work.edit("{cutover: {hold: false, maxStall: 20s}}");
    evictIn("CuttingOver", "KILL", work, source.trap(EngineStatements.RENAME));

    // A Job that has given up is replaced.
    String failed = job().getMetadata().getUid();
    String condition = "{type: %s, status: 'True', reason: BackoffLimitExceeded}";
    chart
        .server()
        .tool(
            "kubectl",
            "patch",
            "job",
            job().getMetadata().getName(),
            "-n",
            chart.namespace(),
            "--subresource=status",
            "--type=merge",
            "-p",
            "status: {startTime: '2026-01-01T00:00:00Z', conditions: [%s, %s]}"
                .formatted(condition.formatted("FailureTarget"), condition.formatted("Failed")))
        .succeeds();
    Eventually.holds(() -> assertThat(job().getMetadata().getUid()).isNotEqualTo(failed));
    OperatorProcess last = startPod();
    work.awaitReady();
    assertEndsAndLeavesNothing(last);
    assertThat(EndToEnd.idType(shop)).isEqualTo("bigint");
    assertThat(work.eventReasons())
        .contains("Resumed", "Completed")
        .doesNotContain("MismatchRepaired");
    writer.awaitCommits(10);
    writer.assertMatches(shop);
    assertThat(writer.errors()).isEmpty();
  }

  /** Returns how many durations of a migration's step the operator's histogram has. */
  private long timed(String step) {
    String series =
        "tablewright_%s_duration_seconds_count{kind=\"SchemaMigration\"} ".formatted(step);
    return Http.get("http://" + operator.metricsAddress() + "/metrics")
        .lines()
        .filter(line -> line.startsWith(series))
        .mapToLong(line -> Long.parseLong(line.substring(series.length())))
        .sum();
  }

  @Test
  void theTimingsOfSuccessiveWorkersAreCountedOnce() {
    namespace.keyspace("shop", shop);
    AppliedResource work = namespace.migration("widen", TestNamespace.WIDEN, TestNamespace.HOLD);
    work.awaitReason("WorkerUnavailable");
    var configMap =
        admin.configMaps().inNamespace(chart.namespace()).withName(job().getMetadata().getName());
    StepTimings ofEarlierWorker =
        StepTimings.of(JobListener.TimedStep.STALL, Duration.ofSeconds(1));
    configMap.edit(map -> map.edit().addToData("timings", Json.write(ofEarlierWorker)).build());
    OperatorProcess worker = startPod();
    work.awaitPhase("AwaitingCutover");
    assertThat(
            Json.read(configMap.get().getData().get("timings"), JsonNode.class)
                .at("/stall/sumMicros")
                .asLong())
        .isEqualTo(1_000_000);
    assertThat(timed("stall")).isOne();
    work.edit(TestNamespace.RELEASE).awaitReady();
    assertEndsAndLeavesNothing(worker);
    assertThat(worker.log())
        .contains("\"resource\":\"SchemaMigration " + namespace.name() + "/widen");
    assertThat(timed("chunk")).as("chunks").isPositive();
    assertThat(timed("sync")).as("syncs").isPositive();
    assertThat(timed("stall")).as("stalls").isGreaterThan(1);
  }

  @Test
  @Tag("slow")
  void aWorkerFinishesAMoveWithoutTheOperatorAndCanRevertIt() {
    namespace.keyspace("shop", shop);
    ShardLayout to = ShardLayout.of(namespace, "xxhash", "-80", "80-");
    to.applyAs(namespace, "shop-v2");
    AppliedResource move = namespace.move(TestNamespace.HOLD);
    OperatorProcess worker = startPod();
    move.awaitPhase("AwaitingCutover");

    operator.signal("TERM");
    operator.awaitExit();
    operator = namespace.closeLater(chart.startLeader());
    move.edit("{copy: {threads: 2}}").awaitPhase("AwaitingCutover");
    assertThat(worker.isAlive()).isTrue();
    assertThat(move.eventReasons()).doesNotContain("Resumed");

    operator.close();
    move.edit(TestNamespace.RELEASE);
    assertThat(worker.awaitExit()).isZero();
    assertThat(namespace.routes().at("/routes/0/shards")).hasSize(2);
    assertThat(move.text("/status/phase"))
        .as("only the operator writes status")
        .isEqualTo("AwaitingCutover");
    operator = namespace.closeLater(chart.startLeader());
    move.awaitReady();
    assertEndsAndLeavesNothing(worker);

    writer.reroute(to::owner);
    writer.awaitCommits(20);
    move.edit("{revert: true}");
    worker = startPod();
    move.awaitPhase("Reverted");
    assertEndsAndLeavesNothing(worker);
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aSilentWorkerIsReplacedAndAStartingWorkerHoldsItsServerSlot() {
    operator.close();
    chart.upgrade(
        "charts/tablewright",
        "crds.install=false",
        "pollInterval=300ms",
        "namespaces={" + namespace.name() + "}",
        "workers.enabled=true",
        "maxWorkPerServer=1",
        "env[0].name=TABLEWRIGHT_LEADER_ELECTION_LEASE_DURATION",
        "env[0].value=4s",
        "env[1].name=TABLEWRIGHT_LEADER_ELECTION_RENEW_DEADLINE",
        "env[1].value=3s",
        "env[2].name=TABLEWRIGHT_LEADER_ELECTION_RETRY_PERIOD",
        "env[2].value=300ms");
    operator = namespace.closeLater(chart.startLeader());
    namespace.keyspace("shop", shop);
    AppliedResource work = namespace.migration("widen", TestNamespace.WIDEN, TestNamespace.HOLD);
    work.awaitReason("WorkerUnavailable");
    AppliedResource other = namespace.migration("other", "CREATE TABLE other (id INT PRIMARY KEY)");
    other.awaitReason("ServerBusy");
    other.delete();
    other.awaitGone();

    OperatorProcess frozen = startPod();
    work.awaitPhase("AwaitingCutover");
    String lost = job().getMetadata().getUid();
    frozen.signal("STOP");
    work.edit(TestNamespace.RELEASE).awaitReason("WorkerUnavailable");
    Eventually.holds(() -> assertThat(job().getMetadata().getUid()).isNotEqualTo(lost));
    OperatorProcess next = startPod();
    work.awaitReady();
    assertEndsAndLeavesNothing(next);
    List<String> tables = shop.tables();
    frozen.signal("CONT");
    assertThat(frozen.awaitExit()).isZero();
    assertThat(shop.tables()).isEqualTo(tables);
    writer.assertMatches(shop);
  }

  @Test
  void theNewerOfTwoPodsTakesOverAndADeletionCleansUp() {
    namespace.keyspace("shop", shop);
    AppliedResource work = namespace.migration("widen", TestNamespace.WIDEN, TestNamespace.HOLD);
    OperatorProcess first = startPod();
    work.awaitPhase("AwaitingCutover");
    OperatorProcess second = startPod();
    assertThat(first.awaitExit()).isZero();
    work.edit("{suspend: true}").awaitReason("Suspended");
    work.delete();
    work.awaitGone();
    assertThat(second.awaitExit()).isZero();
    assertThat(jobs()).isEmpty();
    assertThat(shop.tables()).containsExactly("orders");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aWorkerCallsTheHooksAndItsSuccessorEndsItsAttempt() {
    HookReceiver receiver = namespace.closeLater(new HookReceiver());
    receiver.answers.put("/before", HookReceiver.NO_RESPONSE);
    namespace.secret("hooks", "{signingKey: " + HookReceiver.KEY + "}");
    namespace.keyspace("shop", shop);
    AppliedResource work =
        namespace.migration(
            "widen",
            TestNamespace.WIDEN,
            "hooks: {secretName: hooks, timeout: 5m, beforeFence: '%1$s/before', afterAbort: '%1$s/aborted', afterSwitch: '%1$s/switched'}, statusHook: {secretName: hooks, url: '%1$s/status'}"
                .formatted(receiver.url("")));
    OperatorProcess first = startPod();
    Eventually.holds(() -> assertThat(receiver.calls("/before")).isNotEmpty());
    first.signal("KILL");
    first.awaitExit();
    receiver.answers.remove("/before");

    OperatorProcess second = startPod();
    work.awaitReady();

    assertEndsAndLeavesNothing(second);
    assertThat(receiver.attempts("/aborted")).contains(receiver.attempts("/before").get(0));
    assertThat(receiver.attempts("/switched"))
        .hasSize(1)
        .doesNotContainAnyElementsOf(receiver.attempts("/aborted"));
    assertThat(receiver.states()).contains("Copying").endsWith("Completed");
    writer.assertMatches(shop);
  }
}
