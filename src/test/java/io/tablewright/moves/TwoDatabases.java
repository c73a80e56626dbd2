package io.tablewright.moves;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.Move;
import io.tablewright.move.request.Cargo;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Run;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.progress.Snapshot;
import static io.tablewright.testing.ControlsBuilder.edited;


import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** A source and a target on two servers, and the ways to run a move between them. */
@Execution(ExecutionMode.CONCURRENT)
abstract class TwoDatabases {
  static final Controls UNSAFE = edited(Run.GO, next -> next.allowUnsafe = true);
  static final Controls REVERT = edited(UNSAFE, next -> next.revert = true);

  @AutoClose final TestDatabase source = MySqlServer.shared(Version.V9_7).createDatabase();

  @AutoClose
  final TestDatabase target =
      MySqlServer.shared(Version.V9_7, "--local-infile=ON").createDatabase();

  static Job job(String name, TestDatabase from, TestDatabase to, Cargo cargo, Mode mode) {
    return new Move(
        "test",
        name,
        new Move.End("here", Topology.single(from.endpoint())),
        new Move.End("there", Topology.single(to.endpoint())),
        cargo,
        mode,
        Routing.NONE);
  }

  Job move(Cargo cargo) {
    return job("move", source, target, cargo, Mode.Move);
  }

  void onBoth(String script) {
    source.execute(script);
    target.execute(script);
  }

  static Snapshot finish(Job job, Controls controls) {
    try (Run run = Run.start(job, controls)) {
      return run.await(controls.lifecycle().revert() ? Phase.Reverted : Phase.Completed);
    }
  }

  static String refusal(Job job, Controls controls, Reason reason) {
    try (Run run = Run.start(job, controls)) {
      return run.await(reason).message();
    }
  }

  /** The run, verified and held. */
  static Run held(Job job) {
    Run run = Run.start(job, Run.HOLD);
    run.await(Phase.AwaitingCutover);
    return run;
  }

  /** Every row, as its cells with spaces between them. */
  static List<String> rows(TestDatabase database, String table) {
    return database.query("SELECT * FROM " + table + " ORDER BY 1").stream()
        .map(row -> String.join(" ", row))
        .toList();
  }

  static List<String> usersTables(TestDatabase database) {
    return database.tables().stream().filter(name -> !name.startsWith("_tw_")).toList();
  }
}
