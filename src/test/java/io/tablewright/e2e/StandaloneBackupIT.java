package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.backup.storage.Storage;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.S3Server;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code tablewright backup} and {@code restore}. */
class StandaloneBackupIT {
  @AutoClose
  private final TestDatabase shop =
      MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase().withProgramGrants();

  @AutoClose private final TestDatabase target = shop.server().createDatabase().withProgramGrants();
  @TempDir Path home;

  @BeforeEach
  void createOrders() {
    shop.execute(
        "CREATE TABLE orders (id INT PRIMARY KEY, shop INT); INSERT INTO orders VALUES (1, 7), (2,"
            + " 8)");
  }

  private Tool catalog(String... arguments) {
    return InstalledCli.tablewright(
        home,
        Stream.of(Stream.of("backup"), Stream.of(arguments), Stream.of("--storage", "my backups"))
            .flatMap(words -> words)
            .toArray(String[]::new));
  }

  @Test
  void aBackupIsListedRestoredCheckedAndRemoved() throws IOException {
    assertThat(
            InstalledCli.onDatabase(
                    home, shop, "backup", "--storage", "my backups", "--name", "first")
                .succeeds())
        .contains("Restore point");
    assertThat(catalog("list").succeeds())
        .containsPattern("first +%s-\\w{6} +Ready +1 ".formatted(shop.name()));
    InstalledCli.onDatabase(
            home,
            target,
            "restore",
            "--storage",
            "my backups",
            "--tenant-column",
            "shop",
            "--tenant",
            "8",
            "--rename",
            "orders=eight")
        .succeeds();
    assertThat(target.query("SELECT * FROM eight")).containsExactly(List.of("2", "8"));
    catalog("check", "first").succeeds();
    Path rows;
    try (Stream<Path> files = Files.walk(home)) {
      rows = files.filter(file -> file.toString().endsWith(".tsv.zst")).findFirst().orElseThrow();
    }
    Files.writeString(rows, "x");
    assertThat(catalog("check", "first").run().exits(1).err())
        .contains(rows.getFileName().toString());
    assertThat(
            InstalledCli.onDatabase(home, target, "restore", "--storage", "my backups")
                .run()
                .exits(1)
                .out())
        .contains(rows.getFileName().toString());
    catalog("remove", "first").succeeds();
    assertThat(catalog("remove", "first").run().exits(2).err())
        .contains("There is no backup first");
  }

  @Test
  @Tag("slow")
  void aKilledBackupToS3GoesOnUnderTheSameCommand(@TempDir Path folder) {
    try (S3Server s3 = new S3Server(folder);
        Storage storage = s3.location("shop", "").open()) {
      BiFunction<TestDatabase, List<String>, Tool> command =
          (database, words) ->
              InstalledCli.onDatabase(
                      home,
                      database,
                      words.get(0),
                      Stream.concat(
                              words.stream().skip(1),
                              Stream.of(
                                  "--storage",
                                  "s3://backups/shop",
                                  "--s3-endpoint",
                                  s3.endpoint().toString()))
                          .toArray(String[]::new))
                  .with("AWS_ACCESS_KEY_ID", S3Server.ACCESS_KEY)
                  .with("AWS_SECRET_ACCESS_KEY", MySqlServer.PASSWORD)
                  .with("AWS_EC2_METADATA_DISABLED", "true");
      for (int id = 3; id <= 4; id++) {
        shop.execute("INSERT INTO orders VALUES (%d, 7)".formatted(id));
        try (Tool.Running following =
            command.apply(shop, List.of("backup", "--follow", "1s")).start()) {
          following.awaitOutput("Following the source");
          following.process().destroyForcibly().onExit().join();
        }
      }
      assertThat(storage.list("")).hasSize(1);
      command.apply(target, List.of("restore")).succeeds();
      assertThat(target.query("SELECT id FROM orders")).hasSize(4);
    }
  }
}
