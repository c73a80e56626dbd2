package io.tablewright.transfer.stream;

import io.tablewright.mysql.connection.LogPosition;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.watch.Owed;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class ChangesTest {
  private static final LogPosition START = new LogPosition("log.1", 4);
  private static final LogPosition LATER = new LogPosition("log.1", 900);
  private static final Owed FIRST = new Owed.Sync(0, new Key("1"));
  private static final Owed SECOND = new Owed.Sync(0, new Key("2"));

  private final Changes changes = new Changes(List.of(START));

  @Test
  void aBatchWhoseRoundFailedIsPartOfTheNext() {
    changes.add(FIRST);
    changes.reached(0, LATER);
    changes.seal();
    changes.add(SECOND);

    assertThat(changes.seal().owed()).containsExactlyInAnyOrder(FIRST, SECOND);
    assertThat(changes.settledPositions()).containsExactly(START);
  }

  @Test
  void thePositionWaitsForWhatWasCarried() {
    changes.add(FIRST);
    changes.reached(0, LATER);
    Changes.Batch batch = changes.seal();
    changes.carry(List.of(FIRST));
    changes.settle(batch);
    assertThat(changes.settledPositions()).containsExactly(START);

    changes.settle(changes.seal());
    assertThat(changes.settledPositions()).containsExactly(LATER);
  }
}
