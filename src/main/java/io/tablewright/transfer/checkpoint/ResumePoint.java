package io.tablewright.transfer.checkpoint;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSessions;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Where a transfer starts, given the last checkpoint and the servers as they are now.
 *
 * @param resumed whether the targets keep rows that were copied earlier
 * @param gap why the stream cannot go on from the checkpoint, which causes a resync, or null
 */
public record ResumePoint(Checkpoint checkpoint, boolean resumed, @Nullable String gap) {
  /**
   * Chooses the start of a transfer. A checkpoint is usable only if the targets have not been
   * created again since it was made.
   *
   * <ul>
   *   <li>With a usable checkpoint, resume from it. If the stream has a gap, keep the copy's
   *       progress, start at the end of the binlog, and verify every row again.
   *   <li>After a server's restart that lost nothing, resume from its {@link RestartPoint}.
   *   <li>Without a checkpoint, and with empty targets, copy everything.
   *   <li>Without one, and with rows on the targets, skip the copy. Verification repairs whatever
   *       is missing.
   * </ul>
   *
   * @param binlogLoss why the last attempt could not read the binlog, or null
   */
  public static ResumePoint forTransfer(
      PreparedTransfer prepared, Optional<Checkpoint> stored, @Nullable String binlogLoss) {
    List<Checkpoint.DatabaseIdentity> databases = identify(prepared);
    Function<ChunkScan.State, Checkpoint> atHead =
        copy ->
            new Checkpoint(
                Checkpoint.FORMAT,
                prepared.sources().get(0).ledger().work().id(),
                databases,
                prepared.sources().stream()
                    .map(source -> source.read(BinlogPosition::head))
                    .toList(),
                copy,
                null,
                !copy.equals(ChunkScan.State.NEW),
                List.of(),
                null,
                null);
    Optional<Checkpoint> usable =
        stored.filter(
            checkpoint -> generations(checkpoint.databases()).equals(generations(databases)));
    if (usable.isEmpty()) {
      if (!targetsHoldRows(prepared)) {
        return new ResumePoint(atHead.apply(ChunkScan.State.NEW), false, null);
      }
      Checkpoint copied = atHead.apply(ChunkScan.State.afterTables(prepared.tables().size()));
      // Verification would repair every change since the targets were current, but replaying the
      // binlog from there is faster.
      List<BinlogPosition> since =
          prepared.sources().stream()
              .flatMap(
                  source ->
                      Optional.ofNullable(prepared.replayFrom().get(source))
                          .filter(position -> source.read(position::isAvailable))
                          .stream())
              .toList();
      return since.size() == prepared.sources().size() && binlogLoss == null
          ? new ResumePoint(
              copied.advanced(since, copied.copy(), null, true, List.of()), true, null)
          : new ResumePoint(copied, true, "there is no checkpoint for the rows that were copied");
    }
    Checkpoint checkpoint = usable.get();
    String gap =
        binlogLoss != null ? binlogLoss : findChangedServer(prepared, checkpoint, databases);
    RestartPoint restartPoint = checkpoint.restartPoint();
    Checkpoint start =
        restartPoint != null && !boots(databases).equals(boots(checkpoint.databases()))
            ? checkpoint.afterRestart(restartPoint, databases)
            : checkpoint;
    if (gap == null) {
      gap = findMissingBinlog(prepared, start);
    }
    return new ResumePoint(gap == null ? start : atHead.apply(checkpoint.copy()), true, gap);
  }

  /** Chooses the start of a comparison, which reads no binlog. */
  public static Checkpoint forComparison(PreparedTransfer prepared, Optional<Checkpoint> stored) {
    List<Checkpoint.DatabaseIdentity> databases = identify(prepared);
    return stored
        .filter(checkpoint -> checkpoint.databases().equals(databases))
        .orElseGet(
            () ->
                new Checkpoint(
                    Checkpoint.FORMAT,
                    prepared.sources().get(0).ledger().work().id(),
                    databases,
                    List.of(),
                    ChunkScan.State.NEW,
                    ChunkScan.State.NEW,
                    false,
                    List.of(),
                    null,
                    null));
  }

  private static List<Checkpoint.DatabaseIdentity> identify(PreparedTransfer prepared) {
    return prepared.databases().stream()
        .map(
            database ->
                new Checkpoint.DatabaseIdentity(
                    database.endpoint().identity(),
                    database.server().boot(),
                    database.server().conversionSettingsDigest(),
                    database.isReadOnly() ? 0 : database.ledger().entry().prepared()))
        .toList();
  }

  /** For each database, the epoch under which the job created its tables. */
  private static List<Long> generations(List<Checkpoint.DatabaseIdentity> databases) {
    return databases.stream().map(Checkpoint.DatabaseIdentity::prepared).toList();
  }

  private static List<String> boots(List<Checkpoint.DatabaseIdentity> databases) {
    return databases.stream().map(Checkpoint.DatabaseIdentity::boot).toList();
  }

  /** Returns how a server has changed so that the verified rows may differ, or null. */
  private static @Nullable String findChangedServer(
      PreparedTransfer prepared,
      Checkpoint checkpoint,
      List<Checkpoint.DatabaseIdentity> databases) {
    for (int i = 0; i < databases.size(); i++) {
      if (!databases.get(i).serverUuid().equals(checkpoint.databases().get(i).serverUuid())) {
        // A promoted replica may have drifted, whatever its GTIDs say.
        return databases.get(i).address() + " was replaced by another server";
      }
      if (!databases.get(i).boot().equals(checkpoint.databases().get(i).boot())) {
        Optional<String> loss = findLossInRestart(prepared, checkpoint, i);
        if (loss.isPresent()) {
          return databases.get(i).address() + " " + loss.get();
        }
      }
      if (!databases.get(i).settings().equals(checkpoint.databases().get(i).settings())) {
        return "the time zone or the SQL mode of " + databases.get(i).address() + " has changed";
      }
    }
    return null;
  }

  private static Optional<String> findLossInRestart(
      PreparedTransfer prepared, Checkpoint checkpoint, int index) {
    RestartPoint point = checkpoint.restartPoint();
    if (point == null) {
      return Optional.of("was restarted, and has no GTIDs to show that it lost nothing");
    }
    OwnedDatabase database = prepared.databases().get(index);
    boolean needsReadEvents =
        index < prepared.sources().size()
            && prepared.tables().stream()
                .anyMatch(
                    table ->
                        table.sources().contains(database) && !table.targets().contains(database));
    List<BinlogPosition> readUpTo = checkpoint.readUpTo();
    return database.read(
        session ->
            point.findLoss(
                index,
                session,
                needsReadEvents,
                needsReadEvents && readUpTo != null ? readUpTo.get(index) : null));
  }

  /** Returns which binlog cannot be read from the checkpoint on, or null. */
  private static @Nullable String findMissingBinlog(
      PreparedTransfer prepared, Checkpoint checkpoint) {
    for (int i = 0; i < prepared.sources().size(); i++) {
      OwnedDatabase source = prepared.sources().get(i);
      if (!source.read(checkpoint.positions().get(i)::isAvailable)) {
        return "the binlog of " + source + " was purged past the checkpoint";
      }
    }
    List<OwnedDatabase> watched = prepared.watchedTargets();
    for (int i = 0; checkpoint.verification() != null && i < watched.size(); i++) {
      if (checkpoint.watched().isEmpty()
          || !watched.get(i).read(checkpoint.watched().get(i)::isAvailable)) {
        return "the binlog of " + watched.get(i) + " cannot be followed from the checkpoint";
      }
    }
    return null;
  }

  private static boolean targetsHoldRows(PreparedTransfer prepared) {
    try (TransferSessions sessions = TransferSessions.pooled()) {
      return prepared.tables().stream()
          .anyMatch(
              table ->
                  sessions.targets(table.targets()).stream()
                      .anyMatch(target -> table.target().hasAny(target, RowSelection.ALL)));
    }
  }
}
