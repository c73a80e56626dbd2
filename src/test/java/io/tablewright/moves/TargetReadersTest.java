package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.move.request.MoveSelection;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The application tries its reads on the target of a held move. */
class TargetReadersTest extends TwoDatabases {
  @Test
  void theTargetFollowsWritesAndItsReadersCauseNoRepair() {
    source.execute("CREATE TABLE item (id INT PRIMARY KEY, v INT); INSERT INTO item VALUES (1, 1)");
    try (TestRunner run = held(move(MoveSelection.ALL))) {
      source.execute("UPDATE item SET v = 2");
      await().untilAsserted(() -> assertThat(rows(target, "item")).containsExactly("1 2"));
      run.release().await(Phase.Completed);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
    }
  }

  /** Opening the target creates a trigger or raises a counter, and either waits for the reader. */
  @ParameterizedTest
  @ValueSource(strings = {"DO 0", "CREATE TRIGGER noted BEFORE INSERT ON orders FOR EACH ROW DO 0"})
  void anOpenTransactionPostponesTheCutoverAndLeavesTheSourceInService(String trigger)
      throws SQLException {
    try (Writer writer = Writer.on(source, "orders").createTable().seed(100)) {
      source.execute(trigger);
      try (TestRunner run = held(move(MoveSelection.ALL));
          Connection reader = target.connect()) {
        Jdbc.execute(reader, "BEGIN; SELECT COUNT(*) FROM orders");
        run.release();

        run.await(
            "the postponement",
            status -> status.message().contains("open on the tables of target"));
        assertThat(usersTables(source)).containsExactly("orders");
        writer.start().awaitCommits(20);
        writer.stop();
        assertThat(writer.errors()).isEmpty();

        Jdbc.execute(reader, "COMMIT");
        run.await(Phase.Completed);
      }
      writer.assertMatches(target);
    }
  }
}
