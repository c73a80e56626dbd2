package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.CopyGate;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Ordinary indexes are built after the copy where that is safe, and are all there at cutover. */
class DeferredIndexesTest {
  private static final int LARGE = 60_000;
  private static final Tuning LARGE_CHUNKS = TestRunner.tuning(20_000, () -> {});

  @AutoClose private final FaultProxy network = new FaultProxy();
  private final List<String> builds = new CopyOnWriteArrayList<>();

  @BeforeEach
  void watchBuilds() {
    network.observe(
        statement -> {
          if (statement.contains("ADD KEY")) {
            builds.add(statement);
          }
        });
  }

  private static Controls controls(Deferral deferral) {
    return edited(TestRunner.NO_HOLD, next -> next.deferIndexes = deferral);
  }

  private static PlainMigration large(MySqlServer server) {
    PlainMigration scenario = PlainMigration.on(server, LARGE);
    scenario.database().execute("ANALYZE TABLE orders");
    return scenario;
  }

  private void complete(FaultScenario scenario, Deferral deferral, Tuning tuning) {
    try (TestRunner run =
        TestRunner.start(scenario.job(network), controls(deferral), JobStatus.NEW, tuning)) {
      assertThat(run.await(Phase.Completed).progress().indexesToBuild()).isZero();
      assertThat(run.events(JobEvent.Kind.Retrying)).isEmpty();
    }
    scenario.assertDone();
  }

  @Test
  @Tag("slow")
  void autoDefersOnlyForALargeTableWithoutAReplica() {
    try (MySqlServer server = MySqlServer.start(Version.DEFAULT)) {
      try (PlainMigration small = PlainMigration.on(server, 100)) {
        complete(small, Deferral.Auto, LARGE_CHUNKS);
        assertThat(builds).isEmpty();
      }
      try (PlainMigration alone = large(server)) {
        complete(alone, Deferral.Auto, LARGE_CHUNKS);
        assertThat(builds).hasSize(1);
      }
      try (MySqlServer _replica = server.startReplica();
          PlainMigration followed = large(server)) {
        complete(followed, Deferral.Auto, LARGE_CHUNKS);
        assertThat(builds).hasSize(1);
      }
    }
  }

  @Test
  void switchingToNeverBuildsTheIndexesBeforeTheCopyContinues() {
    CopyGate gate = new CopyGate(2);
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 1_000);
        TestRunner run = gate.start(scenario.job(network), controls(Deferral.Always))) {
      gate.awaitBlocked(run);
      assertThat(run.status().progress().indexesToBuild()).isEqualTo(1);
      CompletableFuture<JobStatus> atBuild = new CompletableFuture<>();
      network.at(
          Moment.BEFORE,
          statement -> statement.contains("ADD KEY"),
          () -> atBuild.complete(run.status()));
      run.setControls(controls(Deferral.Never));
      run.await("the build", _now -> atBuild.isDone());
      assertThat(atBuild.join().phase()).isEqualTo(Phase.Copying);
      assertThat(atBuild.join().progress().rowsCopied()).isLessThan(1_000);
      gate.open();
      run.await(Phase.Completed);
      scenario.assertDone();
    }
  }

  static Stream<Arguments> crashes() {
    return Stream.of(false, true)
        .flatMap(
            move ->
                Stream.of("DROP INDEX", "ADD KEY")
                    .flatMap(
                        statement ->
                            Stream.of(Moment.values())
                                .map(moment -> Arguments.of(move, moment, statement))));
  }

  @ParameterizedTest
  @MethodSource("crashes")
  void aSuccessorWithoutAStatusBuildsWhatIsMissing(boolean move, Moment moment, String step) {
    try (FaultScenario scenario =
        move
            ? Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 200)
            : PlainMigration.on(FaultServers.main(), 200)) {
      scenario.writer().start();
      CompletableFuture<Void> crashed =
          network.at(moment, statement -> statement.contains(step), network::crash);
      try (TestRunner run = TestRunner.start(scenario.job(network), controls(Deferral.Always))) {
        run.await("the crash", _now -> crashed.isDone());
      }
      network.restore();
      complete(scenario, Deferral.Auto, TestRunner.TUNING);
      TestDatabase result =
          scenario instanceof Reshard reshard ? reshard.target() : scenario.databases().get(0);
      assertThat(result.value("SELECT COUNT(*) FROM orders FORCE INDEX (by_customer)"))
          .isEqualTo(String.valueOf(scenario.writer().read(result).size()));
    }
  }

  @Test
  void aHugeTableGetsOneStatementForEachIndex() {
    try (PlainMigration scenario = PlainMigration.on(FaultServers.main(), 1_500)) {
      scenario
          .database()
          .execute("ALTER TABLE orders ADD KEY by_revision (revision); ANALYZE TABLE orders");
      try (TestRunner run =
          TestRunner.start(
              scenario.job(network),
              controls(Deferral.Always),
              JobStatus.NEW,
              TestRunner.tuning(1, () -> {}))) {
        run.await("both builds", _now -> builds.size() == 2);
      }
      assertThat(builds.get(0)).contains("by_customer").doesNotContain("by_revision");
      complete(scenario, Deferral.Always, TestRunner.TUNING);
    }
  }

  @Test
  void writesDuringTheBuildDoNotOverflowItsLog() {
    try (MySqlServer server =
            MySqlServer.start(
                Version.DEFAULT,
                "--innodb-online-alter-log-max-size=64K",
                "--innodb-sort-buffer-size=64K");
        PlainMigration scenario = large(server)) {
      TestDatabase database = scenario.database();
      database.execute(
          "ALTER TABLE orders ADD hot CHAR(200) NOT NULL DEFAULT '', ADD KEY a (hot), ADD KEY b"
              + " (hot, note), ADD KEY c (hot, revision)");
      AtomicBoolean over = new AtomicBoolean();
      CompletableFuture<Void> writes =
          CompletableFuture.runAsync(
              () -> {
                while (!over.get()) {
                  database.execute(
                      "UPDATE orders SET hot = SHA2(RAND(), 512) WHERE id <= 500; DO SLEEP(0.05)");
                }
              });
      try {
        complete(scenario, Deferral.Always, LARGE_CHUNKS);
      } finally {
        over.set(true);
      }
      writes.join();
      assertThat(builds).hasSize(1);
    }
  }
}
