package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.CopyGate;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.PrimaryAndReplica;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.DynamicContainer;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A planned switchover happens while work runs under a writer. The work must complete by itself,
 * and leave the replica equal to its primary.
 */
class SwitchoverTest {
  private static final int ROWS = 600;
  private static final int SWEEP_ROWS = 60;
  private static final Map<PrimaryAndReplica.Kind, PrimaryAndReplica> SERVERS = new HashMap<>();

  enum Role {
    MIGRATED(ReplicatedScenario::migration),
    SOURCE(ReplicatedScenario::sourceOfMove),
    TARGET(ReplicatedScenario::targetOfMove);

    private final BiFunction<PrimaryAndReplica, Integer, ReplicatedScenario> factory;

    Role(BiFunction<PrimaryAndReplica, Integer, ReplicatedScenario> factory) {
      this.factory = factory;
    }

    ReplicatedScenario on(PrimaryAndReplica.Kind kind, int rows) {
      return factory.apply(SERVERS.computeIfAbsent(kind, PrimaryAndReplica::new), rows);
    }
  }

  @AfterAll
  static void stopServers() {
    SERVERS.values().forEach(PrimaryAndReplica::close);
    SERVERS.clear();
  }

  static Stream<Arguments> setups() {
    return Stream.of(PrimaryAndReplica.Kind.values())
        .flatMap(kind -> Stream.of(Role.values()).map(role -> Arguments.of(kind, role)))
        .limit(Sample.count(1, 6));
  }

  /**
   * Sends new connections to the new primary, as a Service does, and leaves the open ones alone.
   */
  private static void switchOver(ReplicatedScenario scenario, FaultProxy network) {
    MySqlServer demoted = scenario.servers().primary();
    scenario.servers().switchOver();
    network.replace(demoted, scenario.servers().primary());
    scenario.follow().accept(scenario.servers().primary());
  }

  /** Awaits the end, and then switches back, because a scenario is judged on its first server. */
  private static void finish(ReplicatedScenario scenario, FaultProxy network, TestRunner run) {
    try {
      run.release().await(Phase.Completed);
      assertThat(scenario.writer().write(3))
          .as("commits, refused: %s", scenario.writer().errors())
          .isPositive();
    } finally {
      switchOver(scenario, network);
    }
  }

  @ParameterizedTest
  @MethodSource("setups")
  void inTheMiddleOfTheCopy(PrimaryAndReplica.Kind kind, Role role) {
    CopyGate middle = new CopyGate(3);
    try (FaultProxy network = new FaultProxy();
        ReplicatedScenario scenario = role.on(kind, ROWS);
        TestRunner run = middle.start(scenario.job(network), TestRunner.HOLD)) {
      scenario.writer().start();
      middle.awaitBlocked(run);
      switchOver(scenario, network);
      middle.open();
      finish(scenario, network, run);
      scenario.assertDone();
    }
  }

  @ParameterizedTest
  @MethodSource("setups")
  void whileTheCutoverIsHeld(PrimaryAndReplica.Kind kind, Role role) {
    try (FaultProxy network = new FaultProxy();
        ReplicatedScenario scenario = role.on(kind, ROWS);
        TestRunner run = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
      scenario.writer().start();
      run.await(Phase.AwaitingCutover);
      switchOver(scenario, network);
      finish(scenario, network, run);
      assertThat(run.events(JobEvent.Kind.Resync))
          .singleElement()
          .asString()
          .contains("replaced by another server");
      scenario.assertDone();
    }
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicNode> insideTheCutover() {
    // The list makes the stream lazy, so that only one sweep at a time uses the servers.
    return setups().toList().stream()
        .map(Arguments::get)
        .map(
            setup ->
                DynamicContainer.dynamicContainer(
                    Arrays.toString(setup),
                    sweep((PrimaryAndReplica.Kind) setup[0], (Role) setup[1])));
  }

  /**
   * The switchover runs beside the statement, because it may have to wait for the cutover's locks.
   */
  private static Stream<DynamicTest> sweep(PrimaryAndReplica.Kind kind, Role role) {
    AtomicReference<ReplicatedScenario> current = new AtomicReference<>();
    AtomicReference<CompletableFuture<Void>> switchover = new AtomicReference<>();
    FaultSweep sweep =
        new FaultSweep(() -> current.updateAndGet(_previous -> role.on(kind, SWEEP_ROWS)));
    return sweep.tests(
        sweep.cutoverPoints(Integer.getInteger("switchovers", 4)),
        1,
        network -> {
          switchover.set(
              CompletableFuture.runAsync(
                  () -> switchOver(current.get(), network), FaultProxy::startDaemon));
          switchover.get().copy().completeOnTimeout(null, 300, TimeUnit.MILLISECONDS).join();
        },
        faulted -> {
          switchover.get().orTimeout(2, TimeUnit.MINUTES).join();
          finish(current.get(), faulted.network(), faulted.run());
        });
  }
}
