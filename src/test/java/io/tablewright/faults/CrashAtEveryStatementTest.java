package io.tablewright.faults;

import io.tablewright.testing.PrimaryAndReplica;
import io.tablewright.testing.Sample;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/**
 * The operator crashes before or after each statement, the application keeps writing, and a new
 * operator takes over.
 */
class CrashAtEveryStatementTest {
  private static final int ROWS = 60;
  private static final int EARLIER_POINTS = 6;

  /** Six ledgers make hundreds of points, so each run takes a sample. */
  private static final int POINTS_OF_THREE_DATABASES = 40;

  @TestFactory
  Stream<DynamicTest> plainMigration() {
    return crashes(() -> PlainMigration.on(FaultServers.main(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> migrationWithTriggersAndForeignKeys() {
    return crashes(() -> TriggerAndKeyMigration.on(FaultServers.main(), ROWS));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> declaredPrograms() {
    return crashes(() -> DeclaredPrograms.on(FaultServers.main(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> moveFromTwoShardsToTwo() {
    return crashes(() -> Reshard.twoToTwo(FaultServers.main(), FaultServers.other(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> instantChange() {
    return crashes(() -> ScriptedMigration.instant(FaultServers.main(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> severalTables() {
    return crashes(() -> ScriptedMigration.severalTables(FaultServers.main(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> severalShards() {
    return crashes(
        () -> ScriptedMigration.severalShards(FaultServers.main(), FaultServers.other(), ROWS));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> severalShardsWithHooks() {
    return crashes(
        () ->
            new MigrationWithHooks(
                ScriptedMigration.severalShards(FaultServers.main(), FaultServers.other(), ROWS)));
  }

  @TestFactory
  Stream<DynamicTest> revert() {
    return crashes(() -> ScriptedMigration.revert(FaultServers.main(), ROWS));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> backfill() {
    return crashes(() -> CopiedBackfill.forward(FaultServers.main(), ROWS));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> revertOfABackfill() {
    return crashes(() -> CopiedBackfill.revert(FaultServers.main(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> plainStatement() {
    return crashes(() -> ScriptedMigration.direct(FaultServers.main(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> tenantWithHooks() {
    return crashes(() -> TenantMove.between(FaultServers.main(), FaultServers.other(), ROWS));
  }

  @TestFactory
  Stream<DynamicTest> revertOfAMove() {
    return crashes(
        () ->
            Reshard.oneToOne(FaultServers.main(), FaultServers.other(), ROWS)
                .completed()
                .asRevert());
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> moveWithEvents() {
    return crashes(
        () -> MoveWithEvents.between(FaultServers.main(), FaultServers.other(), ROWS, false));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> revertOfAMoveWithEvents() {
    return crashes(
        () -> MoveWithEvents.between(FaultServers.main(), FaultServers.other(), ROWS, true));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> moveOfThreeDatabases() {
    return crashes(
        () -> MoveOfDatabases.between(FaultServers.main(), FaultServers.other(), ROWS, false),
        sweep -> sweep.cutoverPoints(POINTS_OF_THREE_DATABASES));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> revertOfAMoveOfThreeDatabases() {
    return crashes(
        () -> MoveOfDatabases.between(FaultServers.main(), FaultServers.other(), ROWS, true),
        sweep -> sweep.cutoverPoints(POINTS_OF_THREE_DATABASES));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> backup() {
    return crashes(() -> new BackupAndRestore(FaultServers.main(), FaultServers.other(), false));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> restore() {
    return crashes(() -> new BackupAndRestore(FaultServers.main(), FaultServers.other(), true));
  }

  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> migrationWithAReplica() {
    return crashesWithAReplica(servers -> ReplicatedScenario.migration(servers, ROWS));
  }

  /** The source and the target are on the same primary, so that one replica judges both. */
  @Tag("slow")
  @TestFactory
  Stream<DynamicTest> moveWithAReplica() {
    return crashesWithAReplica(
        servers ->
            new ReplicatedScenario(
                Reshard.oneToOne(servers.primary(), servers.primary(), ROWS),
                servers,
                _primary -> {}));
  }

  private static Stream<DynamicTest> crashesWithAReplica(
      Function<PrimaryAndReplica, FaultScenario> scenarios) {
    PrimaryAndReplica servers = new PrimaryAndReplica(PrimaryAndReplica.Kind.ASYNCHRONOUS);
    return crashes(() -> scenarios.apply(servers)).onClose(servers::close);
  }

  private static Stream<DynamicTest> crashes(Supplier<FaultScenario> scenarios) {
    return crashes(scenarios, FaultSweep::cutoverPoints);
  }

  private static Stream<DynamicTest> crashes(
      Supplier<FaultScenario> scenarios, Function<FaultSweep, List<FaultPoint>> cutoverPoints) {
    FaultSweep sweep = new FaultSweep(scenarios);
    return sweep.tests(
        Stream.concat(
                cutoverPoints.apply(sweep).stream(),
                sweep.earlierPoints(Sample.count(1, EARLIER_POINTS)).stream())
            .toList(),
        3,
        FaultProxy::crash,
        faulted -> {
          faulted.run().close();
          faulted.scenario().useApplication();
          faulted.takeOver();
        });
  }
}
