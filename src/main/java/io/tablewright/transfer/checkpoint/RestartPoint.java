package io.tablewright.transfer.checkpoint;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Session;
import io.tablewright.transfer.chunk.ChunkScan;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The progress from which a transfer goes on after a MySQL server has restarted, without a new
 * verification. It is made and used in these steps:
 *
 * <ol>
 *   <li>Take a checkpoint, and then read each database's {@link GtidState}. The states therefore
 *       include every row that was read or written for that checkpoint.
 *   <li>After a restart, require that the server still has its state.
 *   <li>Require that it lost nothing later either, which {@link #findLoss} explains.
 *   <li>Resume from that checkpoint, and not from a later one.
 * </ol>
 *
 * @param states for each database of the checkpoint, in the same order
 */
public record RestartPoint(
    @JsonProperty("positions") List<BinlogPosition> positions,
    @JsonProperty("copy") ChunkScan.State copy,
    @JsonProperty("verification") ChunkScan.@Nullable State verification,
    @JsonProperty("hadGap") boolean hadGap,
    @JsonProperty("watched") List<BinlogPosition> watched,
    @JsonProperty("states") List<GtidState> states) {

  /**
   * Returns why the restart of a database needs a new verification, if it does.
   *
   * <p>A normal shutdown loses nothing. A crash loses nothing if each commit was flushed, unless
   * the disk itself went back in time, which looks the same. That does no harm to a target, whose
   * later writes are repeated. But the target of a move may keep rows that a source has lost. Those
   * rows are synced again only if the source still has each binlog event that the stream had read.
   *
   * @param index the database's index in {@link #states}
   * @param needsReadEvents whether the database is a source whose rows go to another database
   * @param readUpTo how far the source's stream had read, or null if this process does not know
   */
  Optional<String> findLoss(
      int index, Session session, boolean needsReadEvents, @Nullable BinlogPosition readUpTo) {
    GtidState state = states.get(index);
    if (state.equals(GtidState.NONE)) {
      return Optional.of("was restarted, and has no GTIDs to show that it lost nothing");
    }
    if (!state.isContainedIn(session)) {
      return Optional.of(
          "was restarted, and no longer has the transactions or the binlog that it had");
    }
    boolean crashSafe = state.isCrashSafe(session);
    boolean hasReadEvents =
        readUpTo != null
            && !state.position().isInEarlierFileThan(readUpTo)
            && readUpTo.isAvailable(session);
    if ((crashSafe && (!needsReadEvents || hasReadEvents)) || state.wasShutDownNormally(session)) {
      return Optional.empty();
    }
    return Optional.of(
        crashSafe
            ? "may have crashed, and lost commits that the target already has"
            : "may have crashed while sync_binlog and innodb_flush_log_at_trx_commit were not"
                + " known to be 1");
  }
}
