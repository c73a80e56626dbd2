package io.tablewright.transfer.copy;

import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.sync.Syncer;
import java.util.List;

/**
 * Looks for rows that a target would refuse before anything is copied, so that a NULL in the last
 * row does not take a whole copy to find. A query only raises the suspicion. A trial sync then
 * decides, and names the row.
 */
public record RejectionScan(List<TableTransfer> tables, Syncer syncer) implements ChunkScan.Action {
  /** The copy of a smaller table finds its rows just as soon. */
  private static final int MIN_ROWS = 10_000;

  public RejectionScan {
    tables =
        tables.stream()
            .filter(
                table -> table.canPredictRejections() && table.table().size().rows() >= MIN_ROWS)
            .toList();
  }

  /** Counts no rows, because none is written. */
  @Override
  public long apply(int index, KeySpan chunk) {
    TableTransfer table = tables.get(index);
    try (TransferSessions sessions = TransferSessions.pooled()) {
      if (isSuspect(table, chunk, sessions)) {
        syncer.tryOut(table, chunk, sessions);
      }
    }
    return 0;
  }

  private static boolean isSuspect(TableTransfer table, KeySpan chunk, TransferSessions sessions) {
    try {
      return table.mayReject(sessions, chunk);
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return true;
    }
  }
}
