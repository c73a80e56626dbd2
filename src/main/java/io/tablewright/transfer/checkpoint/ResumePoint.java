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
 * @param gap why the stream cannot go on from the checkpoint, if it cannot
 */
public record ResumePoint(Checkpoint checkpoint, boolean resumed, @Nullable String gap) {
  /**
   * Decides.
   *
   * @param lostLog set if the last attempt found that the log could not be read
   */
  public static ResumePoint decide(
      PreparedTransfer prepared, Optional<Checkpoint> stored, @Nullable String lostLog) {
    List<Checkpoint.Site> sites = sites(prepared);
    Function<ChunkScan.State, Checkpoint> atHead =
        copy ->
            new Checkpoint(
                Checkpoint.FORMAT,
                prepared.sources().get(0).ledger().work().id(),
                sites,
                prepared.sources().stream()
                    .map(source -> source.read(BinlogPosition::head))
                    .toList(),
                copy,
                null,
                !copy.equals(ChunkScan.State.NEW),
                List.of());
    Optional<Checkpoint> ours =
        stored.filter(checkpoint -> generations(checkpoint.sites()).equals(generations(sites)));
    if (ours.isEmpty()) {
      if (!holdsRows(prepared)) {
        return new ResumePoint(atHead.apply(ChunkScan.State.NEW), false, null);
      }
      Checkpoint copied = atHead.apply(ChunkScan.State.past(prepared.tables().size()));
      // Replaying spares the verification most of its repairs, which would mend the rest anyway.
      List<BinlogPosition> since =
          prepared.sources().stream()
              .flatMap(
                  source ->
                      Optional.ofNullable(prepared.since().get(source))
                          .filter(position -> source.read(position::isAvailable))
                          .stream())
              .toList();
      return since.size() == prepared.sources().size() && lostLog == null
          ? new ResumePoint(
              copied.advanced(since, copied.copy(), null, true, List.of()), true, null)
          : new ResumePoint(copied, true, "there is no checkpoint for the rows that were copied");
    }
    Checkpoint checkpoint = ours.get();
    String gap = lostLog != null ? lostLog : findGap(prepared, checkpoint, sites);
    return new ResumePoint(gap == null ? checkpoint : atHead.apply(checkpoint.copy()), true, gap);
  }

  /** Where a comparison starts. It follows no log. */
  public static Checkpoint ofAudit(PreparedTransfer prepared, Optional<Checkpoint> stored) {
    List<Checkpoint.Site> sites = sites(prepared);
    return stored
        .filter(checkpoint -> checkpoint.sites().equals(sites))
        .orElseGet(
            () ->
                new Checkpoint(
                    Checkpoint.FORMAT,
                    prepared.sources().get(0).ledger().work().id(),
                    sites,
                    List.of(),
                    ChunkScan.State.NEW,
                    ChunkScan.State.NEW,
                    false,
                    List.of()));
  }

  private static List<Checkpoint.Site> sites(PreparedTransfer prepared) {
    return prepared.databases().stream()
        .map(
            database ->
                new Checkpoint.Site(
                    database.endpoint().identity(),
                    database.server().boot(),
                    database.server().settings(),
                    database.ledger().entry().prepared()))
        .toList();
  }

  private static List<Long> generations(List<Checkpoint.Site> sites) {
    return sites.stream().map(Checkpoint.Site::prepared).toList();
  }

  /** A server that was restarted may have lost its last commits, ours or the application's. */
  private static @Nullable String findGap(
      PreparedTransfer prepared, Checkpoint checkpoint, List<Checkpoint.Site> sites) {
    for (int i = 0; i < sites.size(); i++) {
      if (!sites.get(i).boot().equals(checkpoint.sites().get(i).boot())) {
        return sites.get(i).address() + " was restarted or replaced";
      }
      if (!sites.get(i).settings().equals(checkpoint.sites().get(i).settings())) {
        return "the time zone or the SQL mode of " + sites.get(i).address() + " has changed";
      }
    }
    for (int i = 0; i < prepared.sources().size(); i++) {
      OwnedDatabase source = prepared.sources().get(i);
      if (!source.read(checkpoint.positions().get(i)::isAvailable)) {
        return "the binary log of " + source + " was purged past the checkpoint";
      }
    }
    List<OwnedDatabase> watched = prepared.watchedTargets();
    for (int i = 0; checkpoint.verification() != null && i < watched.size(); i++) {
      if (checkpoint.watched().isEmpty()
          || !watched.get(i).read(checkpoint.watched().get(i)::isAvailable)) {
        return "the binary log of " + watched.get(i) + " cannot be followed from the checkpoint";
      }
    }
    return null;
  }

  private static boolean holdsRows(PreparedTransfer prepared) {
    try (TransferSessions sessions = TransferSessions.pooled()) {
      return prepared.tables().stream()
          .anyMatch(
              table ->
                  sessions.targets(table.targets()).stream()
                      .anyMatch(target -> table.target().hasAny(target, RowSelection.ALL)));
    }
  }
}
