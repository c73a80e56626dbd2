package io.tablewright.transfer.retention;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What finished work still retains on its servers, for the resource's status.
 *
 * @param drift how the live schema differs from the declared schema, or null if the work declared
 *     none
 */
public record RetentionState(List<Table> retained, @Nullable List<String> drift) {
  /**
   * A retained table, with its total size over all shards and the latest time until which any shard
   * keeps it.
   */
  public record Table(String name, long bytes, Instant until) {
    private Table plus(Table other) {
      return new Table(name, bytes + other.bytes, Collections.max(List.of(until, other.until)));
    }
  }

  /**
   * Reads the retained tables from every ledger. Also writes the current retention settings to each
   * ledger in which they differ.
   */
  public static RetentionState of(Job job, Controls controls) {
    Map<String, Table> tables = new LinkedHashMap<>();
    for (Endpoint endpoint : job.endpoints()) {
      Set<String> further = new TreeSet<>();
      add(job, endpoint, controls, tables, further::addAll);
      for (String database : further) {
        RetentionCleanup.unlessDropped(
            () -> add(job, endpoint.inDatabase(database), controls, tables, _none -> {}));
      }
    }
    return new RetentionState(List.copyOf(tables.values()), job.drift().orElse(null));
  }

  private static void add(
      Job job,
      Endpoint endpoint,
      Controls controls,
      Map<String, Table> tables,
      Consumer<List<String>> furtherDatabases) {
    String prefix = job.endpoints().contains(endpoint) ? "" : endpoint.database() + ".";
    try (LedgerReader ledger = LedgerReader.open(endpoint)) {
      for (LedgerReader.WorkSummary item : ledger.withSameName(job.id())) {
        if (job.includes(item.work()) && !item.retention().isEmpty()) {
          furtherDatabases.accept(Retention.of(item).databases());
          for (Table table : read(ledger, item, controls)) {
            String name = prefix + table.name();
            tables.merge(name, new Table(name, table.bytes(), table.until()), Table::plus);
          }
        }
      }
    }
  }

  private static List<Table> read(
      LedgerReader ledger, LedgerReader.WorkSummary item, Controls controls) {
    Retention stored = Retention.of(item);
    Retention wanted =
        Retention.fromControls(stored.tables(), stored.rows(), controls)
            .withDatabases(stored.databases());
    if (!wanted.equals(stored) && !ledger.replaceRetention(item, wanted)) {
      throw Problem.waiting(Reason.TableBusy, "The retained tables are being dropped.");
    }
    Instant until =
        item.completedAt()
            .plusSeconds(wanted.seconds())
            .plusNanos(999_999_999)
            .truncatedTo(ChronoUnit.SECONDS);
    if (wanted.tables().isEmpty()) {
      return wanted.tablesToRemove().stream().map(table -> new Table(table, 0, until)).toList();
    }
    return ledger
        .session()
        .query(
            "SELECT TABLE_NAME, DATA_LENGTH + INDEX_LENGTH FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME IN (%s) ORDER BY 1"
                .formatted(Sql.list(stored.tables(), Sql::text)),
            row -> new Table(row.text(0), row.number(1), until));
  }
}
