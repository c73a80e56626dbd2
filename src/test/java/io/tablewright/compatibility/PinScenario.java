package io.tablewright.compatibility;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.testing.MySqlServer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One entry of {@code scenarios.yaml}: the state in which a release leaves some work, and what
 * today's build must then do with it.
 *
 * @param cutAt for {@link Stop#CUTOVER}, a regular expression for the statement at which the
 *     connections are cut
 * @param change the entry under {@code changes}. Its {@code equivalent} holds the plain statements
 *     that turn a twin of the source into the expected result
 * @param file the whole file
 */
record PinScenario(
    String name, RunBy runBy, Stop stop, String cutAt, Then then, JsonNode change, JsonNode file) {
  static final String NAMESPACE = "pins";
  static final String WORKER_NAMESPACE = "pins-workers";

  /** Slow enough to stop a run in mid-copy. The command that resumes it must be the same. */
  static final String COMMAND_LINE_THROTTLE = "throttle.maxRowsPerSecond=3";

  enum RunBy {
    OPERATOR,
    WORKER,
    COMMAND_LINE
  }

  enum Stop {
    COPYING,
    HELD,
    CUTOVER,
    COMPLETED
  }

  enum Then {
    FINISH,
    /** Shows that the tests notice a checkpoint that was not used. */
    FINISH_WITH_UNREADABLE_CHECKPOINT,
    CANCEL,
    REVERT,
    /** Lets the retention end, then deletes the resource and applies it again. */
    EXPIRE
  }

  static List<PinScenario> readAll(Path path) {
    JsonNode file = PinFiles.parse(PinFiles.read(path));
    return file.get("scenarios")
        .valueStream()
        .map(
            entry ->
                new PinScenario(
                    entry.get("name").asText(),
                    RunBy.valueOf(entry.path("runBy").asText("OPERATOR")),
                    Stop.valueOf(entry.get("stop").asText()),
                    entry.path("cutAt").asText(),
                    Then.valueOf(entry.get("then").asText()),
                    file.get("changes").get(entry.get("change").asText()),
                    file))
        .toList();
  }

  /** The same change under another name, and so in other databases. */
  PinScenario named(String other) {
    return new PinScenario(other, runBy, stop, cutAt, then, change, file);
  }

  String kind() {
    return change.get("kind").asText();
  }

  boolean isMove() {
    return kind().equals("ShardMove");
  }

  String namespace() {
    return runBy == RunBy.WORKER ? WORKER_NAMESPACE : NAMESPACE;
  }

  String source() {
    return name.replace('-', '_');
  }

  List<String> targets() {
    return IntStream.range(0, change.path("targetRanges").size())
        .mapToObj(shard -> source() + "_s" + shard)
        .toList();
  }

  List<String> databases() {
    return Stream.concat(Stream.of(source()), targets().stream()).toList();
  }

  /** A list of statements, from the change or else from the top of the file. */
  List<String> statements(String key) {
    return (change.has(key) ? change : file).path(key).valueStream().map(JsonNode::asText).toList();
  }

  List<String> setup() {
    return Stream.concat(statements("setup").stream(), statements("moreSetup").stream()).toList();
  }

  /** The Keyspaces, and the ConfigMap of a declared schema. */
  List<ObjectNode> prerequisites(int port) {
    List<ObjectNode> resources = new ArrayList<>();
    resources.add(keyspace(name, List.of(source()), port));
    if (isMove()) {
      ObjectNode target = keyspace(name + "-to", targets(), port);
      for (int shard = 0; shard < targets().size(); shard++) {
        target
            .withObject("/spec/shards/" + shard)
            .set("keyRange", change.get("targetRanges").get(shard));
      }
      if (change.has("sharding")) {
        target.withObject("/spec").set("sharding", change.get("sharding"));
      }
      resources.add(target);
    }
    if (change.has("schemaFiles")) {
      resources.add(resource("v1", "ConfigMap", name).set("data", change.get("schemaFiles")));
    }
    return resources;
  }

  /** TLS is off, so that a relay can see the statements. */
  private ObjectNode keyspace(String keyspace, List<String> databases, int port) {
    ObjectNode spec = PinFiles.parse("{credentials: {secretName: mysql}, tls: {mode: Disabled}}");
    for (String database : databases) {
      spec.withArray("shards")
          .addObject()
          .put("name", "s" + databases.indexOf(database))
          .put("host", MySqlServer.HOST)
          .put("port", port)
          .put("database", database);
    }
    return resource("tablewright.io/v1", "Keyspace", keyspace).set("spec", spec);
  }

  /** The work as a user keeps it in git, with these controls in YAML. */
  ObjectNode manifest(String controls) {
    ObjectNode spec = change.get("spec").deepCopy();
    if (isMove()) {
      spec.putObject("from").put("keyspace", name);
      spec.putObject("to").put("keyspace", name + "-to");
      spec.putObject("routing").put("configMapName", routingConfigMap());
    } else {
      spec.put("keyspace", name);
    }
    if (change.has("schemaFiles")) {
      spec.putObject("schemaFrom").put("configMapName", name);
    }
    spec.setAll(PinFiles.parse(controls));
    // Many scenarios run at once, and none is about the load or the stall bound.
    spec.withObject("/cutover").put("maxStall", "60s");
    spec.withObject("/throttle").put("maxThreadsRunning", 1000);
    spec.withObject("/copy").put("threads", 1);
    return resource("tablewright.io/v1", kind(), name).set("spec", spec);
  }

  String routingConfigMap() {
    return name + "-routes";
  }

  private ObjectNode resource(String apiVersion, String kind, String resourceName) {
    return PinFiles.parse(
        "{apiVersion: %s, kind: %s, metadata: {namespace: %s, name: %s}}"
            .formatted(apiVersion, kind, namespace(), resourceName));
  }

  /** The command has no {@code --name}, so the work's name is derived from the statement. */
  List<String> runCommand(int port, String... options) {
    String login = "run -h %s -P %d -u tablewright -D %s --set cutover.maxStall=60s --sql";
    return Stream.of(
            List.of(login.formatted(MySqlServer.HOST, port, source()).split(" ")),
            List.of(change.at("/spec/sql").asText(), "--set", "throttle.maxThreadsRunning=1000"),
            List.of(options))
        .flatMap(List::stream)
        .toList();
  }
}
