package io.tablewright.compatibility;

import static io.tablewright.compatibility.PinCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.compatibility.PinScenario.RunBy;
import io.tablewright.compatibility.PinScenario.Stop;
import io.tablewright.compatibility.PinScenario.Then;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** Takes one loaded fixture to its end with today's build, and judges the result. */
final class FixtureUpgrade {
  private final Fixture fixture;
  private final PinScenario scenario;
  private final PackagedBuild build;
  private final PinCluster cluster;
  private final PinDatabases mysql;
  private final Path stateHome;
  private final ScenarioTwin twin;

  FixtureUpgrade(
      Fixture fixture,
      PackagedBuild build,
      PinCluster cluster,
      PinDatabases mysql,
      Path stateHome) {
    this.fixture = fixture;
    this.build = build;
    this.cluster = cluster;
    this.mysql = mysql;
    this.stateHome = stateHome;
    scenario = fixture.scenario();
    twin = new ScenarioTwin(scenario, mysql);
  }

  /** Loads the fixture, and does what happens while no operator runs. */
  void prepare() {
    fixture.load(mysql, cluster, stateHome);
    if (scenario.stop() == Stop.CUTOVER) {
      twin.assertRefusesWrites(scenario.source());
    } else {
      twin.write("writesBeforeUpgrade", scenario.stop() == Stop.COMPLETED);
    }
    if (scenario.then() == Then.CANCEL) {
      cluster.editSpec(scenario.manifest("{}"), "{cancel: true}");
    }
  }

  void run() {
    if (scenario.runBy() == RunBy.COMMAND_LINE) {
      runCommandLine();
      return;
    }
    JsonNode work = scenario.manifest("{}");
    switch (scenario.then()) {
      case FINISH, FINISH_WITH_UNREADABLE_CHECKPOINT -> finish(work);
      case CANCEL -> cancel(work);
      case REVERT -> revert(work);
      case EXPIRE -> expire(work);
    }
    if (scenario.runBy() == RunBy.OPERATOR) {
      assertApprovalStillMatches(work);
    }
  }

  private void finish(JsonNode work) {
    cluster.editSpec(work, "{cutover: {hold: false}, throttle: {maxRowsPerSecond: 0}}");
    if (scenario.runBy() == RunBy.WORKER) {
      build.startOperatorWithWorkers(cluster);
      build.startWorker(cluster, cluster.workerConfigMaps().get(0));
    }
    JsonNode status = cluster.awaitPhase(work, "Completed").get("status");
    assertFinished(status);
    if (scenario.runBy() == RunBy.WORKER) {
      eventually(() -> assertThat(cluster.workerConfigMaps()).isEmpty());
    }
    if (scenario.isMove()) {
      twin.assertRefusesWrites(scenario.source());
      assertRoutingIsAsReleased();
    }
  }

  private void assertFinished(JsonNode status) {
    assertSameWork(status);
    // Without a usable checkpoint, copied rows are verified again, which counts as a resync.
    assertThat(status.at("/progress/resyncs").asInt(-1))
        .as("resyncs")
        .isEqualTo(scenario.then() == Then.FINISH_WITH_UNREADABLE_CHECKPOINT ? 1 : 0);
    assertThat(status.at("/progress/mismatches").asInt(-1)).as("repaired rows").isZero();
    twin.write("writesAfterUpgrade", true);
    twin.assertChanged();
  }

  private void assertSameWork(JsonNode status) {
    assertThat(status.path("change").asText()).isEqualTo(fixture.pin("statusChange"));
    assertThat(status.at("/plan/hash").asText()).isEqualTo(fixture.pin("planHash"));
    assertLedgerHasOnlyThePinnedWork();
  }

  private void assertLedgerHasOnlyThePinnedWork() {
    assertThat(mysql.ledger(scenario.source()))
        .containsExactly(List.of(fixture.pin("workId"), fixture.pin("ledgerChange")));
  }

  private void cancel(JsonNode work) {
    cluster.awaitPhase(work, "Cancelled");
    twin.write("writesAfterUpgrade", false);
    twin.assertUnchanged();
    assertThat(twin.workTables()).isEmpty();
    scenario.targets().forEach(target -> assertThat(mysql.tables(target)).isEmpty());
  }

  private void revert(JsonNode work) {
    cluster.editSpec(work, "{revert: true}");
    JsonNode status = cluster.awaitPhase(work, "Reverted").get("status");
    // A revert follows the binlog from the position that the ledger has for the cutover.
    assertThat(status.at("/progress/resyncs").asInt(-1))
        .as("resyncs")
        .isEqualTo(fixture.hasCompressedJournal() ? 1 : 0);
    twin.write("writesAfterUpgrade", false);
    twin.assertUnchanged();
    if (scenario.isMove()) {
      assertThat(routing().findValuesAsText("database")).containsOnly(scenario.source());
    }
  }

  /** The resource is deleted first, so that only the ledger says what to remove, and when. */
  private void expire(JsonNode work) {
    cluster.delete(work);
    boolean purges = scenario.change().has("sourceAfterExpiry");
    String tenantRows =
        "SELECT id FROM %1$s.shops WHERE id = 7 UNION ALL SELECT id FROM %1$s.orders WHERE shop_id = 7"
            .formatted(scenario.source());
    Supplier<List<String>> retained = () -> purges ? mysql.column(tenantRows) : twin.workTables();
    assertThat(retained.get()).as("what is retained").isNotEmpty();
    fixture.setAge(mysql, Duration.ofHours(25));
    eventually(() -> assertThat(retained.get()).as("what is retained").isEmpty());
    if (purges) {
      twin.assertPurged();
    }

    List<String> tables = tableIds();
    cluster.create(approvedManifest("{}"));
    JsonNode status = cluster.awaitPhase(work, "Completed").get("status");
    assertThat(status.path("change").asText()).isEqualTo(fixture.pin("statusChange"));
    assertLedgerHasOnlyThePinnedWork();
    assertThat(tableIds()).as("the tables after applying completed work again").isEqualTo(tables);
    twin.write("writesAfterUpgrade", true);
    twin.assertChanged();
  }

  /** InnoDB gives a table a new id when it is copied or rebuilt. */
  private List<String> tableIds() {
    return mysql.column(
        "SELECT CONCAT(NAME, ' ', TABLE_ID) FROM information_schema.INNODB_TABLES WHERE SUBSTRING_INDEX(NAME, '/', 1) IN ('%s') ORDER BY 1"
            .formatted(String.join("', '", scenario.databases())));
  }

  private ObjectNode approvedManifest(String controls) {
    ObjectNode manifest = scenario.manifest(controls);
    manifest
        .withObject("/spec/approval")
        .put("required", true)
        .put("plan", fixture.pin("planHash"));
    return manifest;
  }

  /** Resumed work may take its plan from the ledger, so this plans the change from nothing. */
  private void assertApprovalStillMatches(JsonNode work) {
    cluster.delete(work);
    JsonNode routing = cluster.get("ConfigMap", scenario.namespace(), scenario.routingConfigMap());
    if (!routing.isMissingNode()) {
      cluster.delete(routing);
    }
    mysql.createUnchanged(scenario);
    cluster.create(approvedManifest("{cutover: {hold: true}}"));
    JsonNode status =
        cluster
            .awaitStatus(work, "planned", now -> !now.at("/plan/hash").asText().isEmpty())
            .get("status");
    assertThat(status.at("/plan/hash").asText()).isEqualTo(fixture.pin("planHash"));
    assertSameWork(cluster.awaitPhase(work, "AwaitingCutover").get("status"));
    cluster.delete(work);
    scenario.prerequisites(mysql.port()).forEach(cluster::delete);
  }

  private JsonNode routing() {
    return routingIn(cluster.get("ConfigMap", scenario.namespace(), scenario.routingConfigMap()));
  }

  private static JsonNode routingIn(JsonNode configMap) {
    return PinFiles.parse(configMap.at("/data/routing.json").asText());
  }

  /** Compares with what the release published for the same move. Fields may have been added. */
  private void assertRoutingIsAsReleased() {
    Path release = fixture.folder().getParent().getParent();
    Fixture completed =
        PinScenario.readAll(release.resolve("scenarios.yaml")).stream()
            .filter(other -> other.change().equals(scenario.change()))
            .filter(other -> other.stop() == Stop.COMPLETED)
            .map(other -> Fixture.of(release, other))
            .findFirst()
            .orElseThrow();
    List<ObjectNode> resources = completed.recordedResources();
    String released =
        routingIn(resources.get(resources.size() - 1))
            .toString()
            .replace(completed.scenario().name(), scenario.name())
            .replace(completed.scenario().source(), scenario.source())
            .replace(":" + completed.pin("port"), ":" + mysql.port());
    assertThat(PinFiles.leaves(routing()))
        .containsAllEntriesOf(PinFiles.leaves(PinFiles.parse(released)));
  }

  private void runCommandLine() {
    if (scenario.then() == Then.FINISH) {
      // The same command as before. Only the edit in the state folder releases its hold.
      runCommand("--hold", "--set", PinScenario.COMMAND_LINE_THROTTLE);
      assertFinished(storedStatus());
      return;
    }
    List<String> tables = tableIds();
    runCommand();
    assertLedgerHasOnlyThePinnedWork();
    assertThat(tableIds()).as("the tables after running completed work again").isEqualTo(tables);
    twin.assertChanged();
    runCommand("--revert");
    twin.write("writesAfterUpgrade", false);
    twin.assertUnchanged();
  }

  private void runCommand(String... options) {
    build.commandLine(stateHome, scenario.runCommand(mysql.port(), options)).succeeds();
  }

  private JsonNode storedStatus() {
    List<Path> files = PinFiles.find(stateHome, "resource.json");
    assertThat(files).as("the loaded state folder, and no other").hasSize(1);
    return PinFiles.parse(PinFiles.read(files.get(0))).get("status");
  }
}
