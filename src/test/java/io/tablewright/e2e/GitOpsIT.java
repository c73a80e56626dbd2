package io.tablewright.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What Argo CD and Flux make of the statuses that the operator writes. */
class GitOpsIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();
  private final Writer writer = namespace.writer(shop, 200);

  /** Applies the example's patch to settings that already have another health check. */
  private Map<String, String> patchedArgoCdSettings() {
    var settings =
        ApiServer.shared()
            .client()
            .configMaps()
            .inNamespace(namespace.name())
            .withName("argocd-cm");
    if (settings.get() == null) {
      namespace.apply(
          "apiVersion: v1\n"
              + "kind: ConfigMap\n"
              + "metadata: {name: argocd-cm}\n"
              + "data: {resource.customizations: theirs}");
      ApiServer.shared()
          .tool(
              "kubectl",
              "-n",
              namespace.name(),
              "patch",
              "configmap",
              "argocd-cm",
              "--patch-file",
              "examples/gitops/argocd-cm.yaml")
          .succeeds();
    }
    assertThat(settings.require().getData()).containsEntry("resource.customizations", "theirs");
    return settings.require().getData();
  }

  private static String lua(JsonNode node) {
    if (node.isObject()) {
      return node.propertyStream()
          .map(field -> "[ [==[" + field.getKey() + "]==] ] = " + lua(field.getValue()))
          .collect(joining(", ", "{", "}"));
    }
    if (node.isArray()) {
      return node.valueStream().map(GitOpsIT::lua).collect(joining(", ", "{", "}"));
    }
    return node.isTextual() ? "[==[" + node.asText() + "]==]" : node.toString();
  }

  /** As in Argo CD, the script has the resource as obj, and none of Lua's libraries. */
  private String health(JsonNode resource) {
    String script =
        patchedArgoCdSettings()
            .get("resource.customizations.health.tablewright.io_" + resource.path("kind").asText());
    return Tool.of("lua5.4", "-")
        .fed(
            "local health = load([===[%s]===], 'health', 't', {ipairs = ipairs, obj = %s})()\nio.write(health.status, ': ', health.message)"
                .formatted(script, lua(resource)))
        .succeeds();
  }

  @Test
  void argoCdSeesEachStateForWhatItIs() {
    AppliedResource set = namespace.apply("ChangeSet", "all", "{selector: {}}");
    AppliedResource work =
        namespace.migration(
            "widen", TestNamespace.WIDEN, TestNamespace.HOLD, "approval: {required: true}");
    work.awaitReason("KeyspaceNotFound");
    assertThat(health(work.json())).startsWith("Progressing: There is no Keyspace");
    assertThat(health(namespace.keyspace("shop", shop).awaitReady().json())).startsWith("Healthy");
    work.awaitReason("ApprovalRequired");
    assertThat(health(work.json())).startsWith("Suspended: Read status.plan");
    work.edit("{approval: {required: false}}").awaitPhase("AwaitingCutover");
    assertThat(health(work.json())).startsWith("Suspended");
    set.awaitReason("ActionRequired");
    assertThat(health(set.json())).startsWith("Suspended");
    work.edit("{suspend: true}").awaitReason("Suspended");
    assertThat(health(work.json())).startsWith("Suspended");
    work.edit("{suspend: false, cutover: {hold: false}}").awaitReady();
    assertThat(health(work.json())).isEqualTo("Healthy: The cutover is complete.");
    assertThat(health(set.awaitReady().json())).startsWith("Healthy");

    ObjectNode edited = (ObjectNode) work.json();
    edited
        .put("kind", "ShardMove")
        .withArray("/status/conditions")
        .addObject()
        .put("type", "Drifted")
        .put("status", "True")
        .put("reason", "RoutingDrifted")
        .put("message", "Set back.");
    assertThat(health(edited)).isEqualTo("Degraded: Set back.");
    edited.withObject("/metadata").put("generation", 99);
    assertThat(health(edited)).startsWith("Progressing");
    assertThat(
            health(
                namespace
                    .migration("wrong", "ALTER TABLE absent ADD a INT")
                    .awaitPhase("Failed")
                    .json()))
        .startsWith("Degraded")
        .contains("absent");
    writer.assertMatches(shop);
  }

  /** Helm's --wait uses kstatus, the library with which Flux checks health. */
  @Test
  void kstatusWaitsForAHeldMigration(@TempDir Path chart) throws IOException {
    namespace.keyspace("shop", shop);
    Files.writeString(
        chart.resolve("Chart.yaml"), "{apiVersion: v2, name: schema, version: 1.0.0}");
    Files.writeString(
        Files.createDirectory(chart.resolve("templates")).resolve("migration.yaml"),
        Files.readString(Path.of("examples/2-migration.yaml"))
            + "    hold: {{ .Values.hold }}\n  suspend: {{ .Values.suspend }}\n");
    BiFunction<String, String, Tool> release =
        (values, timeout) ->
            ApiServer.shared()
                .tool(
                    "helm",
                    "upgrade",
                    "--install",
                    "schema",
                    chart.toString(),
                    "-n",
                    namespace.name(),
                    "--wait=watcher",
                    "--timeout",
                    timeout,
                    "--set",
                    values);
    assertThat(release.apply("hold=true,suspend=false", "6s").run().exits(1).err())
        .contains("widen-order-id", "InProgress");
    assertThat(release.apply("hold=true,suspend=true", "6s").run().exits(1).err())
        .contains("widen-order-id", "InProgress");
    assertThat(idType(shop)).isEqualTo("int");
    release.apply("hold=false,suspend=false", "2m").succeeds();
    assertThat(idType(shop)).isEqualTo("bigint");
    ApiServer.shared().tool("helm", "uninstall", "schema", "-n", namespace.name()).succeeds();
    writer.assertMatches(shop);
  }

  @Test
  void theExamplesAreAccepted() {
    assertThat(
            ApiServer.shared()
                .tool(
                    "kubectl",
                    "apply",
                    "--dry-run=server",
                    "-n",
                    namespace.name(),
                    "-f",
                    "examples/gitops/argocd-waves.yaml",
                    "-f",
                    "examples/github/changeset.yaml")
                .succeeds())
        .hasLineCount(3);
  }

  @Test
  @Tag("slow")
  void theWorkflowAppliesLargeManifestsInSubfolders(@TempDir Path repository) throws IOException {
    Files.writeString(
        Files.createDirectories(repository.resolve("schema/2026")).resolve("large.yaml"),
        "apiVersion: tablewright.io/v1\nkind: SchemaMigration\nmetadata: {name: large}\nspec: {keyspace: absent, schema: 'CREATE TABLE t (id INT) /* %s */'}"
            .formatted("x".repeat(300_000)));
    String command =
        Files.readString(Path.of("examples/github/workflow.yaml"))
            .lines()
            .filter(line -> line.contains("run: kubectl"))
            .findFirst()
            .orElseThrow()
            .split("run: kubectl ")[1];

    assertThat(
            ApiServer.shared()
                .tool("kubectl", command.replace("shop", namespace.name()).split(" "))
                .in(repository)
                .succeeds())
        .contains("large");

    ApiServer.shared()
        .tool("kubectl", "-n", namespace.name(), "delete", "schemamigration", "large")
        .succeeds();
  }
}
