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

/** Verifies chunks and synced keys, and repairs what differs. */
public final class Verifier {
  private static final int PAGE_ROWS = 5_000;
  private static final int REPORTED_ROWS = 3;
  private static final int MAX_REPAIRS = 50;
  private static final int MAX_UNREADABLE = 3;
  private static final Duration STREAM_PATIENCE = Duration.ofSeconds(5);
  private static final Duration RETRY_PAUSE = Duration.ofMillis(100);

  /** Hears of rows that differed for no good reason. */
  public interface MismatchListener {
    void found(TableTransfer table, int rows, String message);
  }

  /** The gaps that the stream has had, after which differences are no fault. */
  public interface Resyncs {
    /** Whether there has been one since the last complete verification. */
    boolean expectsDifferences();

    int count();
  }

  /**
   * What one look at some rows found.
   *
   * @param page the first stretch of the rows in which any differ without being owed
   * @param explicable whether a cascade or a statement that is still owed may be the cause
   */
  private record Finding(
      long rows, KeySpan page, Set<Key> keys, List<RowDifference> samples, boolean explicable) {}

  /** The rows to look at: a chunk, or keys that the current round has synced. */
  private record Subject(RowSelection keys, KeySpan span, boolean isChunk) {
    static Subject chunk(KeySpan span) {
      return new Subject(RowSelection.ALL, span, true);
    }

    RowSelection rows() {
      return keys.and(span);
    }
  }

  private final List<TableTransfer> tables;
  private final BinlogStreams streams;
  private final Syncer syncer;
  private final Duration grace;
  private final Resyncs gaps;
  private final MismatchListener mismatches;

  public Verifier(
      List<TableTransfer> tables,
      BinlogStreams streams,
      Syncer syncer,
      Duration grace,
      Resyncs gaps,
      MismatchListener mismatches) {
    this.gaps = gaps;
    this.tables = tables;
    this.streams = streams;
    this.syncer = syncer;
    this.grace = grace;
    this.mismatches = mismatches;
  }

  /** Verifies a chunk, and returns the number of its rows. */
  public long verifyChunk(int table, KeySpan chunk) {
    long rows = -1;
    KeySpan rest = chunk;
    while (true) {
      KeySpan looked = rest;
      Finding finding = persistently(() -> look(table, Subject.chunk(looked)));
      rows = rows < 0 ? finding.rows() : rows;
      if (finding.keys().isEmpty()) {
        return rows;
      }
      KeySpan page = finding.page();
      mend(
          table,
          page,
          finding,
          () -> Optional.of(persistently(() -> look(table, Subject.chunk(page)))));
      if (page.equals(rest)) {
        return rows;
      }
      rest = rest.from(requireNonNull(page.upTo()));
    }
  }

  /**
   * Verifies keys that were just synced. Returns those that cannot be judged now, because the
   * stream is too far behind to tell whether they have changed again.
   */
  public Set<Key> verifyKeys(int table, List<Key> keys) {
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
    Supplier<Optional<Finding>> look = () -> look(table, new Subject(rows, KeySpan.WHOLE, false));
    boolean judged =
        look.get()
            .map(finding -> finding.keys().isEmpty() || mend(table, rows, finding, look))
            .orElse(false);
    return judged ? Set.of() : suspects;
  }

  /** Reports rows of the target that came from no source row, once they have been deleted. */
  public void reportStrays(TableTransfer table, long rows) {
    if (rows > 0) {
      mismatches.found(
          table,
          Math.toIntExact(rows),
          "The copy of %s held %d rows that are not in the source. They were removed."
              .formatted(table.table().name(), rows));
    }
  }

  /** The keys whose rows differ right now, for whatever reason. */
  public Set<Key> differing(int table, List<Key> keys, TransferSessions sessions) {
    RowSelection rows = RowSelection.of(keys);
    RowComparison comparison = RowComparison.open(tables.get(table), rows, sessions);
    return comparison.isEqual(rows, Set.of()) ? new HashSet<>() : comparison.differingKeys(rows);
  }

  /** Repairs the rows and looks again. Returns false if that look could not be had. */
  private boolean mend(
      int index, RowSelection rows, Finding first, Supplier<Optional<Finding>> lookAgain) {
    TableTransfer table = tables.get(index);
    long start = System.nanoTime();
    Finding finding = first;
    Set<Key> repaired = new HashSet<>();
    int gapsBefore = gaps.count();
    int repairs = 0;
    while (!finding.keys().isEmpty()) {
      Problem violation = finding.samples().get(0).violation();
      if (violation != null) {
        if (System.nanoTime() - start > grace.toNanos()) {
          throw violation;
        }
        Waits.sleep(RETRY_PAUSE);
      } else if (++repairs > MAX_REPAIRS) {
        throw Problem.waiting(
            Reason.VerificationFailed,
            describe(table, finding)
                + " The rows keep changing in ways that the binary log does not show.");
      } else if (!finding.explicable() && gaps.count() == gapsBefore) {
        if (!Collections.disjoint(repaired, finding.keys())) {
          throw returned(table, finding);
        }
        if (!gaps.expectsDifferences()
            && !(table.expectsStrays()
                && finding.samples().stream().allMatch(RowDifference::isStray))) {
          mismatches.found(
              table,
              finding.keys().size(),
              describe(table, finding) + " The rows are being repaired.");
        }
      }
      repaired.addAll(finding.keys());
      gapsBefore = gaps.count();
      try (TransferSessions sessions = TransferSessions.pooled()) {
        syncer.repair(table, rows, sessions);
      }
      Optional<Finding> next = lookAgain.get();
      if (next.isEmpty()) {
        return false;
      }
      finding = next.get();
    }
    return true;
  }

  private static Problem returned(TableTransfer table, Finding finding) {
    return Problem.failure(
        Reason.VerificationFailed,
        describe(table, finding)
            + " A repair did not hold, so the work was given up and the source is unchanged. Look"
            + " for something else that writes to the target, or writes with sql_log_bin = 0.");
  }

  private static String describe(TableTransfer table, Finding finding) {
    int more = finding.keys().size() - finding.samples().size();
    return "In %s, %s%s."
        .formatted(
            table.table().name(),
            finding.samples().stream()
                .map(sample -> "row " + sample.row() + " " + sample.how())
                .collect(joining("; ")),
            more > 0 ? "; and " + more + " more rows differ" : "");
  }

  private static Finding persistently(Supplier<Optional<Finding>> look) {
    for (Optional<Finding> finding = look.get(); ; finding = look.get()) {
      if (finding.isPresent()) {
        return finding.get();
      }
      Waits.sleep(RETRY_PAUSE);
    }
  }

  /** A row that cannot be converted stops the look. Its sync waits for it to go, or names it. */
  private Optional<Finding> look(int table, Subject subject) {
    for (int tries = 1; ; tries++) {
      try {
        return lookOnce(table, subject);
      } catch (SqlError e) {
        if (e.isEnvironmental() || tries == MAX_UNREADABLE) {
          throw e;
        }
        try (TransferSessions sessions = TransferSessions.pooled()) {
          syncer.repair(tables.get(table), subject.rows(), sessions);
        }
      }
    }
  }

  /**
   * Whatever the source's snapshot shows was logged before the marker that follows it. So a row
   * that was not owed at any time between the target's snapshot and that marker must be equal.
   */
  private Optional<Finding> lookOnce(int table, Subject subject) {
    try (ChangeBacklog.Tracking tracking = streams.changes().track(table, subject.isChunk());
        TransferSessions sessions = TransferSessions.pooled()) {
      RowComparison comparison = RowComparison.open(tables.get(table), subject.rows(), sessions);
      if (!streams
          .changes()
          .awaitMarkers(streams.mark(tables.get(table).sources()), STREAM_PATIENCE)) {
        return Optional.empty();
      }
      return tracking.result().map(unsettled -> compare(comparison, subject, unsettled));
    }
  }

  private static Finding compare(
      RowComparison comparison, Subject subject, ChangeBacklog.PendingKeys unsettled) {
    boolean equal = comparison.isEqual(subject.rows(), unsettled.keys());
    long rows = comparison.rowsRead();
    KeySpan rest = subject.span();
    while (!equal) {
      KeySpan page = subject.isChunk() ? comparison.firstRows(rest, PAGE_ROWS) : rest;
      Set<Key> keys = comparison.differingKeys(subject.keys().and(page));
      keys.removeAll(unsettled.keys());
      if (!keys.isEmpty()) {
        List<RowDifference> samples =
            keys.stream().limit(REPORTED_ROWS).map(comparison::describe).toList();
        return new Finding(rows, page, keys, samples, unsettled.incomplete());
      }
      equal = page.equals(rest);
      rest = equal ? rest : rest.from(requireNonNull(page.upTo()));
    }
    return new Finding(rows, rest, Set.of(), List.of(), false);
  }
}
