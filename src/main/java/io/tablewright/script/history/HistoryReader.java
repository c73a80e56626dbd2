package io.tablewright.script.history;

import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.ScriptRows;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.script.record.PartId;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.ScriptRecords;
import io.tablewright.transfer.job.History;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.retention.Retention;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Lists what has run on a database, for a status and for {@code tablewright history}. */
public final class HistoryReader {
  private HistoryReader() {}

  /** {@code retain} is the time for which the tables that a version replaced are kept. */
  public static History of(List<ScriptRecord> records, int pending, String next, Duration retain) {
    Optional<ScriptRecord> newest =
        records.stream()
            .filter(record -> !record.repeatable && record.state != ScriptRecord.State.Reverted)
            .reduce((_older, newer) -> newer);
    return new History(
        (int) records.stream().filter(record -> record.state == ScriptRecord.State.Applied).count(),
        pending,
        next,
        records.stream()
            .map(
                record ->
                    entry(
                        record,
                        record.file,
                        newest.equals(Optional.of(record))
                            ? revertibleUntil(record, retain)
                            : null))
            .toList());
  }

  private static @Nullable Instant revertibleUntil(ScriptRecord record, Duration retain) {
    long from = record.firstCutoverAt != 0 ? record.firstCutoverAt : record.finishedAt;
    return record.obstacle.isEmpty() && from != 0 ? Instant.ofEpochMilli(from).plus(retain) : null;
  }

  private static History.Entry entry(
      ScriptRecord record, String source, @Nullable Instant revertibleUntil) {
    boolean timed =
        record.state == ScriptRecord.State.Applied
            && record.startedAt != 0
            && record.finishedAt != 0;
    return new History.Entry(
        record.version,
        source,
        record.state.name(),
        record.finishedAt == 0 ? null : Instant.ofEpochMilli(record.finishedAt),
        timed ? Duration.ofMillis(record.finishedAt - record.startedAt) : null,
        List.copyOf(record.methods),
        revertibleUntil);
  }

  /** Every version, script and migration in the database's ledger, oldest first. */
  public static List<History.Entry> everything(Endpoint endpoint) {
    try (LedgerReader ledger = LedgerReader.open(endpoint)) {
      List<History.Entry> entries = new ArrayList<>();
      Map<String, List<ScriptRecord>> histories = new TreeMap<>();
      for (ScriptRows.Row row : new ScriptRows(ledger.database()).all(ledger.session())) {
        ScriptRecord record = ScriptRecords.parse(ledger.database(), row);
        if (row.id().namespace().equals(ScriptRows.VERSIONS)) {
          histories.computeIfAbsent(row.id().change(), _history -> new ArrayList<>()).add(record);
        } else {
          entries.add(
              entry(
                  record,
                  row.id().namespace() + "/" + row.id().name(),
                  record.state == ScriptRecord.State.Reverted
                      ? null
                      : revertibleUntil(record, Duration.ofSeconds(record.retainSeconds))));
        }
      }
      for (List<ScriptRecord> records : histories.values()) {
        records.sort(ScriptRecords.OLDEST_FIRST);
        entries.addAll(
            of(records, 0, "", Duration.ofSeconds(records.get(records.size() - 1).retainSeconds))
                .entries());
      }
      entries.addAll(migrations(ledger));
      entries.sort(
          Comparator.comparing(
              entry ->
                  entry.finishedAt() != null
                      ? entry.finishedAt()
                      : entry.state().equals("Running") ? Instant.MAX : Instant.MIN));
      return entries;
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }

  private static List<History.Entry> migrations(LedgerReader ledger) {
    List<LedgerReader.WorkSummary> rows = ledger.completedOfKind(MigrationJob.KIND);
    List<History.Entry> entries = new ArrayList<>();
    for (LedgerReader.WorkSummary row : rows) {
      Optional<Ledger.Entry> stored =
          PartId.isPart(row.work()) || row.work().isRevert()
              ? Optional.empty()
              : ledger.completed(row.work());
      if (stored.isPresent()) {
        MigrationJournal journal =
            MigrationJournal.parse(new LedgerRow(ledger.database(), row.work()), stored.get());
        boolean reverted =
            rows.stream().anyMatch(other -> other.work().equals(row.work().revertId()));
        // An epoch is the server's time in microseconds, and this one is from when the work was
        // planned.
        Instant planned = Instant.EPOCH.plus(stored.get().prepared(), ChronoUnit.MICROS);
        entries.add(
            new History.Entry(
                "",
                row.work().namespace() + "/" + row.work().name(),
                (reverted ? ScriptRecord.State.Reverted : ScriptRecord.State.Applied).name(),
                row.completedAt(),
                Duration.between(planned, row.completedAt()),
                journal.plan().steps().stream().map(Plan.Step::method).distinct().toList(),
                reverted || !journal.revertPlan().canRevert() || row.retention().isEmpty()
                    ? null
                    : row.completedAt().plusSeconds(Retention.of(row).seconds())));
      }
    }
    return entries;
  }
}
