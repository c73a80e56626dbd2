package io.tablewright.transfer.verify;

import static java.util.Objects.requireNonNull;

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

/**
 * Compares two copies that someone else may be keeping in step. A row that differs is watched for a
 * while, and is cleared once the target shows any state that the source has had meanwhile.
 */
public final class LiveCopyComparer {
  private static final int PAGE_ROWS = 5_000;
  private static final Duration BETWEEN_LOOKS = Duration.ofMillis(100);

  /** Beyond this the verdict is plain, and waiting for each further row would take for ever. */
  private static final int PATIENT_ROWS = 10_000;

  private final List<TableTransfer> tables;
  private final Duration grace;
  private final Consumer<JobResult> listener;
  private JobResult findings = JobResult.NONE;

  /** The states in which each side has shown one row. */
  private record History(Set<Object> source, Set<Object> target) {}

  public LiveCopyComparer(
      List<TableTransfer> tables, Duration grace, Consumer<JobResult> listener) {
    this.tables = tables;
    this.grace = grace;
    this.listener = listener;
  }

  /** Returns the number of the chunk's rows. */
  public long audit(int index, KeySpan chunk) {
    TableTransfer table = tables.get(index);
    long rows = -1;
    for (KeySpan rest = chunk; ; ) {
      Map<Key, History> suspects = new LinkedHashMap<>();
      boolean ended;
      try (TransferSessions sessions = TransferSessions.pooled()) {
        RowComparison comparison = RowComparison.open(table, rest, sessions);
        ended = comparison.isEqual(rest, Set.of());
        rows = rows < 0 ? comparison.rowsRead() : rows;
        while (!ended && suspects.size() < PATIENT_ROWS) {
          KeySpan page = comparison.firstRows(rest, PAGE_ROWS);
          comparison
              .differingKeys(page)
              .forEach(key -> suspects.put(key, new History(new HashSet<>(), new HashSet<>())));
          ended = page.equals(rest);
          rest = ended ? rest : rest.from(requireNonNull(page.upTo()));
        }
      }
      if (!suspects.isEmpty()) {
        watch(table, suspects);
      }
      if (ended) {
        return rows;
      }
    }
  }

  private void watch(TableTransfer table, Map<Key, History> suspects) {
    long deadline =
        System.nanoTime() + (current().differingRows() < PATIENT_ROWS ? grace.toNanos() : 0);
    while (!suspects.isEmpty()) {
      boolean last = System.nanoTime() - deadline >= 0;
      for (List<Key> keys : table.batches(suspects.keySet())) {
        try (TransferSessions sessions = TransferSessions.pooled()) {
          RowComparison comparison = RowComparison.open(table, RowSelection.of(keys), sessions);
          look(comparison, keys, suspects);
          if (last) {
            conclude(
                table, comparison, keys.stream().filter(suspects::containsKey).toList(), suspects);
          }
        }
      }
      if (last) {
        return;
      }
      Waits.sleep(BETWEEN_LOOKS);
    }
  }

  private static void look(RowComparison comparison, List<Key> keys, Map<Key, History> suspects) {
    RowComparison.RowDigests states = comparison.rowDigests(RowSelection.of(keys));
    for (Key key : keys) {
      History history = requireNonNull(suspects.get(key));
      history.source().add(states.source(key));
      history.target().add(states.targets(key));
      if (!states.otherDifferences().containsKey(key)
          && history.source().containsAll(states.targets(key))) {
        suspects.remove(key);
      }
    }
  }

  private synchronized void conclude(
      TableTransfer table, RowComparison comparison, List<Key> keys, Map<Key, History> suspects) {
    List<Key> differing =
        keys.stream()
            .filter(
                key ->
                    requireNonNull(suspects.get(key)).source().size() == 1
                        || requireNonNull(suspects.get(key)).target().size() == 1)
            .toList();
    findings =
        findings.plus(
            new JobResult(
                differing.size(),
                differing.stream()
                    .limit(findings.room())
                    .map(comparison::describe)
                    .map(
                        difference ->
                            new JobResult.Row(
                                table.table().name().table(), difference.row(), difference.how()))
                    .toList(),
                keys.size() - differing.size(),
                List.of()));
    listener.accept(findings);
  }

  private synchronized JobResult current() {
    return findings;
  }
}
