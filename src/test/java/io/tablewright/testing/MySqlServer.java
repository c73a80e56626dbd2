package io.tablewright.testing;

import static org.awaitility.Awaitility.await;

import io.tablewright.common.concurrent.Waits;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/**
 * A real MySQL server on loopback with the binlog enabled. It runs as a local process, or in a
 * container. No server outlives the JVM.
 */
public final class MySqlServer implements AutoCloseable {
  public static final String HOST = "127.0.0.1";

  /** The password of every account that the fixtures make. */
  public static final String PASSWORD = "test-password";

  static final String APPLICATION = "application";

  private static final Map<List<Object>, MySqlServer> SHARED = new HashMap<>();
  static final boolean DOCKER = wantsContainers();

  /** The product must refuse MySQL 5.7 and MariaDB, and supports the others. */
  public enum Version {
    V9_7("9.7", "mysql:9.7"),
    V8_4("8.4", "mysql:8.4"),
    V8_0("8.0.33", "mysql:8.0.33"),
    V8_0_15("8.0", "mysql:8.0.15"),
    V5_7("5.7", "mysql:5.7"),
    MARIADB("mariadb", "mariadb:10.11");

    /** What most tests run on: 8.4 where it is installed, or else 9.7. */
    public static final Version DEFAULT =
        valueOf(System.getProperty("mysql", (V8_4.isInstalled() ? V8_4 : V9_7).name()));

    /** A current 8.0 where it is installed, or else 8.0.15. */
    public static final Version OLDER = V8_0.isInstalled() ? V8_0 : V8_0_15;

    final String label;
    final String image;

    Version(String label, String image) {
      this.label = label;
      this.image = image;
    }

    /** dev/setup installs 8.4 and 8.0.33 only where it finds micromamba. */
    public boolean isInstalled() {
      return DOCKER || Files.isExecutable(cache().resolve("bin/mysqld-" + label));
    }
  }

  /** The options of a server that has GTIDs. */
  public static final String[] GTIDS = {"--gtid-mode=ON", "--enforce-gtid-consistency=ON"};

  private volatile Instant lastStart = Instant.EPOCH;

  private final Version kind;
  private final int port = freePort();
  private final ServerProcess process;
  private final int version;

  private MySqlServer(Version kind, String... extra) {
    this.kind = kind;
    List<String> options =
        new ArrayList<>(
            List.of(
                "--server-id=" + port,
                "--log-bin=binlog",
                "--relay-log=relay",
                // Otherwise MySQL 9.7 requires SUPER to create a trigger while the binlog is on.
                "--log-bin-trust-function-creators=ON",
                "--skip-name-resolve",
                "--max-connections=400",
                "--loose-performance-schema-digests-size=200",
                "--loose-performance-schema-error-size=0",
                "--loose-performance-schema-events-statements-history-long-size=0"));
    options.addAll(List.of(extra));
    process =
        DOCKER ? new ContainerProcess(kind, port, options) : new LocalProcess(kind, port, options);
    try {
      restart();
      String[] parts = query("SELECT VERSION()").get(0).get(0).split("\\D+");
      version =
          Stream.of(parts).limit(3).mapToInt(Integer::parseInt).reduce(0, (a, b) -> a * 100 + b);
      if (hasAccounts()) {
        createApplicationAccount();
      }
    } catch (RuntimeException e) {
      process.close();
      throw e;
    }
  }

  /**
   * The server with these options that all tests in this JVM share. A test must leave it running,
   * and restore any global setting that it changes.
   */
  public static synchronized MySqlServer shared(Version version, String... mysqldOptions) {
    return SHARED.computeIfAbsent(
        List.of(version, List.of(mysqldOptions)),
        _key -> {
          MySqlServer server = start(version, mysqldOptions);
          Runtime.getRuntime().addShutdownHook(new Thread(server::close));
          return server;
        });
  }

  /** The default and the older version and, unless the tests are sampled, 9.7 and 8.0.15 too. */
  public static List<Version> supportedVersions() {
    return Stream.of(Version.DEFAULT, Version.OLDER, Version.V9_7, Version.V8_0_15)
        .limit(Sample.count(2, 4))
        .distinct()
        .toList();
  }

  /** Where dev/setup leaves the servers and kubectl. */
  public static Path cache() {
    return LocalProcess.cache();
  }

  /** Starts a server that is not shared. The caller closes it. */
  public static MySqlServer start(Version version, String... mysqldOptions) {
    return new MySqlServer(version, mysqldOptions);
  }

  /** Local servers need Linux. There, containers are used only on request. */
  private static boolean wantsContainers() {
    String servers =
        System.getenv()
            .getOrDefault(
                "TABLEWRIGHT_TEST_SERVERS",
                System.getProperty("os.name").equals("Linux") ? "local" : "containers");
    if (!servers.matches("local|containers")) {
      throw new IllegalArgumentException(
          "TABLEWRIGHT_TEST_SERVERS must be local or containers, not " + servers);
    }
    return servers.equals("containers");
  }

  /**
   * Finds a free port below the ephemeral range, so that no client socket takes the port while its
   * server is down.
   */
  public static int freePort() {
    IOException last = null;
    for (int attempt = 0; attempt < 100; attempt++) {
      int port = ThreadLocalRandom.current().nextInt(12_000, 32_000);
      try (ServerSocket probe = new ServerSocket(port, 1, InetAddress.getByName(HOST))) {
        return probe.getLocalPort();
      } catch (IOException e) {
        last = e;
      }
    }
    throw new UncheckedIOException(last);
  }

  /**
   * Creates the application's account with every privilege but SYSTEM_USER. With that privilege,
   * the product's account could neither kill its connections nor name it as a definer.
   */
  private void createApplicationAccount() {
    execute(
        "SET sql_log_bin = 0",
        "CREATE USER %s IDENTIFIED BY '%s'".formatted(APPLICATION, PASSWORD),
        "GRANT ALL ON *.* TO " + APPLICATION,
        version >= 80016 ? "REVOKE SYSTEM_USER ON *.* FROM " + APPLICATION : "DO 0");
  }

  boolean hasAccounts() {
    return DOCKER || kind != Version.MARIADB;
  }

  /** Ends the server at once, as {@code kill -9} does. */
  public void kill() {
    process.kill();
  }

  /** Shuts the server down normally, and waits until its process has ended. */
  public void shutDown() {
    execute("SHUTDOWN");
    await("the shutdown").atMost(Duration.ofMinutes(1)).until(() -> !process.isAlive());
  }

  /** See {@link ServerProcess#snapshot}. */
  public Runnable snapshot() {
    return process.snapshot();
  }

  /** Kills the server if it runs, and starts it on the same data and port. */
  public void restart() {
    process.kill();
    // MySQL gives its start time in seconds, and the engine tells two boots apart by that.
    Instant nextSecond = lastStart.truncatedTo(ChronoUnit.SECONDS).plusSeconds(1);
    Waits.sleep(
        Duration.ofMillis(Math.max(0, Duration.between(Instant.now(), nextSecond).toMillis() + 1)));
    process.start();
    await("mysqld")
        .atMost(Duration.ofMinutes(3))
        .pollInterval(Duration.ofMillis(50))
        .pollInSameThread()
        .until(this::answers);
    lastStart = Instant.now();
  }

  private boolean answers() {
    if (!process.isAlive()) {
      throw new IllegalStateException("mysqld ended:\n" + process.log());
    }
    try {
      execute("DO 0");
      return true;
    } catch (Jdbc.Failure _notYet) {
      return false;
    }
  }

  public int port() {
    return port;
  }

  /** Where a replica reaches this server. */
  public InetSocketAddress addressForServers() {
    return process.addressForServers();
  }

  /** The version as a number, as in MySQL's versioned comments: 80015 is 8.0.15. */
  public int version() {
    return version;
  }

  /** Opens a connection as root, with no default database. */
  public Connection connect() {
    return Jdbc.connect(port, "root", "");
  }

  /** Runs the statements as root, on one fresh connection. */
  public void execute(String... statements) {
    Jdbc.executeAndClose(connect(), statements);
  }

  public List<List<String>> query(String sql) {
    return Jdbc.using(connect(), connection -> Jdbc.query(connection, sql));
  }

  /**
   * Starts a replica that receives whatever is written from now on. It has GTIDs if this server
   * has. The caller closes it.
   */
  public MySqlServer startReplica(String... mysqldOptions) {
    Stream<String> gtids = hasGtids() ? Stream.of(GTIDS) : Stream.empty();
    MySqlServer replica =
        start(kind, Stream.concat(gtids, Stream.of(mysqldOptions)).toArray(String[]::new));
    List<String> end =
        query(version >= 80200 ? "SHOW BINARY LOG STATUS" : "SHOW MASTER STATUS").get(0);
    if (hasGtids()) {
      replica.execute("SET GLOBAL gtid_purged = '%s'".formatted(end.get(4)));
      replica.replicateFrom(this, "SOURCE_AUTO_POSITION = 1");
    } else {
      replica.replicateFrom(
          this, "SOURCE_LOG_FILE = '%s', SOURCE_LOG_POS = %s".formatted(end.get(0), end.get(1)));
    }
    return replica;
  }

  private boolean hasGtids() {
    return query("SELECT @@gtid_mode").get(0).get(0).equals("ON");
  }

  /** Makes this server a replica of {@code source}, and waits until the source lists it. */
  public void replicateFrom(MySqlServer source, String options) {
    InetSocketAddress address = source.addressForServers();
    execute(
        """
        CHANGE REPLICATION SOURCE TO SOURCE_HOST = '%s', SOURCE_PORT = %d, SOURCE_USER = 'root',
          SOURCE_PASSWORD = '%s', GET_SOURCE_PUBLIC_KEY = 1, SOURCE_CONNECT_RETRY = 1, %s\
        """
            .formatted(address.getHostString(), address.getPort(), PASSWORD, options),
        "START REPLICA");
    await("the replica")
        .until(
            () ->
                source.query("SHOW REPLICAS").stream()
                    .anyMatch(row -> row.get(0).equals(String.valueOf(port))));
  }

  public TestDatabase createDatabase() {
    return TestDatabase.create(this);
  }

  @Override
  public void close() {
    process.close();
  }

  @Override
  public String toString() {
    return kind.label + " on port " + port;
  }
}
