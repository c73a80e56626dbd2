package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.RelatedDatabases;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** A move of three related databases in one cutover, or its revert. */
record MoveOfDatabases(RelatedDatabases shop, boolean reverts, List<String> violations)
    implements FaultScenario {
  static MoveOfDatabases between(MySqlServer from, MySqlServer to, int rows, boolean reverts) {
    RelatedDatabases shop = new RelatedDatabases(from, to, rows);
    MoveOfDatabases move = new MoveOfDatabases(shop, false, new CopyOnWriteArrayList<>());
    if (!reverts) {
      return move;
    }
    try (FaultProxy network = new FaultProxy();
        TestRunner run = TestRunner.start(move.job(network), move.controls())) {
      run.await(Phase.Completed);
    }
    move.useApplication();
    return new MoveOfDatabases(shop, true, move.violations);
  }

  @Override
  public Job job(FaultProxy network) {
    return new MoveJob(
        "test",
        "server",
        new MoveJob.KeyspaceShards("old", Topology.single(network.endpoint(shop.sources().get(0)))),
        new MoveJob.KeyspaceShards("new", Topology.single(network.endpoint(shop.targets().get(0)))),
        shop.selection(),
        Mode.Move,
        new RecordingRouting(
            network,
            back -> {
              (back ? shop.targets() : shop.sources())
                  .stream()
                      .filter(source -> !source.value("SELECT MIN(up) FROM _tw_fences").equals("1"))
                      .forEach(
                          source ->
                              violations.add(
                                  source + " was not fenced when the routing was published"));
              shop.reroute(back);
            }));
  }

  @Override
  public Controls controls() {
    return edited(TestRunner.NO_HOLD, next -> next.revert = reverts);
  }

  @Override
  public boolean beginsCutover(String statement) {
    return FaultPoint.Effect.ANALYZE.isIn(statement);
  }

  @Override
  public Writer writer() {
    return shop.writers().get(0);
  }

  @Override
  public void useApplication() {
    shop.writers().forEach(writer -> writer.write(6));
  }

  @Override
  public List<TestDatabase> databases() {
    return Stream.concat(shop.sources().stream(), shop.targets().stream()).toList();
  }

  @Override
  public void assertDone() {
    writer().stop();
    assertThat(violations).isEmpty();
    shop.writers()
        .forEach(
            writer ->
                assertThat(writer.write(3))
                    .as("commits, refused: %s", writer.errors())
                    .isEqualTo(3));
    List<TestDatabase> serving = reverts ? shop.sources() : shop.targets();
    shop.assertServedBy(serving);
    serving.forEach(database -> assertThat(Leftovers.in(database)).isEmpty());
    (reverts ? shop.targets() : shop.sources())
        .forEach(fenced -> assertThat(fenced.tables()).doesNotContain("orders", "entry"));
  }

  @Override
  public void close() {
    shop.close();
  }
}
