package io.tablewright.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Records a release. Only {@code dev/pin} runs this, with the built checkout in the property {@code
 * pin.build} and the folder to fill in {@code pin.folder}.
 */
class ReleaseRecorder {
  @Test
  void recordRelease(@TempDir Path temporary) throws IOException {
    Path folder = Path.of(System.getProperty("pin.folder"));
    ExecutorService threads = Executors.newCachedThreadPool();
    try (PinDatabases mysql = new PinDatabases();
        PinCluster cluster = new PinCluster(Path.of(System.getProperty("pin.build"), "crds"));
        PackagedBuild build = new PackagedBuild(Path.of(System.getProperty("pin.build")))) {
      PackagedBuild.OperatorUrls urls = build.startOperator(cluster);
      List<PinScenario> scenarios = PinScenario.readAll(PinFiles.SCENARIOS);
      List<CompletableFuture<Void>> runs = new ArrayList<>();
      for (PinScenario scenario : scenarios) {
        Path state = Files.createDirectory(temporary.resolve(scenario.name()));
        ScenarioRecorder recorder =
            new ScenarioRecorder(
                scenario, build, cluster, mysql, folder.resolve("stored").resolve(scenario.name()));
        runs.add(CompletableFuture.runAsync(() -> recorder.run(state), threads));
      }
      assertAll(runs.stream().map(run -> run::join));
      writeLines(
          folder.resolve("http.txt"), new HttpSurface(cluster, mysql, urls).observe(scenarios));
      recordFiles(build, folder);
    } finally {
      threads.shutdownNow();
    }
  }

  private static void recordFiles(PackagedBuild build, Path folder) throws IOException {
    PinFiles.write(folder.resolve("scenarios.yaml"), PinFiles.read(PinFiles.SCENARIOS));
    for (Path crd : PinFiles.list(build.file("crds"))) {
      PinFiles.write(folder.resolve("crds").resolve(crd.getFileName()), PinFiles.read(crd));
    }
    PinFiles.write(
        folder.resolve("examples.yaml"),
        PinFiles.toYaml(
            PinFiles.find(build.file("examples"), ".yaml").stream()
                .flatMap(file -> PinFiles.parseAll(PinFiles.read(file)).stream())
                .filter(document -> document.path("apiVersion").asText().startsWith("tablewright."))
                .toList()));
    writeLines(folder.resolve("command-line.txt"), CommandLineSurface.of(build));
    try (ProductJar jar = new ProductJar(build)) {
      writeLines(folder.resolve("java-api.txt"), JavaApiSurface.of(jar.classes()));
      writeLines(folder.resolve("settings.txt"), SettingsSurface.of(build, jar.classes()));
      Set<String> published = new HashSet<>();
      PinFiles.find(build.file("docs"), ".md")
          .forEach(page -> published.addAll(matches("`(\\w+)`", page)));
      PinFiles.find(folder, "resources.yaml")
          .forEach(resources -> published.addAll(matches("reason: (\\w+)", resources)));
      writeLines(folder.resolve("names.txt"), NameSurface.of(jar).restrictedTo(published));
    }
  }

  private static List<String> matches(String regex, Path file) {
    return Pattern.compile(regex)
        .matcher(PinFiles.read(file))
        .results()
        .map(match -> match.group(1))
        .toList();
  }

  private static void writeLines(Path file, Set<String> lines) {
    assertThat(lines).as("the lines of %s", file).isNotEmpty();
    PinFiles.write(file, String.join("\n", new TreeSet<>(lines)) + "\n");
  }
}
