package io.tablewright.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A MySQL server as a local process, started by a launcher that dev/setup has installed. */
final class LocalProcess implements ServerProcess {
  private static final long MIN_FREE_BYTES = 4L << 30;

  /**
   * Kills the server and deletes its folder once the script's stdin closes. That happens however
   * the JVM ends, so no server is left behind.
   */
  private static final String CLEANUP_SCRIPT =
      """
      trap '' INT TERM HUP
      read -r _
      [ -s "$0/running" ] && kill -9 "$(cat "$0/running")"
      rm -rf "$0" || { sleep 1; rm -rf "$0"; }
      """;

  private final MySqlServer.Version version;
  private final int port;
  private final List<String> options;
  private final Path folder;
  private final Process cleanupProcess;
  private Process process;

  LocalProcess(MySqlServer.Version version, int port, List<String> options) {
    this.version = version;
    this.port = port;
    this.options = options;
    if (!Files.isExecutable(launcher())) {
      throw new IllegalStateException(launcher() + " is missing. Run dev/setup.");
    }
    try {
      Path home = Path.of(System.getProperty("servers.folder", "/dev/shm"));
      folder =
          home.toFile().getUsableSpace() > MIN_FREE_BYTES
              ? Files.createTempDirectory(home, "tablewright-")
              : Files.createTempDirectory("tablewright-");
      cleanupProcess = new ProcessBuilder("sh", "-c", CLEANUP_SCRIPT, folder.toString()).start();
      if (version == MySqlServer.Version.MARIADB) {
        Files.createDirectory(folder.resolve("data"));
      } else {
        run(List.of("cp", "-R", template().toString(), folder.resolve("data").toString()));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Path cache() {
    Map<String, String> env = System.getenv();
    String caches = env.getOrDefault("XDG_CACHE_HOME", System.getProperty("user.home") + "/.cache");
    return Path.of(env.getOrDefault("TABLEWRIGHT_CACHE", caches + "/tablewright"));
  }

  private Path launcher() {
    return cache().resolve("bin/mysqld-" + version.label);
  }

  /**
   * Returns an initialised data folder to copy. It has no server UUID, so each copy gets its own.
   * Several JVMs may race to create the folder, hence the atomic move.
   */
  private Path template() throws IOException {
    List<String> initOptions =
        options.stream()
            .filter(option -> option.matches("--(lower.case.table.names|innodb.page.size)=.*"))
            .toList();
    Path template = cache().resolve("data/" + version.label + String.join("", initOptions));
    if (Files.exists(template)) {
      return template;
    }
    Path accounts =
        Files.writeString(
            folder.resolve("accounts.sql"),
            """
            CREATE USER root@'%%' IDENTIFIED BY '%s';
            GRANT ALL ON *.* TO root@'%%' WITH GRANT OPTION;
            """
                .formatted(MySqlServer.PASSWORD));
    Path draft = Files.createTempDirectory(Files.createDirectories(template.getParent()), "draft");
    List<String> command = command(draft);
    command.addAll(List.of("--initialize-insecure", "--init-file=" + accounts));
    command.addAll(initOptions);
    try {
      run(command);
      Files.deleteIfExists(draft.resolve("auto.cnf"));
      Files.move(draft, template, StandardCopyOption.ATOMIC_MOVE);
    } catch (FileSystemException e) {
      if (!Files.exists(template)) {
        throw e;
      }
    } finally {
      run(List.of("rm", "-rf", draft.toString()));
    }
    return template;
  }

  private List<String> command(Path data) {
    return new ArrayList<>(
        List.of(
            launcher().toString(),
            "--user=" + System.getProperty("user.name"),
            "--datadir=" + data,
            "--tmpdir=" + folder,
            "--secure-file-priv=",
            "--innodb-use-native-aio=OFF",
            version.compareTo(MySqlServer.Version.V8_0) <= 0
                ? "--innodb-redo-log-capacity=64M"
                : "--innodb-log-file-size=32M"));
  }

  private Process spawn(List<String> command) throws IOException {
    return new ProcessBuilder(command)
        .redirectErrorStream(true)
        .redirectOutput(ProcessBuilder.Redirect.appendTo(folder.resolve("log").toFile()))
        .start();
  }

  private void run(List<String> command) throws IOException {
    if (spawn(command).onExit().join().exitValue() != 0) {
      throw new IllegalStateException(command + " failed:\n" + log());
    }
  }

  @Override
  public void start() {
    List<String> command = command(folder.resolve("data"));
    command.addAll(
        List.of(
            "--bind-address=127.0.0.1",
            "--port=" + port,
            "--socket=" + folder.resolve("socket"),
            "--pid-file=" + folder.resolve("pid"),
            "--loose-mysqlx=OFF"));
    if (version == MySqlServer.Version.MARIADB) {
      command.add("--skip-grant-tables"); // Tests only ask MariaDB for its version.
    }
    command.addAll(options);
    try {
      process = spawn(command);
      Files.writeString(folder.resolve("running"), String.valueOf(process.pid()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void kill() {
    if (process != null) {
      process.destroyForcibly().onExit().join();
      folder.resolve("running").toFile().delete();
    }
  }

  @Override
  public Runnable snapshot() {
    copy("data", "snapshot");
    return () -> copy("snapshot", "data");
  }

  private void copy(String from, String to) {
    try {
      run(List.of("rm", "-rf", folder.resolve(to).toString()));
      run(List.of("cp", "-R", folder.resolve(from).toString(), folder.resolve(to).toString()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public boolean isAlive() {
    return process.isAlive();
  }

  @Override
  public String log() {
    try {
      return Files.readString(folder.resolve("log"), ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public InetSocketAddress addressForServers() {
    return new InetSocketAddress(MySqlServer.HOST, port);
  }

  @Override
  public void close() {
    kill();
    try {
      cleanupProcess.getOutputStream().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    cleanupProcess.onExit().join();
  }
}
