package io.tablewright.compatibility;

import static io.tablewright.compatibility.PinCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.compatibility.PinScenario.Stop;
import io.tablewright.e2e.Relay;
import io.tablewright.testing.Tool;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Runs one scenario with a release, cuts the release off from MySQL at the scenario's stop, and
 * writes all that it has stored, unchanged, into the folder.
 */
record ScenarioRecorder(
    PinScenario scenario,
    PackagedBuild build,
    PinCluster cluster,
    PinDatabases mysql,
    Path folder) {
  private static final int ROWS_BEFORE_STOP = 3;

  void run(Path temporary) {
    mysql.createUnchanged(scenario);
    JsonNode status;
    int port;
    try (Relay relay = new Relay(mysql.port())) {
      port = relay.port();
      status =
          switch (scenario.runBy()) {
            case OPERATOR -> runOperator(relay);
            case WORKER -> runWorker(relay);
            case COMMAND_LINE -> runCommandLine(relay, temporary);
          };
    }
    // The statements that were on their way must end before the dump begins.
    eventually(
        () ->
            assertThat(
                    mysql.query(
                        "SELECT ID FROM performance_schema.processlist WHERE USER = 'tablewright' AND DB IN ('%s') AND COMMAND = 'Query'"
                            .formatted(String.join("', '", scenario.databases()))))
                .isEmpty());
    PinFiles.write(folder.resolve("databases.sql"), mysql.dump(scenario.databases()));
    List<String> work = mysql.ledger(scenario.source()).get(0);
    ObjectNode pins =
        PinFiles.YAML
            .createObjectNode()
            .put("workId", work.get(0))
            .put("ledgerChange", work.get(1))
            .put("statusChange", status.get("change").asText())
            .put("planHash", status.at("/plan/hash").asText())
            .put("port", port);
    PinFiles.write(folder.resolve("pins.json"), pins.toPrettyString() + "\n");
  }

  private String controls(boolean approvalRequired) {
    return "{approval: {required: %b}, cutover: {hold: %b}, throttle: {maxRowsPerSecond: %d}}"
        .formatted(
            approvalRequired,
            scenario.stop() != Stop.COMPLETED,
            scenario.stop() == Stop.COPYING ? 1 : 0);
  }

  private static boolean isInMidCopy(JsonNode status) {
    return status.path("phase").asText().equals("Copying")
        && status.at("/progress/rowsCopied").asInt() >= ROWS_BEFORE_STOP
        && status.has("checkpoint");
  }

  private JsonNode runOperator(Relay relay) {
    scenario.prerequisites(relay.port()).forEach(cluster::create);
    JsonNode work = cluster.create(scenario.manifest(controls(true)));
    JsonNode hash = cluster.awaitReason(work, "ApprovalRequired").at("/status/plan/hash");
    cluster.editSpec(work, "{approval: {plan: " + hash + "}}");
    JsonNode stopped =
        switch (scenario.stop()) {
          case COPYING -> cluster.awaitStatus(work, "in mid-copy", ScenarioRecorder::isInMidCopy);
          case HELD -> cluster.awaitPhase(work, "AwaitingCutover");
          case COMPLETED ->
              cluster.awaitStatus(work, "retaining", status -> status.has("retention"));
          case CUTOVER -> {
            cluster.awaitPhase(work, "AwaitingCutover");
            Relay.Trap trap = relay.trap(scenario.cutAt());
            cluster.editSpec(work, "{cutover: {hold: false}}");
            trap.awaitSprung();
            yield cluster.awaitPhase(work, "CuttingOver");
          }
        };
    List<JsonNode> resources = withPrerequisites(stopped, relay);
    relay.cut();
    JsonNode routing = cluster.get("ConfigMap", scenario.namespace(), scenario.routingConfigMap());
    if (!routing.isMissingNode()) {
      resources.add(routing);
    }
    PinFiles.write(folder.resolve("resources.yaml"), PinFiles.toYaml(resources));
    return stopped.get("status");
  }

  private List<JsonNode> withPrerequisites(JsonNode work, Relay relay) {
    List<JsonNode> resources = new ArrayList<>(List.of(work));
    scenario.prerequisites(relay.port()).forEach(each -> resources.add(cluster.get(each)));
    return resources;
  }

  /** The operator ends before the worker starts, so only the ConfigMap has the checkpoint. */
  private JsonNode runWorker(Relay relay) {
    scenario.prerequisites(relay.port()).forEach(cluster::create);
    JsonNode work = cluster.create(scenario.manifest(controls(false)));
    try (Tool.Running _operator = build.startOperatorWithWorkers(cluster)) {
      cluster.awaitReason(work, "WorkerUnavailable");
    }
    JsonNode configMap = cluster.workerConfigMaps().get(0);
    Supplier<JsonNode> report =
        () -> PinFiles.parse(cluster.get(configMap).at("/data/report").asText("{}"));
    try (Tool.Running _worker = build.startWorker(cluster, configMap)) {
      eventually(() -> assertThat(isInMidCopy(report.get())).as("%s", report.get()).isTrue());
    }
    PinFiles.write(
        folder.resolve("resources.yaml"),
        PinFiles.toYaml(withPrerequisites(cluster.get(work), relay)));
    PinFiles.write(folder.resolve("worker.yaml"), PinFiles.toYaml(List.of(cluster.get(configMap))));
    return report.get();
  }

  private JsonNode runCommandLine(Relay relay, Path state) {
    Supplier<JsonNode> stored =
        () ->
            PinFiles.find(state, "resource.json").stream()
                .findFirst()
                .map(file -> PinFiles.parse(PinFiles.read(file)))
                .orElseGet(PinFiles.YAML::createObjectNode);
    if (scenario.stop() == Stop.COMPLETED) {
      build.commandLine(state, scenario.runCommand(relay.port())).succeeds();
    } else {
      List<String> command =
          scenario.runCommand(relay.port(), "--hold", "--set", PinScenario.COMMAND_LINE_THROTTLE);
      try (Tool.Running _run = build.start(build.commandLine(state, command))) {
        eventually(() -> assertThat(isInMidCopy(stored.get().path("status"))).isTrue());
      }
      String name = stored.get().at("/metadata/name").asText();
      build.commandLine(state, List.of("cutover", "--local", name)).succeeds();
    }
    for (Path file : PinFiles.find(state, ".json")) {
      PinFiles.write(folder.resolve("state").resolve(state.relativize(file)), PinFiles.read(file));
    }
    return stored.get().get("status");
  }
}
