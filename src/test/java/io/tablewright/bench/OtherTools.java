package io.tablewright.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.File;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The tools that run as programs: those that Tablewright is compared with, and its own command
 * line. Each keeps the old table, so that no time is spent on a DROP.
 */
final class OtherTools {
  private OtherTools() {}

  /** The baseline: MySQL's in-place rebuild, which cannot change a type and verifies nothing. */
  static BenchTool inPlaceRebuild() {
    return new BenchTool(
        "MySQL's in-place rebuild",
        "",
        databases ->
            () -> {
              databases
                  .source()
                  .execute(
                      "ALTER TABLE "
                          + databases.benchTable().table()
                          + " FORCE, ALGORITHM = INPLACE");
              return Map.of();
            });
  }

  static BenchTool spirit() {
    return migration(
        "Spirit",
        "spirit",
        databases ->
            List.of(
                "migrate",
                "--host=" + address(databases.source()),
                "--username=root",
                "--password=" + MySqlServer.PASSWORD,
                "--database=" + databases.source().name(),
                "--statement=" + databases.benchTable().alter(),
                "--skip-drop-after-cutover",
                "--tls-mode=DISABLED"));
  }

  static BenchTool spiritMove(boolean deferIndexes, boolean localInfile) {
    return new BenchTool(
        "Spirit, indexes " + (deferIndexes ? "deferred" : "kept"),
        "spirit",
        databases -> {
          TestDatabase target = databases.withTargets(1, localInfile).targets().get(0);
          List<String> command =
              List.of(
                  "spirit",
                  "move",
                  "--source-dsn=" + dsn(databases.source()),
                  "--target-dsn=" + dsn(target),
                  "--threads=4",
                  "--defer-secondary-indexes=" + deferIndexes);
          return () -> Program.start(command).await();
        });
  }

  static BenchTool ghost() {
    return migration("gh-ost", "gh-ost", OtherTools::ghostOptions);
  }

  /** gh-ost copies, is throttled while the backlog is written, and is then timed to its cutover. */
  static BenchTool ghostCatchingUp(Consumer<BenchDatabases> backlog) {
    return new BenchTool(
        "gh-ost",
        "gh-ost",
        databases -> {
          File postpone = Bench.OUTPUT.resolve("postpone").toFile();
          File throttle = Bench.OUTPUT.resolve("throttle").toFile();
          List<String> command =
              new ArrayList<>(
                  List.of(
                      "gh-ost",
                      "--postpone-cut-over-flag-file=" + postpone,
                      "--throttle-flag-file=" + throttle));
          command.addAll(ghostOptions(databases));
          Program ghost = Program.start(command);
          await().forever().until(() -> ghost.output().contains("postponing cut-over"));
          await().until(throttle::createNewFile);
          LockSupport.parkNanos(Duration.ofSeconds(2).toNanos());
          backlog.accept(databases);
          return () -> {
            assertThat(throttle.delete() && postpone.delete()).isTrue();
            return assertChanged(databases, ghost.await());
          };
        });
  }

  private static List<String> ghostOptions(BenchDatabases databases) {
    return List.of(
        "--host=" + MySqlServer.HOST,
        "--port=" + databases.source().server().port(),
        "--user=root",
        "--password=" + MySqlServer.PASSWORD,
        "--database=" + databases.source().name(),
        "--table=" + databases.benchTable().table(),
        "--alter=" + databases.benchTable().change(),
        "--allow-on-master",
        "--assume-rbr",
        "--assume-master-host=" + address(databases.source()),
        "--serve-socket-file=" + Bench.OUTPUT.resolve("gh-ost.sock"),
        "--initially-drop-socket-file",
        "--chunk-size=20000",
        "--dml-batch-size=200",
        "--execute");
  }

  static BenchTool percona() {
    return migration(
        "pt-online-schema-change",
        "pt-online-schema-change",
        databases ->
            List.of(
                "--alter=" + databases.benchTable().change(),
                "--set-vars=explain_format=TRADITIONAL",
                "--no-version-check",
                "--no-drop-old-table",
                "--execute",
                "h=%s,P=%d,u=root,p=%s,D=%s,t=%s"
                    .formatted(
                        MySqlServer.HOST,
                        databases.source().server().port(),
                        MySqlServer.PASSWORD,
                        databases.source().name(),
                        databases.benchTable().table())));
  }

  /** Deletes 10,000 rows in each transaction. */
  static BenchTool archiver(String condition) {
    return new BenchTool(
        "pt-archiver",
        "pt-archiver",
        databases -> {
          databases.expectPurge(condition);
          List<String> command =
              List.of(
                  "pt-archiver",
                  "--purge",
                  "--bulk-delete",
                  "--limit=10000",
                  "--commit-each",
                  "--no-check-charset",
                  "--no-version-check",
                  "--where=" + condition,
                  "--source=h=%s,P=%d,u=root,p=%s,D=%s,t=%s"
                      .formatted(
                          MySqlServer.HOST,
                          databases.source().server().port(),
                          MySqlServer.PASSWORD,
                          databases.source().name(),
                          databases.benchTable().table()));
          return () -> Program.start(command).await();
        });
  }

  private static BenchTool migration(
      String name, String program, Function<BenchDatabases, List<String>> options) {
    return new BenchTool(
        name,
        program,
        databases ->
            () ->
                assertChanged(
                    databases,
                    Program.start(
                            Stream.of(
                                    List.of(program),
                                    options.apply(databases),
                                    throttleOptions(program, databases))
                                .flatMap(List::stream)
                                .toList())
                        .await()));
  }

  /** Makes the tool watch the replica, if there is one, with the same limit as Tablewright's. */
  private static List<String> throttleOptions(String program, BenchDatabases databases) {
    int seconds = BenchServer.MAX_LAG_SECONDS;
    return databases
        .replica()
        .map(
            replica ->
                switch (program) {
                  case "spirit" ->
                      List.of(
                          "--replica-dsn=" + dsn(replica), "--replica-max-lag=" + seconds + "s");
                  case "gh-ost" ->
                      List.of(
                          "--throttle-control-replicas=" + address(replica),
                          "--max-lag-millis=" + 1_000 * seconds);
                  default ->
                      throw new IllegalArgumentException(program + " cannot watch a replica");
                })
        .orElse(program.startsWith("pt-") ? List.of("--recursion-method=none") : List.of());
  }

  /** Tablewright's command line, for which every migration is a new process's first. */
  static BenchTool commandLine() {
    return new BenchTool(
        "Tablewright, command line",
        "",
        databases -> {
          TestDatabase source = databases.source();
          List<String> command =
              List.of(
                  "env",
                  "MYSQL_PWD=" + MySqlServer.PASSWORD,
                  "XDG_STATE_HOME=" + Bench.OUTPUT.toAbsolutePath(),
                  "TABLEWRIGHT_JAVA_OPTIONS=-Xmx256m " + System.getProperty("bench.java", ""),
                  Bench.commandLine(),
                  "run",
                  "-h",
                  MySqlServer.HOST,
                  "-P",
                  String.valueOf(source.server().port()),
                  "-u",
                  source.name(),
                  "-D",
                  source.name(),
                  "--sql",
                  databases.benchTable().alter());
          return () -> assertChanged(databases, Program.start(command).await());
        });
  }

  private static Map<Measurement, Double> assertChanged(
      BenchDatabases databases, Map<Measurement, Double> figures) {
    assertThat(databases.definition()).contains(databases.benchTable().changed());
    return figures;
  }

  private static String address(TestDatabase database) {
    return MySqlServer.HOST + ":" + database.server().port();
  }

  private static String dsn(TestDatabase database) {
    return "root:%s@tcp(%s)/%s".formatted(MySqlServer.PASSWORD, address(database), database.name());
  }
}
