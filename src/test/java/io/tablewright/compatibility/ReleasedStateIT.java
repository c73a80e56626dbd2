package io.tablewright.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/**
 * Upgrades from each pinned release: loads all that it stored into one MySQL server and one API
 * server, and starts today's operator on them. The scenarios run at the same time.
 */
class ReleasedStateIT {
  @TempDir Path temporary;

  @TestFactory
  Stream<DynamicTest> todaysBuildTakesOver() {
    return PinFiles.releases().stream().flatMap(release -> upgradeFrom(release).stream());
  }

  /** Runs all checks, and returns their outcomes as tests. */
  private List<DynamicTest> upgradeFrom(Path release) {
    Map<String, CompletableFuture<Void>> checks = new TreeMap<>();
    List<PinScenario> scenarios = PinScenario.readAll(release.resolve("scenarios.yaml"));
    ExecutorService threads = Executors.newCachedThreadPool();
    try (PinDatabases mysql = new PinDatabases();
        PinCluster cluster = new PinCluster(Path.of("crds"));
        PackagedBuild build = PackagedBuild.today()) {
      Map<String, Runnable> tasks = new TreeMap<>();
      for (PinScenario scenario : scenarios) {
        Path stateHome = temporary.resolve(release.getFileName()).resolve(scenario.name());
        FixtureUpgrade upgrade =
            new FixtureUpgrade(Fixture.of(release, scenario), build, cluster, mysql, stateHome);
        upgrade.prepare();
        tasks.put(scenario.name(), upgrade::run);
      }
      HttpSurface http = new HttpSurface(cluster, mysql, build.startOperator(cluster));
      tasks.put(
          "routes, metrics and hooks remain",
          () ->
              ReleasedInterfacesIT.assertOffers(
                  http.observe(scenarios), release.resolve("http.txt")));
      tasks.put("examples are accepted", () -> assertAccepted(cluster, release));
      tasks.forEach((name, task) -> checks.put(name, CompletableFuture.runAsync(task, threads)));
      checks.values().forEach(check -> check.exceptionally(_reportedBelow -> null).join());
    } finally {
      threads.shutdownNow();
    }
    return checks.entrySet().stream()
        .map(
            check ->
                dynamicTest(
                    release.getFileName() + " " + check.getKey(),
                    () -> rethrow(check.getKey(), check.getValue())))
        .toList();
  }

  private static void rethrow(String name, CompletableFuture<Void> check) {
    try {
      check.join();
    } catch (CompletionException e) {
      throw new AssertionError(name + ": " + e.getCause().getMessage(), e.getCause());
    }
  }

  /** Strict validation refuses a field that the CRD would drop, as the second request shows. */
  private static void assertAccepted(PinCluster cluster, Path release) {
    String examples = PinFiles.read(release.resolve("examples.yaml"));
    String[] dryRun = {"create", "--dry-run=server", "--validate=strict", "-f", "-"};
    cluster.kubectl(dryRun).fed(examples).succeeds();
    assertThat(
            cluster.kubectl(dryRun).fed(examples.replace("retain:", "gone:")).run().exits(1).err())
        .contains("spec.gone");
  }
}
