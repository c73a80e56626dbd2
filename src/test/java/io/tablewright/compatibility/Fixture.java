package io.tablewright.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.compatibility.PinScenario.RunBy;
import io.tablewright.compatibility.PinScenario.Then;
import io.tablewright.testing.MySqlServer;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * What a release stored in one scenario, and the way to put it on new servers.
 *
 * <p>An upgrade keeps its servers, but a test has new ones. So whatever identifies the old servers
 * is replaced on loading: MySQL's port, UUID, start time and binlog position, and the resources'
 * UIDs and generations. Today's build then has no reason to distrust a checkpoint.
 */
record Fixture(PinScenario scenario, Path folder, JsonNode pins) {
  static Fixture of(Path release, PinScenario scenario) {
    Path folder = release.resolve("stored").resolve(scenario.name());
    return new Fixture(
        scenario, folder, PinFiles.parse(PinFiles.read(folder.resolve("pins.json"))));
  }

  String pin(String name) {
    return pins.get(name).asText();
  }

  /** The server's identity in a compressed journal is not replaced, so it counts as another. */
  boolean hasCompressedJournal() {
    return PinFiles.read(folder.resolve("databases.sql")).contains("'gzip:");
  }

  /** The resources as the release left them, the work first. */
  List<ObjectNode> recordedResources() {
    return PinFiles.parseAll(PinFiles.read(folder.resolve("resources.yaml")));
  }

  /** The state folder's resource, for a scenario of the command line. */
  Path recordedStateFile() {
    return PinFiles.find(folder, "resource.json").get(0);
  }

  void load(PinDatabases mysql, PinCluster cluster, Path stateHome) {
    UnaryOperator<String> adapt = adapterFor(mysql);
    mysql.load(adapt.apply(PinFiles.read(folder.resolve("databases.sql"))));
    mysql.grant(scenario);
    setAge(mysql, Duration.ZERO);
    if (scenario.runBy() == RunBy.COMMAND_LINE) {
      loadStateFolder(adapt, mysql.port(), stateHome);
      return;
    }
    List<JsonNode> created =
        PinFiles.parseAll(adapt.apply(PinFiles.read(folder.resolve("resources.yaml")))).stream()
            .map(cluster::create)
            .toList();
    if (scenario.runBy() == RunBy.WORKER) {
      String oldUid = recordedResources().get(0).at("/metadata/uid").asText();
      String newUid = created.get(0).at("/metadata/uid").asText();
      String configMap = adapt.apply(PinFiles.read(folder.resolve("worker.yaml")));
      assertThat(configMap).contains("tablewright-" + digest(oldUid));
      cluster.create(
          PinFiles.parse(
              configMap.replace(oldUid, newUid).replace(digest(oldUid), digest(newUid))));
    }
  }

  /** Makes completed work as old as this, however long ago it was recorded. */
  void setAge(PinDatabases mysql, Duration age) {
    mysql.executeUnlogged(
        scenario.databases().stream()
            .map(
                database ->
                    "UPDATE %s._tw_work SET completed_at = UTC_TIMESTAMP(6) - INTERVAL %d SECOND WHERE completed_at IS NOT NULL"
                        .formatted(database, age.toSeconds()))
            .toList());
  }

  /** The patterns allow for JSON that is quoted inside other JSON. */
  private UnaryOperator<String> adapterFor(PinDatabases mysql) {
    List<String> binlog = mysql.query("SHOW BINARY LOG STATUS").get(0);
    String boot =
        mysql
            .column(
                "SELECT CONCAT(@@server_uuid, '@', UNIX_TIMESTAMP() - CAST(VARIABLE_VALUE AS"
                    + " SIGNED)) FROM performance_schema.global_status WHERE VARIABLE_NAME ="
                    + " 'Uptime'")
            .get(0);
    String sites = scenario.then() == Then.FINISH_WITH_UNREADABLE_CHECKPOINT ? "renamed" : "sites";
    return text ->
        text.replaceAll(
                "(port\\\\*\"? ?: ?|127\\.0\\.0\\.1:)" + pin("port") + "\\b", "$1" + mysql.port())
            .replaceAll("[-0-9a-f]{36}@\\d+", boot)
            .replaceAll(
                "binlog\\.\\d+(\\\\*\",\\\\*\"offset\\\\*\":)\\d+",
                binlog.get(0) + "$1" + binlog.get(1))
            .replaceAll("(observedGeneration\"?: ?)\\d+", "$11")
            .replaceAll("(?<=\")sites(?=\\\\*\":)", sites);
  }

  private void loadStateFolder(UnaryOperator<String> adapt, int port, Path stateHome) {
    Path recorded = recordedStateFile().getParent();
    assertThat(recorded).hasFileName(stateFolderName(pins.get("port").asInt()));
    Path target =
        stateHome
            .resolve(folder.resolve("state").relativize(recorded))
            .resolveSibling(stateFolderName(port));
    for (Path file : PinFiles.list(recorded)) {
      PinFiles.write(target.resolve(file.getFileName()), adapt.apply(PinFiles.read(file)));
    }
  }

  private String stateFolderName(int port) {
    JsonNode metadata = PinFiles.parse(PinFiles.read(recordedStateFile())).get("metadata");
    return digest(
        scenario.kind(),
        metadata.get("namespace").asText(),
        metadata.get("name").asText(),
        "[%s:%d/%s]".formatted(MySqlServer.HOST, port, scenario.source()));
  }

  /** How releases derive a name. Each use is checked against the recorded name. */
  private static String digest(String... parts) {
    String framed = Stream.of(parts).map(part -> part.length() + ":" + part).collect(joining());
    try {
      return HexFormat.of()
          .formatHex(MessageDigest.getInstance("SHA-256").digest(framed.getBytes(UTF_8)), 0, 6);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
