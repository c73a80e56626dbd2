package io.tablewright.faults;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.PrimaryAndReplica;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.job.Job;
import java.util.List;
import java.util.function.Consumer;

/**
 * A scenario on a primary that has a replica, which is judged too.
 *
 * @param follow points the application at the server that has become the primary
 */
record ReplicatedScenario(
    FaultScenario scenario, PrimaryAndReplica servers, Consumer<MySqlServer> follow)
    implements FaultScenario {
  static ReplicatedScenario migration(PrimaryAndReplica servers, int rows) {
    FaultScenario migration = TriggerAndKeyMigration.on(servers.primary(), rows);
    return new ReplicatedScenario(
        migration,
        servers,
        primary -> {
          TestDatabase database = migration.databases().get(0).on(primary);
          migration.writer().reroute(_customer -> database);
        });
  }

  static ReplicatedScenario sourceOfMove(PrimaryAndReplica servers, int rows) {
    Reshard move = Reshard.oneToOne(servers.primary(), FaultServers.other(), rows);
    return new ReplicatedScenario(move, servers, move::sourceMovedTo);
  }

  static ReplicatedScenario targetOfMove(PrimaryAndReplica servers, int rows) {
    Reshard move = Reshard.oneToOne(FaultServers.other(), servers.primary(), rows);
    return new ReplicatedScenario(move, servers, move::targetMovedTo);
  }

  @Override
  public Job job(FaultProxy network) {
    return scenario.job(network);
  }

  @Override
  public Writer writer() {
    return scenario.writer();
  }

  @Override
  public boolean beginsCutover(String statement) {
    return scenario.beginsCutover(statement);
  }

  @Override
  public List<TestDatabase> databases() {
    return scenario.databases();
  }

  @Override
  public void useApplication() {
    scenario.useApplication();
  }

  @Override
  public void assertDone() {
    scenario.assertDone();
    servers.assertReplicaEqualsPrimary(databases());
  }
}
