package io.tablewright.transfer.verify;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.RowDifference;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.stream.BinlogStreams;
import io.tablewright.transfer.stream.ChangeBacklog;
import io.tablewright.transfer.sync.Syncer;
import io.tablewright.transfer.watch.PendingChange;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Verifies chunks and freshly synced keys while the application keeps writing, and repairs rows
 * that differ.
 *
 * <ol>
 *   <li>Start tracking the table's keys in the backlog.
 *   <li>Take a snapshot of the targets, and then of the sources.
 *   <li>Commit a marker on the sources, and wait until the streams have read it.
 *   <li>Compare the digests of the two snapshots, leaving out the tracked keys.
 *   <li>If rows differ, report them, sync them and compare again. A difference that comes back
 *       after its repair fails the work.
 * </ol>
 *
 * <p>Every change in the source's snapshot precedes the marker in the binlog. So the change either
 * was applied before step 1, and is in the target's snapshot, or its key was tracked. Any other row
 * must be equal, and no lock is needed to tell. A tracked key is not lost: the round that syncs it
 * also verifies it.
 *
 * <p>Differences are repaired without a report while a resync, or a pending cascade or statement,
 * can explain them. The class has no mutable state, and is used by several threads.
 */
public final class Verifier {
  private static final Logger LOG = LoggerFactory.getLogger(Verifier.class);
  private static final int PAGE_ROWS = 5_000;
  private static final int REPORTED_ROWS = 3;
  private static final int MAX_REPAIRS = 50;
  private static final int MAX_FAILED_QUERIES = 3;
  private static final Duration MARKER_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration RETRY_PAUSE = Duration.ofMillis(100);

  /** Is told about rows that differed although no pending change explains it. */
  public interface MismatchListener {
    void found(TableTransfer table, int rows, String message);
  }

  /**
   * The resyncs so far. A resync means that changes may have been missed, so differences are
   * expected.
   */
  public interface Resyncs {
    /** Whether a resync has happened since the last complete verification. */
    boolean expectsDifferences();

    int count();
  }

  /**
   * The result of one comparison.
   *
   * @param rows the number of source rows read
   * @param page the first part of the span that holds a differing row with no pending change
   * @param keys the keys of such rows in that page, or empty if all rows passed
   * @param explicable whether a pending cascade or statement may be the cause
   */
  private record Outcome(
      long rows, KeySpan page, Set<Key> keys, List<RowDifference> samples, boolean explicable) {}

  /** The rows to compare: a chunk, or keys that the current round has synced. */
  private record ComparedRows(RowSelection keys, KeySpan span, boolean isChunk) {
    static ComparedRows chunk(KeySpan span) {
      return new ComparedRows(RowSelection.ALL, span, true);
    }

    RowSelection rows() {
      return keys.and(span);
    }
  }

  private final List<TableTransfer> tables;
  private final BinlogStreams streams;
  private final Syncer syncer;
  private final Duration grace;
  private final Resyncs resyncs;
  private final MismatchListener mismatches;

  public Verifier(
      List<TableTransfer> tables,
      BinlogStreams streams,
      Syncer syncer,
      Duration grace,
      Resyncs resyncs,
      MismatchListener mismatches) {
    this.resyncs = resyncs;
    this.tables = tables;
    this.streams = streams;
    this.syncer = syncer;
    this.grace = grace;
    this.mismatches = mismatches;
  }

  /** Verifies a chunk of the table with this index, and returns its number of source rows. */
  public long verifyChunk(int table, KeySpan chunk) {
    long start = System.nanoTime();
    long rows = verifyAndRepair(table, chunk);
    LOG.debug(
        "Verified chunk {}: {} rows in {} ms",
        chunk.describe(),
        rows,
        Duration.ofNanos(System.nanoTime() - start).toMillis());
    return rows;
  }

  private long verifyAndRepair(int table, KeySpan chunk) {
    long rows = -1;
    KeySpan rest = chunk;
    while (true) {
      KeySpan remaining = rest;
      Outcome outcome =
          retryUntilConclusive(() -> compareWithRetries(table, ComparedRows.chunk(remaining)));
      rows = rows < 0 ? outcome.rows() : rows;
      if (outcome.keys().isEmpty()) {
        return rows;
      }
      KeySpan page = outcome.page();
      repair(
          table,
          page,
          outcome,
          () ->
              Optional.of(
                  retryUntilConclusive(() -> compareWithRetries(table, ComparedRows.chunk(page)))));
      if (page.equals(rest)) {
        return rows;
      }
      rest = rest.from(requireNonNull(page.upTo()));
    }
  }

  /**
   * Verifies keys that were just synced. Returns the keys that must wait for a later round, because
   * the stream is too far behind to tell whether they have changed again.
   */
  public Set<Key> verifyKeys(int table, List<Key> keys) {
    // Most batches are equal, and then need no marker.
    Set<Key> suspects;
    try (TransferSessions sessions = TransferSessions.pooled()) {
      suspects = differing(table, keys, sessions);
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      suspects = new HashSet<>(keys);
    }
    suspects.removeIf(key -> streams.changes().isOpen(new PendingChange.Sync(table, key)));
    if (suspects.isEmpty()) {
      return Set.of();
    }
    RowSelection rows = RowSelection.of(suspects);
    Supplier<Optional<Outcome>> comparison =
        () -> compareWithRetries(table, new ComparedRows(rows, KeySpan.WHOLE, false));
    boolean conclusive =
        comparison
            .get()
            .map(outcome -> outcome.keys().isEmpty() || repair(table, rows, outcome, comparison))
            .orElse(false);
    return conclusive ? Set.of() : suspects;
  }

  /** Reports target rows that had no source row, after the caller has deleted them. */
  public void reportStrays(TableTransfer table, long rows) {
    if (rows > 0) {
      mismatches.found(
          table,
          Math.toIntExact(rows),
          "The copy of %s held %d rows that are not in the source. They were removed."
              .formatted(table.table().name(), rows));
    }
  }

  /** Returns the keys whose rows differ now, without regard to the backlog. */
  public Set<Key> differing(int table, List<Key> keys, TransferSessions sessions) {
    RowSelection rows = RowSelection.of(keys);
    RowComparison comparison = RowComparison.open(tables.get(table), rows, sessions);
    return comparison.isEqual(rows, Set.of()) ? new HashSet<>() : comparison.differingKeys(rows);
  }

  /**
   * Syncs the rows and compares them again until they pass. Returns false if the stream is too far
   * behind for a comparison. A violation, which no sync can repair, is thrown once it outlasts the
   * grace period.
   */
  private boolean repair(
      int index, RowSelection rows, Outcome first, Supplier<Optional<Outcome>> compareAgain) {
    TableTransfer table = tables.get(index);
    long start = System.nanoTime();
    Outcome outcome = first;
    Set<Key> repaired = new HashSet<>();
    int resyncsBefore = resyncs.count();
    int repairs = 0;
    while (!outcome.keys().isEmpty()) {
      Problem violation = outcome.samples().get(0).violation();
      if (violation != null) {
        if (System.nanoTime() - start > grace.toNanos()) {
          throw violation;
        }
        Waits.sleep(RETRY_PAUSE);
      } else if (++repairs > MAX_REPAIRS) {
        throw Problem.waiting(
            Reason.VerificationFailed,
            describe(table, outcome)
                + " The rows keep changing in ways that the binlog does not show.");
      } else if (!outcome.explicable() && resyncs.count() == resyncsBefore) {
        if (!Collections.disjoint(repaired, outcome.keys())) {
          throw repairFailed(table, outcome);
        }
        if (!resyncs.expectsDifferences()
            && !(table.expectsStrays()
                && outcome.samples().stream().allMatch(RowDifference::isStray))) {
          mismatches.found(
              table,
              outcome.keys().size(),
              describe(table, outcome) + " The rows are being repaired.");
        }
      }
      LOG.debug("Repairing {} rows that differ", outcome.keys().size());
      repaired.addAll(outcome.keys());
      resyncsBefore = resyncs.count();
      try (TransferSessions sessions = TransferSessions.pooled()) {
        syncer.repair(table, rows, sessions);
      }
      Optional<Outcome> next = compareAgain.get();
      if (next.isEmpty()) {
        return false;
      }
      outcome = next.get();
    }
    return true;
  }

  private static Problem repairFailed(TableTransfer table, Outcome outcome) {
    return Problem.failure(
            Reason.VerificationFailed,
            describe(table, outcome)
                + " The rows differed again after a repair, so the work was given up and the source"
                + " is unchanged.")
        .withRemedy(
            "Look for something else that writes to the target, or writes with sql_log_bin = 0.");
  }

  private static String describe(TableTransfer table, Outcome outcome) {
    int more = outcome.keys().size() - outcome.samples().size();
    return "In %s, %s%s."
        .formatted(
            table.table().name(),
            outcome.samples().stream()
                .map(sample -> "row " + sample.row() + " " + sample.description())
                .collect(joining("; ")),
            more > 0 ? "; and " + more + " more rows differ" : "");
  }

  private static Outcome retryUntilConclusive(Supplier<Optional<Outcome>> comparison) {
    for (Optional<Outcome> outcome = comparison.get(); ; outcome = comparison.get()) {
      if (outcome.isPresent()) {
        return outcome.get();
      }
      Waits.sleep(RETRY_PAUSE);
    }
  }

  /**
   * Compares the rows. A source row that cannot be converted makes the query fail. The rows are
   * then synced, which either waits until that row is corrected or fails with its key.
   */
  private Optional<Outcome> compareWithRetries(int table, ComparedRows compared) {
    for (int tries = 1; ; tries++) {
      try {
        return compareOnce(table, compared);
      } catch (SqlError e) {
        if (e.isEnvironmental() || tries == MAX_FAILED_QUERIES) {
          throw e;
        }
        try (TransferSessions sessions = TransferSessions.pooled()) {
          syncer.repair(tables.get(table), compared.rows(), sessions);
        }
      }
    }
  }

  /**
   * Runs steps 1 to 4 of the class comment. Returns empty if the stream does not reach the marker
   * in time, or if too many keys changed to track.
   */
  private Optional<Outcome> compareOnce(int table, ComparedRows compared) {
    try (ChangeBacklog.Tracking tracking = streams.changes().track(table, compared.isChunk());
        TransferSessions sessions = TransferSessions.pooled()) {
      RowComparison comparison = RowComparison.open(tables.get(table), compared.rows(), sessions);
      if (!streams
          .changes()
          .awaitMarkers(streams.mark(tables.get(table).sources()), MARKER_TIMEOUT)) {
        return Optional.empty();
      }
      return tracking.result().map(pending -> findDifferences(comparison, compared, pending));
    }
  }

  private static Outcome findDifferences(
      RowComparison comparison, ComparedRows compared, ChangeBacklog.PendingKeys pending) {
    boolean equal = comparison.isEqual(compared.rows(), pending.keys());
    long rows = comparison.rowsRead();
    KeySpan rest = compared.span();
    while (!equal) {
      KeySpan page = compared.isChunk() ? comparison.firstRows(rest, PAGE_ROWS) : rest;
      Set<Key> keys = comparison.differingKeys(compared.keys().and(page));
      keys.removeAll(pending.keys());
      if (!keys.isEmpty()) {
        List<RowDifference> samples =
            keys.stream().limit(REPORTED_ROWS).map(comparison::describe).toList();
        return new Outcome(rows, page, keys, samples, pending.incomplete());
      }
      equal = page.equals(rest);
      rest = equal ? rest : rest.from(requireNonNull(page.upTo()));
    }
    return new Outcome(rows, rest, Set.of(), List.of(), false);
  }
}
