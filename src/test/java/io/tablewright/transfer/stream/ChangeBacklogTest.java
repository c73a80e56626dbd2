package io.tablewright.transfer.stream;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.watch.PendingChange;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The backlog's settled position never passes a change that has not been applied. */
class ChangeBacklogTest {
  private static final BinlogPosition START = new BinlogPosition("log.1", 4);
  private static final BinlogPosition LATER = new BinlogPosition("log.1", 900);
  private static final PendingChange FIRST = new PendingChange.Sync(0, new Key("1"));
  private static final PendingChange SECOND = new PendingChange.Sync(0, new Key("2"));

  private final ChangeBacklog backlog = new ChangeBacklog(List.of(START));

  @Test
  void theBatchOfAFailedRoundJoinsTheNextBatch() {
    backlog.add(FIRST);
    backlog.recordPosition(0, LATER);
    backlog.seal();
    backlog.add(SECOND);

    assertThat(backlog.seal().changes()).containsExactlyInAnyOrder(FIRST, SECOND);
    assertThat(backlog.settledPositions()).containsExactly(START);
  }

  @Test
  void theSettledPositionWaitsForRequeuedChanges() {
    backlog.add(FIRST);
    backlog.recordPosition(0, LATER);
    ChangeBacklog.Batch batch = backlog.seal();
    backlog.requeue(List.of(FIRST));
    backlog.settle(batch);
    assertThat(backlog.settledPositions()).containsExactly(START);

    backlog.settle(backlog.seal());
    assertThat(backlog.settledPositions()).containsExactly(LATER);
  }
}
