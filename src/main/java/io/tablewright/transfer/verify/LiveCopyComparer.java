package io.tablewright.transfer.verify;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares two copies of tables that something else, such as replication, may be keeping in step.
 * Writes no rows.
 *
 * <ol>
 *   <li>Compare a chunk's digests, and list the rows that differ.
 *   <li>Read those rows again until the grace period ends. If the target is a replica of the
 *       source, wait before each read until it has caught up, however long that takes. A row is
 *       cleared once the target shows any state that the source has shown, because the target was
 *       then merely lagging.
 *   <li>Report a remaining row as different if it stayed constant on either side. A row that kept
 *       changing on both sides is counted as undecided.
 * </ol>
 *
 * <p>The listener is called under this object's monitor, so that it receives the totals in order.
 */
public final class LiveCopyComparer {
  private static final Logger LOG = LoggerFactory.getLogger(LiveCopyComparer.class);
  private static final int PAGE_ROWS = 5_000;
  private static final Duration RECHECK_INTERVAL = Duration.ofMillis(100);

  /**
   * The most rows to recheck at once. After this many differences, rows get no grace period: the
   * copies clearly differ, and waiting would take too long.
   */
  private static final int MAX_RECHECKED_ROWS = 10_000;

  private final List<TableTransfer> tables;
  private final Duration grace;
  private final Runnable awaitReplicas;
  private final Consumer<JobResult> listener;

  @GuardedBy("this")
  private JobResult result = JobResult.NONE;

  /** The digests that each side has shown for one row. */
  private record History(Set<Object> source, Set<Object> target) {}

  public LiveCopyComparer(
      List<TableTransfer> tables,
      Duration grace,
      Runnable awaitReplicas,
      Consumer<JobResult> listener) {
    this.awaitReplicas = awaitReplicas;
    this.tables = tables;
    this.grace = grace;
    this.listener = listener;
  }

  /** Compares one chunk of the table with this index, and returns its number of source rows. */
  public long compareChunk(int index, KeySpan chunk) {
    TableTransfer table = tables.get(index);
    long start = System.nanoTime();
    long rows = -1;
    for (KeySpan rest = chunk; ; ) {
      Map<Key, History> suspects = new LinkedHashMap<>();
      boolean ended;
      try (TransferSessions sessions = TransferSessions.pooled()) {
        RowComparison comparison = RowComparison.open(table, rest, sessions);
        ended = comparison.isEqual(rest, Set.of());
        rows = rows < 0 ? comparison.rowsRead() : rows;
        while (!ended && suspects.size() < MAX_RECHECKED_ROWS) {
          KeySpan page = comparison.firstRows(rest, PAGE_ROWS);
          comparison
              .differingKeys(page)
              .forEach(key -> suspects.put(key, new History(new HashSet<>(), new HashSet<>())));
          ended = page.equals(rest);
          rest = ended ? rest : rest.from(requireNonNull(page.upTo()));
        }
      }
      if (!suspects.isEmpty()) {
        recheckUntilDeadline(table, suspects);
      }
      if (ended) {
        LOG.debug(
            "Compared chunk {}: {} rows in {} ms",
            chunk.describe(),
            rows,
            Duration.ofNanos(System.nanoTime() - start).toMillis());
        return rows;
      }
    }
  }

  private void recheckUntilDeadline(TableTransfer table, Map<Key, History> suspects) {
    long deadline =
        System.nanoTime()
            + (currentResult().differingRows() < MAX_RECHECKED_ROWS ? grace.toNanos() : 0);
    for (int reads = 1; !suspects.isEmpty(); reads++) {
      awaitReplicas.run();
      // The source may change a row just before the first read. Only the second is sure to find
      // that change on a replica.
      boolean last = reads > 1 && System.nanoTime() - deadline >= 0;
      for (List<Key> keys : table.batches(suspects.keySet())) {
        try (TransferSessions sessions = TransferSessions.pooled()) {
          RowComparison comparison = RowComparison.open(table, RowSelection.of(keys), sessions);
          recheck(comparison, keys, suspects);
          if (last) {
            recordDifferences(
                table, comparison, keys.stream().filter(suspects::containsKey).toList(), suspects);
          }
        }
      }
      if (last) {
        return;
      }
      Waits.sleep(RECHECK_INTERVAL);
    }
  }

  private static void recheck(
      RowComparison comparison, List<Key> keys, Map<Key, History> suspects) {
    RowComparison.RowDigests digests = comparison.rowDigests(RowSelection.of(keys));
    for (Key key : keys) {
      History history = requireNonNull(suspects.get(key));
      history.source().add(digests.source(key));
      history.target().add(digests.targets(key));
      if (!digests.otherDifferences().containsKey(key)
          && history.source().containsAll(digests.targets(key))) {
        suspects.remove(key);
      }
    }
  }

  private synchronized void recordDifferences(
      TableTransfer table, RowComparison comparison, List<Key> keys, Map<Key, History> suspects) {
    List<Key> differing =
        keys.stream()
            .filter(
                key ->
                    requireNonNull(suspects.get(key)).source().size() == 1
                        || requireNonNull(suspects.get(key)).target().size() == 1)
            .toList();
    result =
        result.plus(
            new JobResult(
                differing.size(),
                differing.stream()
                    .limit(result.remainingCapacity())
                    .map(comparison::describe)
                    .map(
                        difference ->
                            new JobResult.Row(
                                table.table().name().table(),
                                difference.row(),
                                difference.description()))
                    .toList(),
                keys.size() - differing.size(),
                List.of()));
    listener.accept(result);
  }

  private synchronized JobResult currentResult() {
    return result;
  }
}
