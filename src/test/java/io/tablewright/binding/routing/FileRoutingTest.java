package io.tablewright.binding.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.hook.Hooks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileRoutingTest {
  @TempDir Path folder;

  private static RoutingChange.End end(String name) {
    return new RoutingChange.End(
        name,
        Topology.single(new Endpoint(name, 3306, "shop", "user", "secret", Tls.PREFERRED)),
        List.of());
  }

  private static FileRouting routing(Path file) {
    return new FileRouting(
        file, new RoutingChange(end("old"), end("new"), Map.of(), null), Hooks.NONE);
  }

  @Test
  void aCheckPublishesNothing() {
    routing(folder.resolve("routing.json")).check();

    assertThat(folder.toFile().list()).containsExactly("routing.json.lock");
  }

  @Test
  void aLinkAndThePermissionsAreKept() throws IOException {
    Path real = Files.createFile(folder.resolve("real.json"));
    Files.setPosixFilePermissions(real, PosixFilePermissions.fromString("rw-r-----"));
    Path link = Files.createSymbolicLink(folder.resolve("routing.json"), real);

    routing(link).publish(Map.of());

    assertThat(link).isSymbolicLink();
    assertThat(real).content().contains("\"host\" : \"new\"").doesNotContain("secret");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(real)))
        .isEqualTo("rw-r-----");
  }

  @Test
  void anythingElseThanARoutingIsRefusedAndLeftAlone() throws IOException {
    Path notes = Files.writeString(folder.resolve("notes.txt"), "my notes");

    assertThatThrownBy(() -> routing(notes).publish(Map.of())).hasMessageContaining("is not JSON");
    assertThatThrownBy(routing(Files.createDirectory(folder.resolve("dir")))::check)
        .hasMessageContaining("not a regular file");
    assertThatThrownBy(routing(folder.resolve("missing/routing.json"))::check)
        .hasMessageContaining("cannot be written");
    assertThat(notes).hasContent("my notes");
  }
}
