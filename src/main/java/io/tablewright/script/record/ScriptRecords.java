package io.tablewright.script.record;

import io.tablewright.common.Digests;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.ScriptRows;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.Session;
import java.util.Comparator;
import java.util.List;

/**
 * Reads and writes the {@link ScriptRecord}s of one history, or of the scripts of one resource, on
 * one database.
 *
 * @param name the resource's name, or the digest that identifies the history
 */
public record ScriptRecords(String database, String namespace, String name) {
  public static final Comparator<ScriptRecord> OLDEST_FIRST =
      Comparator.comparingLong((ScriptRecord record) -> record.recordedAt)
          .thenComparingInt(record -> record.order);

  private static final int MAX_NAME_LENGTH = 200;

  /** The records of the history that has this table name, which is empty by default. */
  public static ScriptRecords ofHistory(String database, String historyTable) {
    return new ScriptRecords(database, ScriptRows.VERSIONS, Digests.of(List.of(historyTable)));
  }

  private boolean isHistory() {
    return namespace.equals(ScriptRows.VERSIONS);
  }

  /** The records, in the order in which they were started. */
  public List<ScriptRecord> read(Session session) {
    ScriptRows rows = new ScriptRows(database);
    return (isHistory() ? rows.ofHistory(session, name) : rows.ofScript(session, namespace, name))
        .stream().map(row -> parse(database, row)).sorted(OLDEST_FIRST).toList();
  }

  public static ScriptRecord parse(String database, ScriptRows.Row row) {
    return new LedgerRow(database, row.id()).parse("journal", row.json(), ScriptRecord.class);
  }

  public void write(Session session, ScriptRecord record) {
    boolean finished =
        record.state == ScriptRecord.State.Applied || record.state == ScriptRecord.State.Reverted;
    new ScriptRows(database).write(session, id(record), record, finished, record.tables);
  }

  public void delete(Session session, ScriptRecord record) {
    new ScriptRows(database).delete(session, id(record));
  }

  /** The record's row, to report content that Tablewright cannot have written. */
  public LedgerRow row(ScriptRecord record) {
    return new LedgerRow(database, id(record));
  }

  private WorkId id(ScriptRecord record) {
    if (!isHistory()) {
      return new WorkId(ScriptRows.KIND, namespace, name, record.key);
    }
    return new WorkId(
        ScriptRows.KIND,
        namespace,
        record.version.length() > MAX_NAME_LENGTH
            ? Digests.of(List.of(record.version))
            : record.version,
        name);
  }
}
