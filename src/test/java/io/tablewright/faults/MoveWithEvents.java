package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.move.request.MoveSelection;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import java.util.List;

/** A move of a database with a function and an event, or its revert. */
record MoveWithEvents(Reshard move, boolean reverts) implements FaultScenario {
  private static final String EVENTS =
      "SELECT EVENT_NAME, STATUS, DEFINER FROM information_schema.EVENTS WHERE EVENT_SCHEMA ="
          + " DATABASE() ORDER BY 1";

  static MoveWithEvents between(MySqlServer from, MySqlServer to, int rows, boolean reverts) {
    Reshard move = Reshard.oneToOne(from, to, rows).selecting(MoveSelection.ALL.withPrograms());
    move.databases().forEach(TestDatabase::withProgramGrants);
    move.source().execute("CREATE FUNCTION answer() RETURNS INT DETERMINISTIC RETURN 1");
    move.source().execute("CREATE EVENT tick ON SCHEDULE EVERY 1 DAY DO DO answer()");
    return new MoveWithEvents(reverts ? move.completed().asRevert() : move, reverts);
  }

  @Override
  public Job job(FaultProxy network) {
    return move.job(network);
  }

  @Override
  public Controls controls() {
    return move.controls();
  }

  @Override
  public Writer writer() {
    return move.writer();
  }

  @Override
  public List<TestDatabase> databases() {
    return move.databases();
  }

  /** The sweep calls this right after each crash. */
  @Override
  public void useApplication() {
    assertThat(databases())
        .filteredOn(database -> database.query(EVENTS).toString().contains("ENABLED"))
        .hasSizeLessThan(2);
    move.useApplication();
  }

  @Override
  public void assertDone() {
    move.assertDone();
    TestDatabase serving = reverts ? move.source() : move.target();
    for (TestDatabase database : databases()) {
      assertThat(database.query(EVENTS))
          .containsExactly(
              List.of("tick", database == serving ? "ENABLED" : "DISABLED", "application@%"));
      assertThat(database.value("SELECT answer()")).isEqualTo("1");
    }
  }
}
