package io.tablewright.transfer.pipeline;

import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.rows.KeySpan;
import java.time.Duration;
import java.util.function.Consumer;

/** Reports how long each chunk of an action takes, without the wait that precedes the chunk. */
record TimedChunkAction(ChunkScan.Action action, Consumer<Duration> onChunk)
    implements ChunkScan.Action {
  @Override
  public ChunkScan.Action prepare(int table) {
    return new TimedChunkAction(action.prepare(table), onChunk);
  }

  @Override
  public boolean writesRows() {
    return action.writesRows();
  }

  @Override
  public long apply(int table, KeySpan chunk) {
    long start = System.nanoTime();
    long rows = action.apply(table, chunk);
    onChunk.accept(Duration.ofNanos(System.nanoTime() - start));
    return rows;
  }
}
