package io.tablewright.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** An external program that a benchmark runs, with its output in a file. */
final class Program {
  private final List<String> command;
  private final Path log;
  private final Process process;

  private Program(List<String> command) throws IOException {
    this.command = command;
    log =
        Files.createTempFile(
            Files.createDirectories(Bench.OUTPUT),
            Path.of(command.get(0)).getFileName() + "-",
            ".log");
    process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
  }

  static Program start(List<String> command) {
    try {
      return new Program(command);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static boolean isOnPath(String name) {
    return Stream.of(System.getenv("PATH").split(":"))
        .anyMatch(folder -> Files.isExecutable(Path.of(folder, name)));
  }

  /** The most memory that a process has had resident, in MiB, or zero once it has ended. */
  static double peakMemory(long pid) {
    try {
      Matcher peak =
          Pattern.compile("VmHWM:\\s*(\\d+)")
              .matcher(Files.readString(Path.of("/proc/" + pid + "/status")));
      return peak.find() ? Long.parseLong(peak.group(1)) / 1024.0 : 0;
    } catch (IOException _ended) {
      return 0;
    }
  }

  /** The processor time that a running process has used. */
  static double processorSeconds(long pid) {
    return ProcessHandle.of(pid).orElseThrow().info().totalCpuDuration().orElseThrow().toMillis()
        / 1e3;
  }

  /** Waits for the program, asserts that it exits with 0, and returns its peak memory. */
  Map<Measurement, Double> await() {
    double memory = 0;
    while (process.onExit().completeOnTimeout(null, 200, TimeUnit.MILLISECONDS).join() == null) {
      memory = Math.max(memory, peakMemory(process.pid()));
    }
    assertThat(process.exitValue()).as("the exit code of %s; see %s", command.get(0), log).isZero();
    return Map.of(Measurement.MEMORY, memory);
  }

  /** Asserts that the program is still running, and kills it. */
  void stop() {
    assertThat(process.isAlive()).as("%s is running; see %s", command.get(0), log).isTrue();
    process.destroyForcibly().onExit().join();
  }

  String output() {
    try {
      return Files.readString(log, ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
