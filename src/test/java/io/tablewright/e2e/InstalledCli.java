package io.tablewright.e2e;

import io.tablewright.testing.Tool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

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

  static Tool withFastStartup(Tool tool) {
    return tool.with("TABLEWRIGHT_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1");
  }
}
