package io.tablewright.transfer.checkpoint;

import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.SqlError;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes a new {@link RestartPoint} every second, if any database of the transfer has GTIDs. */
public final class RestartPointRecorder {
  private static final Logger LOG = LoggerFactory.getLogger(RestartPointRecorder.class);
  private static final Duration INTERVAL = Duration.ofSeconds(1);

  private final List<OwnedDatabase> databases;
  private final Checkpoint start;
  private volatile @Nullable RestartPoint recorded;

  public RestartPointRecorder(List<OwnedDatabase> databases, Checkpoint start) {
    this.databases = databases;
    this.start = start;
  }

  /** Records the checkpoints of the supplier until the thread is interrupted. */
  public void run(Supplier<Checkpoint> checkpoints) {
    List<OwnedDatabase> withGtids =
        databases.stream().filter(database -> database.read(GtidState::hasGtids)).toList();
    while (!withGtids.isEmpty()) {
      Checkpoint checkpoint = checkpoints.get();
      try {
        recorded =
            new RestartPoint(
                checkpoint.positions(),
                checkpoint.copy(),
                checkpoint.verification(),
                checkpoint.hadGap(),
                checkpoint.watched(),
                databases.stream()
                    .map(
                        database ->
                            withGtids.contains(database)
                                ? database.read(GtidState::read)
                                : GtidState.NONE)
                    .toList());
      } catch (SqlError e) {
        // The earlier point stays valid, and the other threads report a server that is down.
        LOG.debug("The GTID state could not be read: MySQL error {}", e.code());
      }
      Waits.sleep(INTERVAL);
    }
  }

  /**
   * Adds the latest restart point to a checkpoint. Until this transfer has recorded one, it keeps
   * the point that it started with, but cannot tell how far earlier streams had read.
   */
  public Checkpoint addTo(Checkpoint checkpoint, List<BinlogPosition> readUpTo) {
    RestartPoint latest = recorded;
    return latest == null
        ? checkpoint.withRestartPoint(start.restartPoint(), null)
        : checkpoint.withRestartPoint(latest, readUpTo);
  }
}
