package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A move tests each trigger by creating and dropping it. The process dies in between. */
class InterruptedTriggerTest {
  private static final String TABLE = "CREATE TABLE item (id INT PRIMARY KEY, v INT)";

  @AutoClose private final TestDatabase source = FaultServers.main().createDatabase();
  @AutoClose private final TestDatabase target = FaultServers.other().createDatabase();

  private Job move(FaultProxy network) {
    return new MoveJob(
        "test",
        "triggers",
        new MoveJob.KeyspaceShards("old", Topology.single(network.endpoint(source))),
        new MoveJob.KeyspaceShards("new", Topology.single(network.endpoint(target))),
        MoveSelection.ALL,
        Mode.Move,
        Routing.NONE);
  }

  /** The target's table exists beforehand, so it is not dropped with its trigger. */
  @BeforeEach
  void crashAfterTheTriggerIsCreated() {
    source.execute(TABLE + "; INSERT INTO item VALUES (1, 1)");
    source.execute("CREATE TRIGGER bump BEFORE INSERT ON item FOR EACH ROW SET NEW.v = NEW.v + 1");
    target.execute(TABLE);
    try (FaultProxy network = new FaultProxy()) {
      CompletableFuture<Void> crashed =
          network.at(
              Moment.AFTER,
              statement -> statement.contains("TRIGGER `bump` BEFORE"),
              network::crash);
      try (TestRunner run = TestRunner.start(move(network), TestRunner.NO_HOLD)) {
        run.await("the crash", _status -> crashed.isDone());
      }
    }
    assertThat(target.query("SHOW TRIGGERS")).hasSize(1);
  }

  @Test
  void theMoveGoesOnAndTheTriggerFiresOnlyForNewRows() {
    try (FaultProxy network = new FaultProxy();
        TestRunner run = TestRunner.start(move(network), TestRunner.NO_HOLD)) {
      run.await(Phase.Completed);
    }
    target.execute("INSERT INTO item VALUES (2, 2)");
    assertThat(target.query("SELECT * FROM item"))
        .containsExactly(List.of("1", "1"), List.of("2", "3"));
  }

  @Test
  void aCancelLeavesTheTableAsItWas() {
    Controls cancel = edited(TestRunner.NO_HOLD, next -> next.cancel = true);
    try (FaultProxy network = new FaultProxy();
        TestRunner run = TestRunner.start(move(network), cancel)) {
      run.await(Phase.Cancelled);
    }
    assertThat(target.tables()).contains("item");
    assertThat(target.query("SHOW TRIGGERS")).isEmpty();
  }
}
