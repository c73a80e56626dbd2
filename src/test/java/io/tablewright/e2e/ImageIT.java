package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.common.Json;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Runs the operator from the container image that dev/image has built. */
@EnabledIfSystemProperty(named = "image.container", matches = ".+")
class ImageIT {
  @AutoClose private final TestNamespace namespace = new TestNamespace();

  private static Tool buildah(String... arguments) {
    return Tool.of("buildah", arguments)
        .with("BUILDAH_ISOLATION", "chroot")
        .with("CONTAINERS_STORAGE_CONF", System.getenv("CONTAINERS_STORAGE_CONF"));
  }

  @Test
  void runsAMigrationAsItsOwnUserAndWritesOnlyInTmp(@TempDir Path secrets) throws IOException {
    String container = System.getProperty("image.container");
    JsonNode image =
        Json.read(buildah("inspect", container).succeeds(), JsonNode.class).at("/OCIv1/config");
    assertThat(image.path("User").asText()).isEqualTo("65532:65532");
    assertThat(
            buildah(
                    "run",
                    container,
                    "find",
                    "/",
                    "-xdev",
                    "-writable",
                    "!",
                    "-type",
                    "l",
                    "!",
                    "-path",
                    "/tmp*",
                    "!",
                    "-path",
                    "/dev*",
                    "!",
                    "-path",
                    "/proc*")
                .run()
                .out())
        .isEmpty();

    Files.writeString(
        secrets.resolve("kubeconfig"),
        ApiServer.shared().operatorKubeconfig(ApiServer.shared().port()));
    Tool.of("chmod", "-R", "a+rX", secrets.toString()).succeeds();
    Tool.Running operator =
        namespace.closeLater(
            buildah(
                    Stream.concat(
                            Stream.of(
                                "run",
                                "--volume",
                                secrets + ":/secrets:ro",
                                "--env",
                                "KUBECONFIG=/secrets/kubeconfig",
                                "--env",
                                "TABLEWRIGHT_METRICS_ADDRESS=127.0.0.1:0",
                                "--env",
                                "TABLEWRIGHT_PAGE_PORT=0",
                                container,
                                "--"),
                            image.path("Entrypoint").valueStream().map(JsonNode::asText))
                        .toArray(String[]::new))
                .start());
    operator.awaitOutput("Leading");
    TestDatabase shop = namespace.database();
    Writer writer = namespace.writer(shop, 5_000);
    namespace.keyspace("shop", shop);
    AppliedResource work = namespace.heldMigration();
    // Only a compressed transaction makes the operator unpack the native zstd library into /tmp.
    shop.execute(
        "CREATE TABLE other (a TEXT); SET binlog_transaction_compression = ON; INSERT INTO other"
            + " VALUES (REPEAT('a', 9999))");
    work.edit(TestNamespace.RELEASE).awaitReady();
    assertThat(work.eventReasons()).doesNotContain("Retrying", "Resync");
    assertThat(EndToEnd.idType(shop)).isEqualTo("bigint");
    writer.assertMatches(shop);
  }
}
