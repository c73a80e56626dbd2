package io.tablewright.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** An external program that a test runs. Of this JVM's environment it inherits only PATH. */
public final class Tool {
  /** The exit code and the output of a program that has ended. */
  public record Result(int code, String out, String err) {
    public Result exits(int expected) {
      assertThat(code).as("the exit code, after:%n%s%s", out, err).isEqualTo(expected);
      return this;
    }
  }

  /** A program that has been started. Closing kills it and its descendants. */
  public record Running(Process process, Path outFile, Path errFile) implements AutoCloseable {
    public String out() {
      return read(outFile);
    }

    public void awaitOutput(String text) {
      await()
          .atMost(Duration.ofMinutes(2))
          .pollInterval(Duration.ofMillis(50))
          .until(() -> !process.isAlive() || out().contains(text));
      assertThat(out()).as(read(errFile)).contains(text);
    }

    public Result end() {
      process.onExit().completeOnTimeout(process, 3, TimeUnit.MINUTES).join();
      assertThat(process.isAlive())
          .as("still running, after:%n%s%s", out(), read(errFile))
          .isFalse();
      return new Result(process.exitValue(), out(), read(errFile));
    }

    @Override
    public void close() {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly().onExit().join();
      outFile.toFile().delete();
      errFile.toFile().delete();
    }
  }

  private final ProcessBuilder builder = new ProcessBuilder();
  private byte[] input = new byte[0];

  private Tool() {}

  /** Prefers the program that dev/setup has installed to one on PATH. */
  public static Tool of(String program, String... arguments) {
    Tool tool = new Tool();
    Path bin = MySqlServer.cache().resolve("bin");
    tool.builder.command(
        Stream.concat(
                Stream.of(
                    Files.exists(bin.resolve(program)) ? bin.resolve(program).toString() : program),
                Stream.of(arguments))
            .toList());
    tool.builder.environment().clear();
    return tool.with("PATH", bin + ":" + System.getenv("PATH"))
        .with("HOME", Path.of("target/home").toAbsolutePath().toString())
        .with("JAVA_HOME", System.getProperty("java.home"));
  }

  public Tool with(String variable, String value) {
    builder.environment().put(variable, value);
    return this;
  }

  public Tool in(Path folder) {
    builder.directory(folder.toFile());
    return this;
  }

  public Tool fed(String text) {
    input = text.getBytes(UTF_8);
    return this;
  }

  /** Starts the program in the background, and leaves its stdin open. */
  public Running start() {
    try {
      Path out = Files.createTempFile("tool", ".out");
      Path err = Files.createTempFile("tool", ".err");
      return new Running(
          builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start(), out, err);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Result run() {
    try (Running running = start()) {
      try (var in = running.process().getOutputStream()) {
        in.write(input);
      }
      return running.end();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs the program, asserts that it exits with 0, and returns its stdout. */
  public String succeeds() {
    return run().exits(0).out();
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
