package io.tablewright.transfer.stream;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.watch.PendingChange;
import java.util.List;
import org.junit.jupiter.api.Test;

class ChangeBacklogTest {
  private static final BinlogPosition START = new BinlogPosition("log.1", 4);
  private static final BinlogPosition LATER = new BinlogPosition("log.1", 900);
  private static final PendingChange FIRST = new PendingChange.Sync(0, new Key("1"));
  private static final PendingChange SECOND = new PendingChange.Sync(0, new Key("2"));

  private final ChangeBacklog changes = new ChangeBacklog(List.of(START));

  @Test
  void aBatchWhoseRoundFailedIsPartOfTheNext() {
    changes.add(FIRST);
    changes.recordPosition(0, LATER);
    changes.seal();
    changes.add(SECOND);

    assertThat(changes.seal().owed()).containsExactlyInAnyOrder(FIRST, SECOND);
    assertThat(changes.settledPositions()).containsExactly(START);
  }

  @Test
  void thePositionWaitsForWhatWasCarried() {
    changes.add(FIRST);
    changes.recordPosition(0, LATER);
    ChangeBacklog.Batch batch = changes.seal();
    changes.requeue(List.of(FIRST));
    changes.settle(batch);
    assertThat(changes.settledPositions()).containsExactly(START);

    changes.settle(changes.seal());
    assertThat(changes.settledPositions()).containsExactly(LATER);
  }
}
