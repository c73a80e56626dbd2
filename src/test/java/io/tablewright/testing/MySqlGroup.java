package io.tablewright.testing;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/** Real servers that form a replication group on loopback. The first member starts as primary. */
public final class MySqlGroup implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofMinutes(2);

  private final List<MySqlServer> members = new ArrayList<>();

  private MySqlGroup() {}

  /** Only the local servers of 8.4 and 8.0.33 are known to have the plugin. */
  public static boolean isAvailable() {
    return Files.exists(MySqlServer.cache().resolve("mysql-8.4/lib/plugin/group_replication.so"))
        && !MySqlServer.DOCKER;
  }

  /** Starts a group whose members are all online. The caller closes it. */
  public static MySqlGroup start(int size, String... mysqldOptions) {
    assumeTrue(isAvailable(), "A group needs MySQL 8.4, which dev/setup installs with micromamba.");
    List<String> addresses =
        Stream.generate(() -> MySqlServer.HOST + ":" + MySqlServer.freePort())
            .distinct()
            .limit(size)
            .toList();
    String name = UUID.randomUUID().toString();
    MySqlGroup group = new MySqlGroup();
    try {
      for (String address : addresses) {
        List<String> options = new ArrayList<>(List.of(MySqlServer.GTIDS));
        options.addAll(
            List.of(
                "--plugin-load-add=group_replication.so",
                "--report-host=" + MySqlServer.HOST,
                "--group-replication-start-on-boot=OFF",
                "--group-replication-group-name=" + name,
                "--group-replication-local-address=" + address,
                "--group-replication-group-seeds=" + String.join(",", addresses),
                "--group-replication-ip-allowlist=" + MySqlServer.HOST,
                "--group-replication-recovery-get-public-key=ON"));
        options.addAll(List.of(mysqldOptions));
        group.join(MySqlServer.start(MySqlServer.Version.V8_4, options.toArray(String[]::new)));
      }
    } catch (RuntimeException e) {
      group.close();
      throw e;
    }
    return group;
  }

  private void join(MySqlServer server) {
    members.add(server);
    server.execute(
        "SET GLOBAL group_replication_bootstrap_group = " + (members.size() == 1 ? "ON" : "OFF"),
        "START GROUP_REPLICATION USER = 'root', PASSWORD = '%s'".formatted(MySqlServer.PASSWORD),
        "SET GLOBAL group_replication_bootstrap_group = OFF");
    await("the member")
        .atMost(TIMEOUT)
        .until(() -> ownRow(server, "MEMBER_STATE").equals("ONLINE"));
  }

  private static String ownRow(MySqlServer member, String column) {
    return member
        .query(
            "SELECT %s FROM performance_schema.replication_group_members WHERE MEMBER_ID = @@server_uuid"
                .formatted(column))
        .get(0)
        .get(0);
  }

  public MySqlServer member(int index) {
    return members.get(index);
  }

  /**
   * Makes {@code member} the primary, as a planned switchover does, and waits until it is writable.
   */
  public void switchTo(MySqlServer member) {
    member.query("SELECT group_replication_set_as_primary(@@server_uuid)");
    await("the new primary")
        .atMost(TIMEOUT)
        .until(() -> member.query("SELECT @@read_only").get(0).get(0).equals("0"));
  }

  @Override
  public void close() {
    members.forEach(MySqlServer::close);
  }
}
