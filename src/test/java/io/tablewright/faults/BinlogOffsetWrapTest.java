package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.stream.binlog.PositionTracker;
import org.junit.jupiter.api.Test;

/** A huge transaction grows a binlog file past 4 GiB, where the events' 32-bit offsets wrap. */
class BinlogOffsetWrapTest {
  private static final long GIB = 1L << 30;

  @Test
  void aCheckpointNeverNamesAWrappedOffset() {
    PositionTracker positions = new PositionTracker(new BinlogPosition("binlog.000007", 158));
    positions.advance(900_000_000);
    positions.betweenTransactions();
    for (long end = GIB; end <= 5 * GIB; end += GIB / 4) {
      positions.advance((end + 8_192) & 0xffff_ffffL);
    }
    positions.betweenTransactions();

    assertThat(positions.boundary()).isEqualTo(new BinlogPosition("binlog.000007", 900_000_000));

    positions.rotate("binlog.000008", 4);
    positions.advance(477);
    positions.betweenTransactions();

    assertThat(positions.boundary()).isEqualTo(new BinlogPosition("binlog.000008", 477));
  }
}
