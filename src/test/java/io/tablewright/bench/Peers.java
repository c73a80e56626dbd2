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

/** The other tools. Like Tablewright, each keeps the old table, so that no time goes to a DROP. */
final class Peers {
  private Peers() {}

  /** MySQL's own rebuild, which cannot change a type and has nothing to verify. */
  static Contender floor() {
    return new Contender(
        "MySQL's in-place rebuild",
        "",
        rig ->
            () -> {
              rig.source()
                  .execute("ALTER TABLE " + rig.subject().table() + " FORCE, ALGORITHM = INPLACE");
              return Map.of();
            });
  }

  static Contender spirit() {
    return migration(
        "Spirit",
        "spirit",
        rig ->
            List.of(
                "migrate",
                "--host=" + address(rig.source()),
                "--username=root",
                "--password=" + MySqlServer.PASSWORD,
                "--database=" + rig.source().name(),
                "--statement=" + rig.subject().alter(),
                "--skip-drop-after-cutover",
                "--tls-mode=DISABLED"));
  }

  static Contender spiritMove(boolean deferIndexes, boolean localInfile) {
    return new Contender(
        "Spirit, indexes " + (deferIndexes ? "deferred" : "kept"),
        "spirit",
        rig -> {
          TestDatabase target = rig.withTargets(1, localInfile).targets().get(0);
          List<String> command =
              List.of(
                  "spirit",
                  "move",
                  "--source-dsn=" + dsn(rig.source()),
                  "--target-dsn=" + dsn(target),
                  "--threads=4",
                  "--defer-secondary-indexes=" + deferIndexes);
          return () -> Program.start(command).await();
        });
  }

  static Contender ghost() {
    return migration("gh-ost", "gh-ost", Peers::ghostOptions);
  }

  /** It copies, is throttled while the backlog is written, and is then timed to its cutover. */
  static Contender ghostBehind(Consumer<BenchDatabases> backlog) {
    return new Contender(
        "gh-ost",
        "gh-ost",
        rig -> {
          File postpone = Bench.OUTPUT.resolve("postpone").toFile();
          File throttle = Bench.OUTPUT.resolve("throttle").toFile();
          List<String> command =
              new ArrayList<>(
                  List.of(
                      "gh-ost",
                      "--postpone-cut-over-flag-file=" + postpone,
                      "--throttle-flag-file=" + throttle));
          command.addAll(ghostOptions(rig));
          Program ghost = Program.start(command);
          await().forever().until(() -> ghost.output().contains("postponing cut-over"));
          await().until(throttle::createNewFile);
          LockSupport.parkNanos(Duration.ofSeconds(2).toNanos());
          backlog.accept(rig);
          return () -> {
            assertThat(throttle.delete() && postpone.delete()).isTrue();
            return changed(rig, ghost.await());
          };
        });
  }

  private static List<String> ghostOptions(BenchDatabases rig) {
    return List.of(
        "--host=" + MySqlServer.HOST,
        "--port=" + rig.source().server().port(),
        "--user=root",
        "--password=" + MySqlServer.PASSWORD,
        "--database=" + rig.source().name(),
        "--table=" + rig.subject().table(),
        "--alter=" + rig.subject().change(),
        "--allow-on-master",
        "--assume-rbr",
        "--assume-master-host=" + address(rig.source()),
        "--serve-socket-file=" + Bench.OUTPUT.resolve("gh-ost.sock"),
        "--initially-drop-socket-file",
        "--chunk-size=20000",
        "--dml-batch-size=200",
        "--execute");
  }

  static Contender percona() {
    return migration(
        "pt-online-schema-change",
        "pt-online-schema-change",
        rig ->
            List.of(
                "--alter=" + rig.subject().change(),
                "--recursion-method=none",
                "--set-vars=explain_format=TRADITIONAL",
                "--no-version-check",
                "--no-drop-old-table",
                "--execute",
                "h=%s,P=%d,u=root,p=%s,D=%s,t=%s"
                    .formatted(
                        MySqlServer.HOST,
                        rig.source().server().port(),
                        MySqlServer.PASSWORD,
                        rig.source().name(),
                        rig.subject().table())));
  }

  private static Contender migration(
      String name, String program, Function<BenchDatabases, List<String>> options) {
    return new Contender(
        name,
        program,
        rig ->
            () ->
                changed(
                    rig,
                    Program.start(
                            Stream.concat(Stream.of(program), options.apply(rig).stream()).toList())
                        .await()));
  }

  private static Map<Figure, Double> changed(BenchDatabases rig, Map<Figure, Double> figures) {
    assertThat(rig.definition()).contains(rig.subject().changed());
    return figures;
  }

  private static String address(TestDatabase database) {
    return MySqlServer.HOST + ":" + database.server().port();
  }

  private static String dsn(TestDatabase database) {
    return "root:%s@tcp(%s)/%s".formatted(MySqlServer.PASSWORD, address(database), database.name());
  }
}
