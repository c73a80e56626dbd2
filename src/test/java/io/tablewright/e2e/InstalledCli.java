package io.tablewright.e2e;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The command line as a user installs it: unpacked from its archive, outside the checkout. */
final class InstalledCli {
  static final Path BIN = unpack();

  private InstalledCli() {}

  private static Path unpack() {
    try {
      Path folder = Files.createTempDirectory("tablewright cli");
      Runtime.getRuntime()
          .addShutdownHook(new Thread(() -> Tool.of("rm", "-rf", folder.toString()).run()));
      Tool.of("dev/package", "--built").succeeds();
      Tool.of("tar", "-xzf", "target/tablewright.tar.gz", "-C", folder.toString()).succeeds();
      return Path.of(System.getProperty("cli.bin", folder.resolve("tablewright/bin").toString()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The command with its own home folder, and no kubeconfig. */
  static Tool tablewright(Path home, String... arguments) {
    return withFastStartup(Tool.of(BIN.resolve("tablewright").toString(), arguments))
        .in(home)
        .with("HOME", home.toString());
  }

  /** The arguments of a subcommand that connects to the database. They hold no password. */
  static String[] argumentsFor(TestDatabase database, String command, String... more) {
    Stream<String> connection =
        Stream.of(
            command,
            "-h",
            MySqlServer.HOST,
            "-P",
            String.valueOf(database.server().port()),
            "-u",
            database.name(),
            "-D",
            database.name());
    return Stream.concat(connection, Stream.of(more)).toArray(String[]::new);
  }

  /** Like {@link #tablewright}, for a subcommand that signs in to the database. */
  static Tool onDatabase(Path home, TestDatabase database, String command, String... more) {
    return tablewright(home, argumentsFor(database, command, more))
        .with("TABLEWRIGHT_PASSWORD", MySqlServer.PASSWORD);
  }

  static Tool withFastStartup(Tool tool) {
    return tool.with("TABLEWRIGHT_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1");
  }
}
