package io.tablewright.testing;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tablewright.backup.storage.S3Location;
import io.tablewright.backup.storage.Storage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;

/** A MinIO server on loopback with one bucket, and a key for server-side encryption. */
public final class S3Server implements AutoCloseable {
  public static final String BUCKET = "backups";
  public static final String ACCESS_KEY = "tablewright";

  private final int port = MySqlServer.freePort();
  private final Path folder;
  private Tool.Running running;

  /** Skips the test where dev/setup could not install MinIO. */
  public S3Server(Path folder) {
    assumeTrue(Files.isExecutable(program()), "MinIO is not installed");
    this.folder = folder;
    try {
      Files.createDirectories(folder.resolve(BUCKET));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    start();
  }

  private static Path program() {
    return MySqlServer.cache().resolve("bin/minio");
  }

  public void start() {
    running =
        Tool.of(
                program().toString(),
                "server",
                folder.toString(),
                "--quiet",
                "--address",
                MySqlServer.HOST + ":" + port,
                "--certs-dir",
                folder.resolve(".certs").toString())
            .with("MINIO_ROOT_USER", ACCESS_KEY)
            .with("MINIO_ROOT_PASSWORD", MySqlServer.PASSWORD)
            .with(
                "MINIO_KMS_SECRET_KEY", "test:" + Base64.getEncoder().encodeToString(new byte[32]))
            .with("MINIO_UPDATE", "off")
            .with("MINIO_BROWSER", "off")
            .start();
    await()
        .atMost(Duration.ofSeconds(60))
        .ignoreExceptions()
        .until(
            () -> {
              try (Storage storage = location("", "").open()) {
                return storage.list("") != null;
              }
            });
  }

  public URI endpoint() {
    return URI.create("http://" + MySqlServer.HOST + ":" + port);
  }

  public S3Location location(String prefix, String encryption) {
    return new S3Location(
        endpoint(),
        "us-east-1",
        BUCKET,
        prefix,
        new S3Location.AccessKey(ACCESS_KEY, MySqlServer.PASSWORD, ""),
        encryption,
        "",
        Duration.ofSeconds(2));
  }

  /** Sends a signal, such as STOP or CONT. */
  public void signal(String name) {
    Tool.of("bash", "-c", "kill -%s %d".formatted(name, running.process().pid())).succeeds();
  }

  @Override
  public void close() {
    running.process().destroyForcibly().onExit().join();
    running.close();
  }
}
